//! Trouble with hardware, in words. Like a finding, it is told only as far as the capture and the network bear it out.

use trunkscope_dissectors::Node;

use super::pools::{Episode, Trouble};
use super::{Pool, Pools, Resource};
use crate::network::{Appraisal, EvidenceScope, MARGIN, Reliance};
use crate::{Observation, ObservationKind, Profile, limits};

/// The calls that a text names. The observation lists more.
const CALLS_NAMED: usize = 12;

/// What it takes to tell of a pool.
pub(crate) struct Circumstances<'a> {
    pub profile: &'a Profile,
    pub network: &'a Appraisal<'a>,
    /// Whether every call so far has been counted.
    pub is_complete: bool,
    /// Turns the serial of a call into its number.
    pub number: &'a dyn Fn(u64) -> u64,
}

impl Pools {
    /// Adds each pool to `pools`, and its trouble to `observations`.
    pub(crate) fn conclude(
        &self,
        given: &Circumstances<'_>,
        pools: &mut Vec<Pool>,
        observations: &mut Vec<Observation>,
    ) {
        for (pool, usage) in self.concluded(given.profile) {
            let start = observations.len();
            let told = usage.episodes.iter().filter_map(|episode| given.observe(&pool, episode));
            observations.extend(told.take(limits::OBSERVATIONS.saturating_sub(start)));
            if let Some(last) = observations[start..].last_mut().filter(|_| usage.has_more_episodes) {
                last.text += &format!(" This pool reached the limit of {} observations.", limits::HARDWARE_EPISODES);
            }
            pools.push(pool);
        }
    }
}

impl Circumstances<'_> {
    fn observe(&self, pool: &Pool, episode: &Episode) -> Option<Observation> {
        let (switch, first, in_use) = (pool.switch, episode.first, episode.in_use);
        let last = episode.last.unwrap_or(self.network.span().1);
        let is_seen_whole = |until| {
            let reliance = Reliance::new(EvidenceScope::Switch(switch), episode.since - MARGIN, until);
            episode.since >= self.network.span().0 && self.network.doubt(&reliance, switch, false).is_none()
        };
        let mut holders: Vec<u64> = episode.holders.iter().map(|&serial| (self.number)(serial)).collect();
        holders.sort_unstable();
        holders.dedup();
        let (call, name) = (first.call.map(self.number), pool.resource.name());
        let one = format!("{} {name}", if pool.resource == Resource::Announcement { "an" } else { "a" });
        let whom = call.map_or("a call".to_owned(), |call| format!("call {call}"));
        let held_by = held_by(&holders, episode.holders.len() >= limits::HARDWARE_HOLDERS);
        let again = match episode.times {
            1 => String::new(),
            times => format!(" It happened {times} times in {:.1} s.", last.seconds_after(first.time)),
        };
        let (kind, text) = match (episode.trouble, pool.size) {
            (Trouble::RefusedWithRoom { most }, Some(size))
                if most <= size && self.is_complete && is_seen_whole(last) =>
            {
                let text = format!(
                    "{switch} refused {whom} {one} with {in_use} in use, in a pool of {size}. Other features may \
                     hold the rest, or it may be out of service.{held_by}{again}"
                );
                (ObservationKind::HardwareRefusedWhileFree, text)
            }
            (Trouble::Refused | Trouble::RefusedWithRoom { .. }, _) => {
                let size = size_in_words(pool, in_use.likely);
                let text = format!("{switch} refused {whom} {one} with {in_use} in use{size}.{held_by}{again}");
                (ObservationKind::HardwareExhausted, text)
            }
            (Trouble::OverCapacity, Some(size)) if !has_requirement(pool) && is_seen_whole(first.time) => {
                let text = format!(
                    "{switch} gave {whom} {one} beyond its pool of {size}, with {in_use} in use. The profile's size \
                     may be wrong.{held_by}{again}"
                );
                (ObservationKind::HardwareOverCapacity, text)
            }
            (Trouble::HeldLong(why), _) if is_seen_whole(last) => {
                let text = format!(
                    "At {switch}, {whom} kept {one} after {why}, {}. A release that was not captured would explain that.",
                    self.network.lasting(first.time, episode.last)
                );
                (ObservationKind::HardwareHeldLong, text)
            }
            _ => return None,
        };
        Some(Observation::of_hardware(kind, switch, (first.frame, first.time), episode.last, call, holders, text))
    }
}

/// PSN-4.47 and PSN-4.48 make a finding of a grant beyond these pools.
fn has_requirement(pool: &Pool) -> bool {
    matches!(pool.switch, Node::Host(_)) && pool.resource != Resource::Announcement
}

/// What a refusal with so many in use says of the pool.
fn size_in_words(pool: &Pool, in_use: u32) -> String {
    let most = pool.implied_size.unwrap_or(pool.peak_at_least);
    match pool.size {
        Some(size) if in_use >= size => format!(", in a pool of {size}"),
        Some(size) => format!(" that the capture shows, in a pool of {size}. It cannot tell whether enough were free"),
        None if pool.implied_size == Some(in_use) => {
            format!(", so the pool is probably {in_use}, not counting any that the capture does not show")
        }
        None if most > in_use => format!(" that the capture shows, though it had {most} in use at another time"),
        None => " that the capture shows".to_owned(),
    }
}

fn held_by(calls: &[u64], has_more: bool) -> String {
    let mut names: Vec<String> = calls.iter().take(CALLS_NAMED).map(u64::to_string).collect();
    names.extend((has_more || calls.len() > CALLS_NAMED).then(|| "others".to_owned()));
    match names.split_last() {
        None => String::new(),
        Some((only, [])) => format!(" Call {only} held the hardware."),
        Some((last, rest)) => format!(" Calls {} and {last} held the hardware.", rest.join(", ")),
    }
}
