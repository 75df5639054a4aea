//! A script of who sends what and when, which becomes a capture.

use crate::isup::Isup;
use crate::wire;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Standard {
    Ansi,
    Itu,
    Japan,
}

/// A node of a scenario. Its point code is 241-1-n in ANSI and 100 + n otherwise; its address is 192.0.2.n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Peer(pub u8);

impl Peer {
    pub fn point_code(self, standard: Standard) -> u32 {
        u32::from(self.0) + if standard == Standard::Ansi { 0xF1_0100 } else { 100 }
    }

    pub fn address(self) -> [u8; 4] {
        [192, 0, 2, self.0]
    }
}

/// What an MSU carries after its routing label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UserPart {
    pub service: u8,
    pub sls: u8,
    pub bytes: Vec<u8>,
}

/// What carries a message. For the IP transports, these are the ports, and the user part's bytes are the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transport {
    Sigtran,
    Udp(u16, u16),
    Tcp(u16, u16),
}

/// One message of a scenario.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exchange {
    pub micros: u64,
    pub from: Peer,
    pub to: Peer,
    pub standard: Standard,
    pub user_part: UserPart,
    pub transport: Transport,
    /// Sent, so that it uses up a sequence number, but missing from the capture.
    pub lost: bool,
}

/// Messages follow each other by 20 ms unless `wait` adds more, and each is one frame:
///
/// ```text
/// Scenario::ansi().forward(iam("9725550142", "2145550101")).back(acm()).wait(3.0).back(anm()).pcap()
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    pub standard: Standard,
    pub exchanges: Vec<Exchange>,
    /// When the next message is sent, counted from the start.
    micros: u64,
    /// A last frame with no signalling shows that the capture ran this long.
    pub runs_until: Option<u64>,
    circuit: (Peer, Peer, u16),
}

const STEP_MICROS: u64 = 20_000;

impl Scenario {
    /// Starts on circuit 101 from peer 1 to peer 2.
    pub fn new(standard: Standard) -> Scenario {
        Scenario { standard, exchanges: Vec::new(), micros: 0, runs_until: None, circuit: (Peer(1), Peer(2), 101) }
    }

    pub fn ansi() -> Scenario {
        Scenario::new(Standard::Ansi)
    }

    pub fn itu() -> Scenario {
        Scenario::new(Standard::Itu)
    }

    /// Chooses the circuit that `forward` and `back` use.
    pub fn circuit(self, from: Peer, to: Peer, cic: u16) -> Scenario {
        Scenario { circuit: (from, to, cic), ..self }
    }

    pub fn cic(mut self, cic: u16) -> Scenario {
        self.circuit.2 = cic;
        self
    }

    pub fn forward(self, message: Isup) -> Scenario {
        let (from, to, cic) = self.circuit;
        self.isup(from, to, cic, message)
    }

    pub fn back(self, message: Isup) -> Scenario {
        let (to, from, cic) = self.circuit;
        self.isup(from, to, cic, message)
    }

    pub fn isup(self, from: Peer, to: Peer, cic: u16, message: Isup) -> Scenario {
        let user_part = message.on_circuit(cic, self.standard);
        self.send(from, to, user_part)
    }

    pub fn send(mut self, from: Peer, to: Peer, user_part: UserPart) -> Scenario {
        self.exchanges.push(Exchange {
            micros: self.micros,
            from,
            to,
            standard: self.standard,
            user_part,
            transport: Transport::Sigtran,
            lost: false,
        });
        self.micros += STEP_MICROS;
        self
    }

    pub fn datagram(self, from: Peer, to: Peer, transport: Transport, bytes: Vec<u8>) -> Scenario {
        let mut scenario = self.send(from, to, UserPart { service: 0, sls: 0, bytes });
        scenario.exchanges.last_mut().into_iter().for_each(|exchange| exchange.transport = transport);
        scenario
    }

    /// The probe misses the message just sent.
    pub fn lost(mut self) -> Scenario {
        self.exchanges.last_mut().expect("a message to lose").lost = true;
        self
    }

    /// Lets time pass. At the end of a scenario, the capture goes on for that long.
    pub fn wait(mut self, seconds: f64) -> Scenario {
        self.micros += (seconds * 1e6).round() as u64;
        self.runs_until = Some(self.micros);
        self
    }

    /// Runs another scenario at the same time, starting `offset` seconds into this one.
    pub fn alongside(mut self, offset: f64, other: Scenario) -> Scenario {
        let offset = (offset * 1e6).round() as u64;
        let shift = |exchange: Exchange| Exchange { micros: exchange.micros + offset, ..exchange };
        self.exchanges.extend(other.exchanges.into_iter().map(shift));
        self.exchanges.sort_by_key(|exchange| exchange.micros);
        self.micros = self.micros.max(other.micros + offset);
        self.runs_until = self.runs_until.max(other.runs_until.map(|micros| micros + offset));
        self
    }

    /// Ethernet frames of M3UA over SCTP, with one association for each pair of peers.
    pub fn frames(&self) -> Vec<wire::Frame> {
        let mut associations = wire::Associations::default();
        let mut frames: Vec<wire::Frame> = Vec::new();
        for exchange in &self.exchanges {
            let sent = associations.frames(exchange);
            if !exchange.lost {
                frames.extend(sent);
            }
        }
        let last = self.exchanges.last().map(|exchange| exchange.micros);
        frames.extend(self.runs_until.filter(|&until| Some(until) > last).map(wire::heartbeat));
        frames
    }

    pub fn pcap(&self) -> Vec<u8> {
        wire::pcap(wire::ETHERNET, &self.frames())
    }
}
