//! TCAP packages in a script, with the IDs that a well-behaved sender would give them.
//!
//! Options follow a component's parameters. `@id=9` is its correlation ID and `@more` makes it an Invoke (Not Last).
//! `@title=0xF9+bcd:214` addresses the package by translation type and title, and `@called=` and `@calling=` give whole
//! addresses. `@xudt` changes the SCCP message, `@switch=5` the switch, and `@abort=9` makes it a P-Abort.
//! `@invoke=` sets the invoke ID, `@component=` and `@package=` the tags, and `@context=` an application context.
//! `@ids=` gives the octets of the transaction IDs.

use super::parameters::{list, look_up, value};
use super::{SCP, SWITCH, Words};
use crate::ber::element;
use crate::{Peer, Scenario, UserPart};

const OPERATIONS: &str = "Info_Collected 6402 Info_Analyzed 6403 Failure_Outcome 6404 Termination_Attempt 6405 \
    T_Busy 6406 O_Called_Party_Busy 6407 O_No_Answer 6409 O_Answer 640B O_Term_Seized 640C O_Abandon 640E \
    O_Mid_Call 640F Timeout 6414 Network_Busy 6417 Origination_Attempt 6418 O_Suspended 6419 O_Disconnect 641A \
    O_Feature_Requested 6460 Analyze_Route 6501 Authorize_Termination 6502 Disconnect 6503 Offer_Call 6504 \
    Collect_Information 6505 Acknowledge 6506 Disconnect_Leg 6508 Merge_Call 6509 Originate_Call 650B Continue 650D \
    Send_To_Resource 6601 Resource_Clear 6602 Cancel_Resource_Event 6603 Call_Info_From_Resource 6604 \
    Connect_To_Resource 6605 CTR_Clear 6606 Monitor_For_Change 6701 Status_Reported 6702 \
    Termination_Notification 6704 Send_Notification 6705 ACG 6901 ACG_Global_Ctrl_Restore 6903 ACG_Overflow 6904 \
    Furnish_AMA_Information 6C01 Request_Report_BCM_Event 6D01 Close 6E01 Report_Error 6F01 \
    T_No_Answer 6408 T_Answer 640A Term_Resource_Available 640D O_DTMF_Entered 641B Monitor_Success 6703 Update_Request 6801 \
    Update 6803 Forward_Call 6A01 NCA_Request 6B01 Activate_Service_Filtering 7F01 Activity_Test 7F02 Apply_Charging 7F03 \
    Apply_Charging_Report 7F04 Call_Information_Report 7F05 Call_Information_Request 7F06 Event_Notification_Charging 7F07 \
    Assist_Request_Instructions 7F09 Request_Notification_Charging_Event 7F0B Reset_Timer 7F0C Service_Filtering_Response 7F0E \
    In_T_Mid_Call 7F0F Instructions_To_SRF 7F10";
const SUBSYSTEM: u8 = 248;

#[derive(Clone, Copy, Default)]
struct Transaction {
    /// The invoke ID that led the latest package of the SCP, then of the switch.
    latest: [Option<u8>; 2],
    /// The request or cancel that the next Clear answers.
    resource: Option<u8>,
}

pub(super) struct Transactions {
    call: u16,
    all: Vec<Transaction>,
    invoke_id: u8,
}

type Options = Vec<(String, Vec<u8>)>;

fn option(options: &Options, name: &str) -> Option<Vec<u8>> {
    options.iter().find(|option| option.0 == name).map(|option| option.1.clone())
}

impl Transactions {
    pub(super) fn new(call: u16) -> Transactions {
        Transactions { call, all: Vec::new(), invoke_id: 0 }
    }

