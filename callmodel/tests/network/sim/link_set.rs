//! The links between two switches: numbering, retransmission, failure and alignment, load sharing and changeover.

use std::collections::VecDeque;

use trunkscope_samples::{Standard, UserPart};

use super::tap::{Content, Unit};
use super::{Carriage, MILLISECOND, SECOND, World};

/// How long the ends take to notice that a link is dead.
const DETECTION: u64 = 1_200 * MILLISECOND;
const LINK_TEST: u64 = 40 * SECOND;
const COO: u8 = 0x11;
const COA: u8 = 0x21;
const XCO: u8 = 0x31;
const XCA: u8 = 0x41;
const CBD: u8 = 0x51;
const CBA: u8 = 0x61;

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Event {
    /// The next unit from a side comes to the other end of a link.
    Arrival(usize, usize),
    Timeout(usize, usize),
    Test(usize),
    Cut(usize),
    Noticed(usize),
    Retrieve(usize),
    Aligning(usize),
    Restored(usize),
    ChangeBack(usize),
}

/// One end of a link. Numbers count from 1 here, and the tap cuts them to size.
#[derive(Default)]
struct End {
    sent: u32,
    accepted: u32,
    unacknowledged: VecDeque<(u32, UserPart, u64)>,
    in_flight: VecDeque<Unit>,
}

#[derive(Default)]
struct Link {
    ends: [End; 2],
    /// Nothing gets through.
    is_cut: bool,
    /// The ends know that.
    is_down: bool,
    /// Whether traffic has been moved to the other links.
    is_bypassed: bool,
    alignments: u32,
}

pub(super) struct LinkSet {
    links: Vec<Link>,
    /// While traffic moves from one link to another, what each side sends has to wait.
    held: Option<Vec<(usize, UserPart)>>,
}

fn schedule(world: &mut World<'_>, delay: u64, event: Event) {
    world.after(delay, super::Event::Link(event));
}

impl LinkSet {
    pub(super) fn new(world: &mut World<'_>) -> LinkSet {
        let links = (0..world.plan.links).map(|_| Link::default()).collect();
        (0..world.plan.links).for_each(|link| schedule(world, (link as u64 + 1) * 7 * MILLISECOND, Event::Test(link)));
        if let Some((link, at, lasting)) = world.plan.failure {
            schedule(world, at, Event::Cut(link));
            schedule(world, at + DETECTION, Event::Noticed(link));
            schedule(world, at + lasting - SECOND / 2, Event::Aligning(link));
            schedule(world, at + lasting, Event::Restored(link));
        }
        LinkSet { links, held: None }
    }

    /// With no link in service, the message is lost.
    pub(super) fn send(&mut self, side: usize, message: UserPart, world: &mut World<'_>) {
        if let Some(held) = &mut self.held {
            return held.push((side, message));
        }
        // The two ends share the load by different bits.
        let (count, selector) = (self.links.len(), usize::from(message.sls) >> side);
        if let Some(link) = (0..count).map(|next| (selector + next) % count).find(|&it| !self.links[it].is_bypassed) {
            self.send_on(link, side, message, world);
        }
    }

    fn send_on(&mut self, link: usize, side: usize, message: UserPart, world: &mut World<'_>) {
        let end = &mut self.links[link].ends[side];
        end.sent += 1;
        end.unacknowledged.push_back((end.sent, message.clone(), world.now));
        let number = end.sent;
        self.transmit(link, side, number, Content::Message(message), world);
        schedule(world, LinkSet::timeout(world), Event::Timeout(link, side));
    }

    fn timeout(world: &World<'_>) -> u64 {
        let is_sctp = matches!(world.plan.carriage, Carriage::M2pa | Carriage::M3ua);
        2 * world.plan.delay + if is_sctp { 400 } else { 30 } * MILLISECOND
    }

    /// The tap is next to side 0, so it does not see what is lost on the way there.
    fn transmit(&mut self, index: usize, side: usize, number: u32, content: Content, world: &mut World<'_>) {
        let link = &mut self.links[index];
        let unit = Unit { number, acknowledged: link.ends[side].accepted, alignments: link.alignments, content };
        let is_spoilt = matches!(unit.content, Content::Message(_)) && world.goes_wrong(world.plan.line_errors);
        if side == 0 {
            super::tap::see(world, index, side, &unit);
        }
        if !is_spoilt && !link.is_cut {
            link.ends[side].in_flight.push_back(unit);
            schedule(world, world.plan.delay, Event::Arrival(index, side));
        }
    }

    fn signal(&mut self, link: usize, content: Content, world: &mut World<'_>) {
        (0..2).for_each(|side| self.transmit(link, side, self.links[link].ends[side].sent, content.clone(), world));
    }

