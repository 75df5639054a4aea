//! ISUP messages: `iam("9725550142", "2145550101").with(0xEA, [27])`.

use crate::{Standard, UserPart, bcd};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Isup {
    code: u8,
    fixed: Vec<u8>,
    variable: Vec<Vec<u8>>,
    /// `None` for a type with no optional part.
    optional: Option<Vec<(u8, Vec<u8>)>>,
    /// The user service information of an ANSI IAM.
    bearer: Vec<u8>,
    damage: Vec<Damage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Damage {
    Overwrite(usize, u8),
    DropLast(usize),
}

const IAM: u8 = 0x01;
const ACM: u8 = 0x06;
const REL: u8 = 0x0C;
const RLC: u8 = 0x10;
pub const NATIONAL: u8 = 3;

/// A number parameter in the ISDN plan. `flags` are the presentation and screening bits.
pub fn number(nature: u8, flags: u8, digits: &str) -> Vec<u8> {
    [vec![((digits.len() % 2) as u8) << 7 | nature, 0x10 | flags], bcd(digits)].concat()
}

/// Any message type that ends with an optional-part pointer.
pub fn message(code: u8, fixed: &[u8], variable: &[&[u8]]) -> Isup {
    Isup { optional: Some(Vec::new()), ..closed_message(code, fixed, variable) }
}

/// Any message type that has no optional part.
pub fn closed_message(code: u8, fixed: &[u8], variable: &[&[u8]]) -> Isup {
    let variable = variable.iter().map(|content| content.to_vec()).collect();
    Isup { code, fixed: fixed.to_vec(), variable, optional: None, bearer: vec![0x80, 0x90, 0xA2], damage: Vec::new() }
}

/// An ordinary speech call. An empty `calling` leaves the calling number out.
pub fn iam(called: &str, calling: &str) -> Isup {
    let iam = message(IAM, &[0x00, 0x20, 0x00, 0x0A], &[&number(NATIONAL, 0, called)]);
    if calling.is_empty() { iam } else { iam.with(0x0A, number(NATIONAL, 3, calling)) }
}

pub fn sam(digits: &str) -> Isup {
    message(0x02, &[], &[&[vec![((digits.len() % 2) as u8) << 7], bcd(digits)].concat()])
}

pub fn cot(success: bool) -> Isup {
    closed_message(0x05, &[u8::from(success)], &[])
}

/// Says that the subscriber is free.
pub fn acm() -> Isup {
    message(ACM, &[0x16, 0x04], &[])
}

pub fn con() -> Isup {
    message(0x07, &[0x16, 0x04], &[])
}

pub fn anm() -> Isup {
    message(0x09, &[], &[])
}

pub fn rel(cause: u8) -> Isup {
    message(REL, &[], &[&[0x80, 0x80 | cause]])
}

pub fn sus(network_initiated: bool) -> Isup {
    message(0x0D, &[u8::from(network_initiated)], &[])
}

pub fn res(network_initiated: bool) -> Isup {
    message(0x0E, &[u8::from(network_initiated)], &[])
}

/// `event`: 1 alerting, 2 progress, 3 in-band information.
pub fn cpg(event: u8) -> Isup {
    message(0x2C, &[event], &[])
}

pub fn fac() -> Isup {
    message(0x33, &[], &[])
}

pub fn far(indicator: u8) -> Isup {
    message(0x1F, &[indicator], &[])
}

pub fn faa(indicator: u8) -> Isup {
    message(0x20, &[indicator], &[])
}

pub fn frj(indicator: u8, cause: u8) -> Isup {
    message(0x21, &[indicator], &[&[0x80, 0x80 | cause]])
}

pub fn crm(continuity: u8) -> Isup {
    closed_message(0xEA, &[continuity << 2], &[])
}

/// `range` is the number of circuits less one.
pub fn grs(range: u8) -> Isup {
    closed_message(0x17, &[], &[&[range]])
}

pub fn gra(range: u8, status: &[u8]) -> Isup {
    closed_message(0x29, &[], &[&[&[range], status].concat()])
}

macro_rules! bare_messages {
    ($($name:ident $code:expr),*) => {$(
        pub fn $name() -> Isup {
            closed_message($code, &[], &[])
        }
    )*};
}
bare_messages!(rlc RLC, ccr 0x11, rsc 0x12, blo 0x13, ubl 0x14, bla 0x15, uba 0x16, lpa 0x24, ucic 0x2E, cra 0xE9);

macro_rules! group_messages {
    ($($name:ident $code:literal),*) => {$(
        /// `supervision`: 0 maintenance, 1 hardware failure.
        pub fn $name(supervision: u8, range: u8, status: &[u8]) -> Isup {
            closed_message($code, &[supervision], &[&[&[range], status].concat()])
        }
    )*};
}
group_messages!(cgb 0x18, cgu 0x19, cgba 0x1A, cgua 0x1B);

impl Isup {
    /// Adds an optional parameter.
    pub fn with(mut self, code: u8, content: impl AsRef<[u8]>) -> Isup {
        self.optional.get_or_insert_default().push((code, content.as_ref().to_vec()));
        self
    }

    /// Replaces a mandatory parameter of an IAM, ACM or REL, or else adds an optional one.
    pub fn set(mut self, code: u8, content: Vec<u8>) -> Isup {
        let at = match (self.code, code) {
            (IAM, 0x06) | (ACM, 0x11) => 0,
            (IAM, 0x07) => 1,
            (IAM, 0x09) => 3,
            (IAM, 0x04) | (REL, 0x12) => return self.variable(content),
            (IAM, 0x1D) => return self.bearer(content),
            _ => return self.with(code, content),
        };
        self.fixed[at..at + content.len()].copy_from_slice(&content);
        self
    }

    pub fn called_nature(mut self, nature: u8) -> Isup {
        self.variable[0][0] = self.variable[0][0] & 0x80 | nature;
        self
    }

    pub fn without(mut self, code: u8) -> Isup {
        self.optional.iter_mut().for_each(|optional| optional.retain(|(present, _)| *present != code));
        self
    }

    /// Sets one octet of the fixed part.
    pub fn fixed_octet(mut self, index: usize, value: u8) -> Isup {
        self.fixed[index] = value;
        self
    }

    /// Replaces the mandatory variable parameter: the called number of an IAM, the cause of a REL.
    pub fn variable(mut self, content: impl AsRef<[u8]>) -> Isup {
        self.variable = vec![content.as_ref().to_vec()];
        self
    }

    pub fn bearer(self, user_service_information: impl AsRef<[u8]>) -> Isup {
        Isup { bearer: user_service_information.as_ref().to_vec(), ..self }
    }

    /// In an IAM: 1 a check on this circuit, 2 on a previous one.
    pub fn continuity(self, indicator: u8) -> Isup {
        self.fixed_octet(0, indicator << 2)
    }

    pub fn category(self, category: u8) -> Isup {
        self.fixed_octet(3, category)
    }

    pub fn user_network_interaction(self) -> Isup {
        self.with(0x29, [0x80])
    }

    /// Overwrites one encoded octet. The message type is octet 0.
    pub fn overwrite(mut self, index: usize, value: u8) -> Isup {
        self.damage.push(Damage::Overwrite(index, value));
        self
    }

    pub fn drop_last(mut self, octets: usize) -> Isup {
        self.damage.push(Damage::DropLast(octets));
        self
    }

    /// The message from its type octet on.
    pub fn encode(&self, standard: Standard) -> Vec<u8> {
        let (mut fixed, mut variable, mut optional) =
            (self.fixed.clone(), self.variable.clone(), self.optional.clone());
        match (self.code, standard) {
            (IAM, Standard::Ansi) => variable.insert(0, self.bearer.clone()),
            (IAM, _) => fixed.push(0),
            (RLC, Standard::Itu | Standard::Japan) => optional = optional.or(Some(Vec::new())),
            _ => {}
        }
        let pointer_count = variable.len() + usize::from(optional.is_some());
        let (mut pointers, mut tail) = (Vec::new(), Vec::new());
        for content in &variable {
            pointers.push((pointer_count - pointers.len() + tail.len()) as u8);
            tail.push(content.len() as u8);
            tail.extend(content);
        }
        match optional.as_deref() {
            None => {}
            Some([]) => pointers.push(0),
            Some(parameters) => {
                pointers.push((1 + tail.len()) as u8);
                for (code, content) in parameters {
                    tail.extend([*code, content.len() as u8]);
                    tail.extend(content);
                }
                tail.push(0);
            }
        }
        let mut bytes = [vec![self.code], fixed, pointers, tail].concat();
        for damage in &self.damage {
            match *damage {
                Damage::Overwrite(index, value) => bytes[index] = value,
                Damage::DropLast(octets) => bytes.truncate(bytes.len() - octets),
            }
        }
        bytes
    }

    pub fn on_circuit(&self, cic: u16, standard: Standard) -> UserPart {
        UserPart {
            service: 5,
            sls: (cic & 0x0F) as u8,
            bytes: [&cic.to_le_bytes()[..], &self.encode(standard)].concat(),
        }
    }
}
