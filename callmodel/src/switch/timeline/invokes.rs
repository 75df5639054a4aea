//! The components that each invoke ID has named, for finding what a correlation ID refers to.

use std::collections::BTreeMap;

use smallvec::SmallVec;
use trunkscope_dissectors::ain::Invocation;

use super::{CallTimeline, Package};

/// A package, and a component of it.
type Place = (usize, usize);

#[derive(Default)]
struct Uses {
    all: Vec<Place>,
    first_of_each_operation: Vec<Place>,
}

/// By transaction, whether the switch sent it, and invoke ID.
#[derive(Default)]
pub(super) struct Invokes(BTreeMap<(usize, bool, u8), Uses>);

impl Invokes {
    fn of(packages: &[Package<'_>]) -> Invokes {
        let mut invokes = Invokes::default();
        for package in packages {
            for (at, invocation) in package.ops.iter().enumerate() {
                let Some(id) = invocation.component.invoke_id else { continue };
                let uses = invokes.0.entry((package.transaction, package.from_switch, id)).or_default();
                if uses.first_of_each_operation.iter().all(|&(index, at)| packages[index].ops[at].op != invocation.op) {
                    uses.first_of_each_operation.push((package.index, at));
                }
                uses.all.push((package.index, at));
            }
        }
        invokes
    }
}

/// So few packages are quicker to go through than to index.
const FEW: usize = 8;

impl<'a> CallTimeline<'a> {
    /// The peer's earlier components with this invoke ID: the latest, and then at least one of each operation.
    pub(crate) fn correlated(&self, package: &Package<'_>, id: Option<u8>) -> SmallVec<[&Invocation<'a>; 2]> {
        let Some(id) = id else { return SmallVec::new() };
        if package.index <= FEW {
            let of_peer = self.past(package).filter(|earlier| earlier.from_switch != package.from_switch);
            return of_peer.flat_map(|earlier| &earlier.ops).filter(|it| it.component.invoke_id == Some(id)).collect();
        }
        let invokes = self.invokes.get_or_init(|| Invokes::of(&self.packages));
        let Some(uses) = invokes.0.get(&(package.transaction, !package.from_switch, id)) else {
            return SmallVec::new();
        };
        let is_earlier = |place: &Place| place.0 < package.index;
        let latest = uses.all[..uses.all.partition_point(is_earlier)].last();
        let places = latest.into_iter().chain(&uses.first_of_each_operation).copied().filter(is_earlier);
        places.map(|(index, at)| &self.packages[index].ops[at]).collect()
    }
}