    /// Sends a changeover or changeback message from each side, on another link than `about`.
    fn agree(&mut self, about: usize, headings: [u8; 2], world: &mut World<'_>) {
        let other = (about + 1) % self.links.len();
        let width = if headings[0] == XCO { 3 } else { 1 };
        if world.plan.carriage == Carriage::M3ua {
            return;
        }
        for (side, heading) in headings.into_iter().enumerate() {
            let number = self.links[about].ends[side].accepted.wrapping_sub(1) & super::tap::mask(world.plan.carriage);
            let (value, sls, len) = match world.plan.standard {
                Standard::Ansi => (number << 4 | about as u32, 0, width + 1),
                _ => (number, about as u8, width),
            };
            let bytes = [&[heading], &value.to_le_bytes()[..len]].concat();
            self.send_on(other, side, UserPart { service: 0, sls, bytes }, world);
        }
    }

    fn release_held(&mut self, world: &mut World<'_>) {
        self.held.take().into_iter().flatten().for_each(|(side, message)| self.send(side, message, world));
    }

    /// Returns an ISUP message that has come to a side.
    pub(super) fn handle(&mut self, event: Event, world: &mut World<'_>) -> Option<(usize, UserPart)> {
        match event {
            Event::Arrival(link, side) => return self.arrive(link, side, world),
            Event::Timeout(link, side) => {
                let (is_down, end) = (self.links[link].is_down, &mut self.links[link].ends[side]);
                if !is_down && end.unacknowledged.front()?.2 + LinkSet::timeout(world) <= world.now {
                    end.unacknowledged.iter_mut().for_each(|waiting| waiting.2 = world.now);
                    for (number, message, _) in end.unacknowledged.clone() {
                        self.transmit(link, side, number, Content::Message(message), world);
                    }
                    schedule(world, LinkSet::timeout(world), event);
                }
            }
            Event::Test(link) => {
                self.test(link, world);
                schedule(world, LINK_TEST, event);
            }
            Event::Cut(link) => self.links[link].is_cut = true,
            Event::Noticed(link) => {
                (self.links[link].is_down, self.links[link].is_bypassed) = (true, true);
                self.signal(link, Content::OutOfService, world);
                if self.links.len() > 1 {
                    self.held = Some(Vec::new());
                    let is_short = super::tap::mask(world.plan.carriage) == 0x7F;
                    self.agree(link, if is_short { [COO, COA] } else { [XCO, XCA] }, world);
                    schedule(world, 2 * world.plan.delay, Event::Retrieve(link));
                }
            }
            Event::Retrieve(link) => {
                let ends = &self.links[link].ends;
                let undelivered = |side: usize| {
                    let messages = ends[side].unacknowledged.iter().filter(move |it| it.0 > ends[1 - side].accepted);
                    messages.filter(|it| it.1.service == 5).map(move |it| (side, it.1.clone()))
                };
                self.held = Some(undelivered(0).chain(undelivered(1)).chain(self.held.take()?).collect());
                self.release_held(world);
            }
            Event::Aligning(index) => {
                let link = &mut self.links[index];
                (link.ends, link.is_cut, link.alignments) = (Default::default(), false, link.alignments + 1);
                self.signal(index, Content::Aligning, world);
            }
            Event::Restored(link) => {
                self.links[link].is_down = false;
                self.signal(link, Content::InService, world);
                self.test(link, world);
                if self.links.len() > 1 {
                    self.held.get_or_insert_default();
                    self.agree(link, [CBD, CBA], world);
                }
                schedule(world, 0, Event::ChangeBack(link));
            }
            // Traffic moves back once all that took the other links has arrived.
            Event::ChangeBack(link) if self.links.len() > 1 && !self.is_drained(link) => {
                schedule(world, 10 * MILLISECOND, event)
            }
            Event::ChangeBack(link) => {
                self.links[link].is_bypassed = false;
                self.release_held(world);
            }
        }
        None
    }

    fn is_drained(&self, restored: usize) -> bool {
        let others = self.links.iter().enumerate().filter(|it| it.0 != restored);
        others.flat_map(|it| &it.1.ends).all(|end| end.unacknowledged.iter().all(|it| it.1.service == 1))
    }

    fn test(&mut self, link: usize, world: &mut World<'_>) {
        if self.links[link].is_down {
            return;
        }
        for side in 0..2 {
            let bytes = vec![0x11, 0x20 | if world.plan.standard == Standard::Ansi { link as u8 } else { 0 }, 7, 7];
            self.send_on(link, side, UserPart { service: 1, sls: link as u8, bytes }, world);
        }
    }

    fn arrive(&mut self, index: usize, side: usize, world: &mut World<'_>) -> Option<(usize, UserPart)> {
        let link = &mut self.links[index];
        let unit = link.ends[side].in_flight.pop_front().filter(|_| !link.is_cut)?;
        if side == 1 {
            super::tap::see(world, index, side, &unit);
        }
        let receiver = &mut link.ends[1 - side];
        receiver.unacknowledged.retain(|waiting| waiting.0 > unit.acknowledged);
        let Content::Message(message) = unit.content else { return None };
        let is_next = unit.number == receiver.accepted + 1;
        receiver.accepted += u32::from(is_next);
        let sent = receiver.sent;
        self.transmit(index, 1 - side, sent, Content::FillIn, world);
        (is_next && message.service == 5).then_some((1 - side, message))
    }
}
