//! What the probe keeps of the units that pass it, and the frames that it makes of them.

use trunkscope_samples::{Exchange, Peer, Transport, UserPart, wire};

use super::{Carriage, World};
use crate::forms::{self, Packet};

#[derive(Clone, Debug)]
pub(super) enum Content {
    Message(UserPart),
    FillIn,
    OutOfService,
    Aligning,
    InService,
}

#[derive(Debug)]
pub(super) struct Unit {
    pub number: u32,
    pub acknowledged: u32,
    /// How often the link has aligned before.
    pub alignments: u32,
    pub content: Content,
}

#[derive(Default)]
pub(super) struct Tap(Vec<Packet>);

impl Tap {
    pub(super) fn finish(mut self) -> Vec<u8> {
        self.0.sort_by_key(|packet| packet.micros);
        forms::pcapng(&self.0)
    }
}

pub(super) fn mask(carriage: Carriage) -> u32 {
    match carriage {
        Carriage::HighSpeedMtp2 => 0xFFF,
        Carriage::M2pa | Carriage::M3ua => 0xFF_FFFF,
        _ => 0x7F,
    }
}

pub(super) fn see(world: &mut World<'_>, link: usize, side: usize, unit: &Unit) {
    let (plan, now) = (&world.plan, world.now);
    let is_on = |tap: Option<(usize, u64)>| tap.filter(|tap| link == 0 && tap.0 == side).map(|tap| now >= tap.1);
    let is_listening =
        plan.untapped != Some(link) && is_on(plan.late_start) != Some(false) && is_on(plan.early_stop) != Some(true);
    let is_wanted = plan.keeps_fill_in || matches!(unit.content, Content::Message(_));
    if !is_listening || !is_wanted || world.goes_wrong(world.plan.drops) {
        return;
    }
    let (plan, [from, to]) = (&world.plan, [side, 1 - side].map(|side| world.peers[side]));
    let exchange = |user_part: &UserPart| Exchange {
        micros: now,
        from,
        to,
        standard: plan.standard,
        user_part: user_part.clone(),
        transport: Transport::Sigtran,
        lost: false,
    };
    let message = if let Content::Message(part) = &unit.content { Some(exchange(part)) } else { None };
    let (link, numbers) = (link + 4 * usize::from(world.peers[0].0), [unit.acknowledged, unit.number]);
    let numbers = numbers.map(|number| number.wrapping_sub(1) & mask(plan.carriage));
    let level2 = || {
        let content = match unit.content {
            Content::OutOfService => vec![3],
            Content::Aligning => vec![0],
            _ => message.as_ref().map(forms::msu).unwrap_or_default(),
        };
        forms::signal_unit(numbers, &content, plan.carriage == Carriage::HighSpeedMtp2)
    };
    let (interface, link_type, bytes) = match plan.carriage {
        Carriage::Mtp2 | Carriage::HighSpeedMtp2 => (0, 139, [vec![side as u8, 2, 0, link as u8], level2()].concat()),
        Carriage::Mtp2OnOneTap => (link, 140, level2()),
        Carriage::Mtp2OnTwoTaps => (2 * link + side, 140, level2()),
        Carriage::M2pa | Carriage::M3ua => {
            let data = message.map(|it| match plan.carriage {
                Carriage::M2pa => forms::m2pa(numbers, &forms::msu(&it)),
                _ => wire::m3ua_data(&it),
            });
            let hosts = [side, 1 - side].map(|side| Peer((2 * link + side) as u8));
            (0, wire::ETHERNET as u16, over_sctp(hosts, unit, data))
        }
    };
    world.tap.0.push(Packet { micros: now, interface: interface as u32, link_type, bytes, flags: 0 });
}

fn over_sctp([from, to]: [Peer; 2], unit: &Unit, data: Option<Vec<u8>>) -> Vec<u8> {
    let tsn = |number: u32| 7_000_000 * (unit.alignments + 1) + number;
    let sack = forms::sack(tsn(unit.acknowledged));
    let chunks = match (&unit.content, data) {
        (_, Some(data)) => [sack, wire::data_chunk(tsn(unit.number), 0, 0, &data)].concat(),
        (Content::OutOfService, _) => forms::chunk(forms::ABORT),
        (Content::Aligning, _) => forms::chunk(forms::INIT),
        (Content::InService, _) => forms::chunk(forms::COOKIE_ACK),
        _ => sack,
    };
    // The verification tag is new with each association.
    let mut frame = wire::sctp_frame(from, to, &chunks);
    frame[38] = unit.alignments as u8;
    frame
}