    pub(super) fn send(&mut self, scenario: Scenario, head: &str, words: &mut Words<'_>) -> Scenario {
        let (from_switch, kind) = (head.starts_with('>'), &head[1..2]);
        if kind == "Q" || self.all.is_empty() {
            self.all.push(Transaction::default());
        }
        let number = head[2..].parse().unwrap_or(self.all.len());
        let (mut components, mut options) = (Vec::new(), Options::new());
        while let Some(name) = words.next() {
            let parameters = list(words);
            let own: Options = std::iter::from_fn(|| words.next().filter(|word| *word != ","))
                .map(|word| {
                    word[1..]
                        .split_once('=')
                        .map_or((word[1..].into(), vec![]), |(name, text)| (name.into(), value(text)))
                })
                .collect();
            let leads = components.is_empty().then_some((number - 1, matches!(kind, "C" | "R")));
            components.extend(self.component(name, &parameters, &own, from_switch, leads));
            options.extend(own);
        }

        let [high, low] = self.call.to_be_bytes();
        let [own, other] =
            [from_switch, !from_switch].map(|switch| [if switch { 0x10 } else { 0x50 }, high, low, number as u8]);
        let (package, ids) = match kind {
            "U" => (0xE1, Vec::new()),
            "Q" => (0xE2, own.to_vec()),
            "R" => (0xE4, other.to_vec()),
            "C" => (0xE5, [own, other].concat()),
            _ => panic!("no package {kind}"),
        };
        let ids = option(&options, "ids").unwrap_or(ids);
        let (package, body) = match option(&options, "abort") {
            Some(cause) => (0xF6, element(&[0xD7], &cause)),
            None => (package, element(&[0xE8], &components)),
        };
        let dialogue =
            option(&options, "context").map(|name| element(&[0xF9], &element(&[0xDB], &name))).unwrap_or_default();
        let package = option(&options, "package").unwrap_or(vec![package]);
        let tcap = element(&package, &[element(&[0xC7], &ids), dialogue, body].concat());
        let switch = option(&options, "switch").map_or(SWITCH, |peer| Peer(peer[0]));
        let (from, to) = if from_switch { (switch, SCP) } else { (SCP, switch) };
        scenario.send(from, to, UserPart { service: 3, sls: low & 0x0F, bytes: unitdata(from, to, &options, &tcap) })
    }

    /// `leads` is for a package's first component: its transaction, and whether the package can answer anything.
    fn component(
        &mut self,
        name: &str,
        parameters: &[u8],
        options: &Options,
        from_switch: bool,
        leads: Option<(usize, bool)>,
    ) -> Vec<u8> {
        self.invoke_id = option(options, "invoke").map_or(self.invoke_id % 120 + 1, |id| id[0]);
        let mut correlation = None;
        if let Some((index, answers)) = leads {
            let transaction = &mut self.all[index];
            correlation = match name {
                "Resource_Clear" | "CTR_Clear" | "Call_Info_From_Resource" => transaction.resource,
                "Result" | "Application_Error" | "Failure_Report" | "Error" | "Reject" => {
                    transaction.latest[usize::from(!from_switch)]
                }
                "ACG" | "Cancel_Resource_Event" => None,
                _ => transaction.latest[1].filter(|_| answers && !from_switch),
            };
            transaction.latest[usize::from(from_switch)] = Some(self.invoke_id);
            if matches!(
                name,
                "Send_To_Resource" | "Connect_To_Resource" | "Cancel_Resource_Event" | "Instructions_To_SRF"
            ) {
                transaction.resource = Some(self.invoke_id);
            }
        }
        let correlation = option(options, "id").unwrap_or(correlation.into_iter().collect());
        let (kind, ids, code) = match name {
            "Result" => (0xEA, correlation, Vec::new()),
            "Application_Error" => (0xEB, correlation, element(&[0xD4], &[1])),
            "Failure_Report" => (0xEB, correlation, element(&[0xD4], &[2])),
            "Reject" => (0xEC, correlation, element(&[0xD5], &option(options, "problem").unwrap_or(vec![2, 2]))),
            "Error" => (0xEB, correlation, element(&[0xD4], &[9])),
            _ => {
                let code = look_up(OPERATIONS, name).unwrap_or_else(|| panic!("no operation {name}"));
                let kind = if option(options, "more").is_some() { 0xED } else { 0xE9 };
                (kind, [vec![self.invoke_id], correlation].concat(), element(&[0xD1], &value(&format!("0x{code}"))))
            }
        };
        let kind = option(options, "component").unwrap_or(vec![kind]);
        element(&kind, &[element(&[0xCF], &ids), code, element(&[0x30], parameters)].concat())
    }
}

fn unitdata(from: Peer, to: Peer, options: &Options, data: &[u8]) -> Vec<u8> {
    let by_point_code = |peer: Peer| vec![0xC3, SUBSYSTEM, peer.0, 1, 241];
    let by_title = option(options, "title").map(|title| [vec![0x89, 0], title].concat());
    let called = option(options, "called").or(by_title).unwrap_or(by_point_code(to));
    let calling = option(options, "calling").unwrap_or(by_point_code(from));
    let extended = option(options, "xudt").is_some();
    let first = 3 + u8::from(extended);
    let pointers = [first, first + called.len() as u8, first + (called.len() + calling.len()) as u8];
    let mut bytes = if extended {
        [&[0x11, 0x80, 15], &pointers[..], &[0]].concat()
    } else {
        [&[0x09, 0x80], &pointers[..]].concat()
    };
    for part in [&called[..], &calling, data] {
        bytes.push(u8::try_from(part.len()).expect("a part that fits"));
        bytes.extend(part);
    }
    bytes
}
