//! Keeps SS7 networks apart. A point code means a node only within the network of its network indicator (ITU-T Q.704,
//! 14.2.2) and its network appearance (RFC 4666, 3.3.1).

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::point_code::LAST_NETWORK;
use crate::{Label, LinkId, PointCode, limits};

const MOST_APPEARANCES: usize = 256;
const CACHED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Network {
    indicator: u8,
    /// As [`Networks::appearance`] numbers it.
    appearance: u8,
}

/// The networks in which one point code has been seen, in that order.
#[derive(Debug, Default)]
struct Memberships {
    networks: SmallVec<[Network; 2]>,
    /// Whether it has been the origin, and the destination, in the first of them.
    roles: [bool; 2],
    /// Whether another indicator has been taken for the first network.
    was_guessed: bool,
}

#[derive(Debug)]
pub(super) struct Networks {
    nodes: HashMap<PointCode, Memberships>,
    /// The number of each appearance, and the links that have carried it.
    appearances: HashMap<u32, (u8, SmallVec<[LinkId; 4]>)>,
    /// Labels lately placed, without their link selectors, and what became of their network octet.
    lately: [Option<(Label, u8, u8)>; CACHED],
    /// Two networks have been taken for one until now.
    pub were_confused: bool,
}

impl Default for Networks {
    fn default() -> Networks {
        Networks { nodes: HashMap::default(), appearances: HashMap::default(), lately: [None; _], were_confused: false }
    }
}

impl Networks {
    /// An appearance means something only on its own association, so two of them share a number until one link has
    /// carried both. No appearance at all has the number 0.
    pub(super) fn appearance(&mut self, value: u32, link: LinkId) -> u8 {
        if let Some((number, links)) = self.appearances.get(&value)
            && (links.contains(&link) || links.len() >= MOST_APPEARANCES)
        {
            return *number;
        }
        let known = self.appearances.get(&value).map(|entry| entry.0);
        if known.is_none() && self.appearances.len() >= MOST_APPEARANCES {
            return 0;
        }
        let is_taken = self.appearances.values().any(|it| it.0 == known.unwrap_or(0) && it.1.contains(&link));
        let unused = self.appearances.values().map(|entry| entry.0).max().unwrap_or(0).saturating_add(1);
        self.were_confused |= is_taken && known.is_some();
        let (number, links) = self.appearances.entry(value).or_default();
        links.push(link);
        *number = if is_taken { unused } else { *number };
        *number
    }

    /// Notes in the label which of the nodes with its point codes it means. A message that `may_be_mislabelled` is no
    /// evidence of a new network.
    #[inline]
    pub(super) fn place(&mut self, label: &mut Label, appearance: u8, may_be_mislabelled: impl FnOnce() -> bool) {
        let (key, seat) = (Label { sls: 0, ..*label }, (label.opc.wrapping_mul(7) ^ label.dpc) as usize % CACHED);
        match self.lately[seat] {
            Some((known, number, network)) if known == key && number == appearance => label.network = network,
            _ => self.place_anew(label, appearance, may_be_mislabelled(), seat),
        }
    }

    #[inline(never)]
    fn place_anew(&mut self, label: &mut Label, appearance: u8, may_be_mislabelled: bool, seat: usize) {
        let (key, network) = (Label { sls: 0, ..*label }, Network { indicator: label.network_indicator(), appearance });
        let origin = self.join(PointCode::new(label.opc, label.variant), network, 0, may_be_mislabelled);
        let destination = self.join(PointCode::new(label.dpc, label.variant), network, 1, may_be_mislabelled);
        label.set_networks(origin.unwrap_or(0), destination.unwrap_or(0));
        self.lately[seat] = origin.and(destination).map(|_| (key, appearance, label.network));
    }

    /// The place of `network` among the node's. `None` if that is a guess which later messages may overturn.
    fn join(&mut self, node: PointCode, network: Network, role: usize, may_be_mislabelled: bool) -> Option<u8> {
        if self.nodes.len() >= limits::PAIRS && !self.nodes.contains_key(&node) {
            return Some(0);
        }
        let known = self.nodes.entry(node).or_default();
        let place = match known.networks.iter().position(|&other| other == network) {
            Some(place) => place,
            // Some SIGTRAN stacks fill in the indicator carelessly, so that it differs between the two directions.
            None if matches!(known.networks[..], [only] if only.appearance == network.appearance)
                && (may_be_mislabelled || !known.roles[role]) =>
            {
                known.was_guessed = true;
                return None;
            }
            None if known.networks.len() > LAST_NETWORK.into() => LAST_NETWORK.into(),
            None => {
                self.were_confused |= std::mem::take(&mut known.was_guessed);
                known.networks.push(network);
                known.networks.len() - 1
            }
        };
        known.roles[role] |= place == 0;
        Some(place as u8)
    }

    /// The node that a management message of this network means. Without an indicator, its appearance decides.
    pub(super) fn find(&self, node: PointCode, indicator: Option<u8>, appearance: u8) -> PointCode {
        let fits = |it: &Network| it.appearance == appearance && indicator.is_none_or(|own| own == it.indicator);
        let known = crate::Variant::ALL.into_iter().find_map(|variant| self.nodes.get(&PointCode { variant, ..node }));
        let Some(networks) = known.map(|known| &known.networks) else { return node };
        node.in_network(networks.iter().position(fits).unwrap_or(networks.len()).min(LAST_NETWORK.into()) as u8)
    }
}
