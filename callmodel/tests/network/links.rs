//! One level 2 link between two ITU switches, written unit by unit.

use trunkscope_samples::isup::Isup;
use trunkscope_samples::{Exchange, Peer, Standard, Transport, UserPart};

use crate::forms::{self, Packet};
use crate::support::{Run, run_file};

pub(crate) const A: usize = 0;
pub(crate) const B: usize = 1;
const CRC_ERROR: u32 = 1 << 24;

/// MTP2 with a pseudo-header, where each message is acknowledged by a fill-in unit unless it is said not to arrive.
#[derive(Clone, Default)]
pub(crate) struct Links {
    pub packets: Vec<Packet>,
    micros: u64,
    link: usize,
    cic: u16,
    /// For each link and side, how many messages it has sent, and how many it has accepted.
    counts: [[(u32, u32); 2]; 2],
}

pub(crate) fn links() -> Links {
    Links { cic: 1, counts: [[(10, 20), (20, 10)]; 2], ..Links::default() }
}

impl Links {
    pub(crate) fn on(self, link: usize) -> Links {
        Links { link, ..self }
    }

    pub(crate) fn cic(self, cic: u16) -> Links {
        Links { cic, ..self }
    }

    fn unit(mut self, side: usize, content: &[u8]) -> Links {
        let (sent, accepted) = self.counts[self.link][side];
        let unit = forms::signal_unit([accepted, sent].map(|count| count.wrapping_sub(1) & 0x7F), content, false);
        let bytes = [vec![side as u8, 0, 0, self.link as u8], unit].concat();
        self.packets.push(Packet { micros: self.micros, interface: 0, link_type: 139, bytes, flags: 0 });
        self.micros += 10_000;
        self
    }

    fn transmit(mut self, side: usize, user_part: UserPart) -> Links {
        let [from, to] = [side, 1 - side].map(|side| Peer(side as u8 + 1));
        let (standard, transport) = (Standard::Itu, Transport::Sigtran);
        self.counts[self.link][side].0 += 1;
        self.unit(side, &forms::msu(&Exchange { micros: 0, from, to, standard, user_part, transport, lost: false }))
    }

    pub(crate) fn undelivered(self, side: usize, message: Isup) -> Links {
        let user_part = message.on_circuit(self.cic, Standard::Itu);
        self.transmit(side, user_part)
    }

    pub(crate) fn accepted_by(mut self, side: usize) -> Links {
        self.counts[self.link][side].1 = self.counts[self.link][1 - side].0;
        self.unit(side, &[])
    }

    pub(crate) fn send(self, side: usize, message: Isup) -> Links {
        self.undelivered(side, message).accepted_by(1 - side)
    }

    pub(crate) fn manage(self, side: usize, bytes: &[u8]) -> Links {
        self.transmit(side, UserPart { service: 0, sls: 0, bytes: bytes.to_vec() }).accepted_by(1 - side)
    }

    /// A changeover order or acknowledgement about link 0.
    pub(crate) fn change_over(self, side: usize, heading: u8) -> Links {
        let accepted = (self.counts[0][side].1 - 1) as u8;
        self.manage(side, &[heading, accepted])
    }

    /// The last message again, with the number that it had.
    pub(crate) fn again(mut self, side: usize, message: Isup) -> Links {
        self.counts[self.link][side].0 -= 1;
        self.undelivered(side, message)
    }

    /// The probe has flagged the last frame.
    pub(crate) fn flagged(mut self) -> Links {
        self.packets.last_mut().unwrap().flags = CRC_ERROR;
        self
    }

    /// The probe misses the last message, though not its acknowledgement.
    pub(crate) fn missed(mut self) -> Links {
        self.packets.remove(self.packets.len() - 2);
        self
    }

    /// Both ends show this status, and number from 0 afterwards.
    pub(crate) fn status(mut self, status: u8) -> Links {
        self.counts[self.link] = Default::default();
        self.unit(A, &[status]).unit(B, &[status])
    }

    pub(crate) fn pause(mut self, seconds: f64) -> Links {
        self.micros += (seconds * 1e6) as u64;
        self
    }

    /// Time passes with the link in service.
    pub(crate) fn wait(self, seconds: f64) -> Links {
        self.pause(seconds).unit(A, &[]).unit(B, &[])
    }

    pub(crate) fn without_fill_in(mut self) -> Links {
        self.packets.retain(|packet| packet.bytes[6] > 2);
        self
    }

    /// Each direction on an interface of its own, with no pseudo-header.
    pub(crate) fn on_two_interfaces(mut self) -> Links {
        for packet in &mut self.packets {
            (packet.interface, packet.link_type) = (packet.bytes[0].into(), 140);
            packet.bytes.drain(..4);
        }
        self
    }

    pub(crate) fn run(&self) -> Run {
        run_file(&[], "", &forms::pcapng(&self.packets))
    }
}
