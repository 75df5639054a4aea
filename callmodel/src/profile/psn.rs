//! PSN office parameters and tables (chapter 10 of Nortel 297-2621-380), and the layouts that a profile can flip.

use std::net::SocketAddrV4;

use serde::Deserialize;

use super::{NodeName, Ranges, Seconds};

section! {
    /// `[psn]`
    PsnLayout {
        /// UDP ports on which switches listen, besides 30726.
        udp_ports: Vec<u16> = "[30727]",
        /// Whether numbers have their high byte first. We assume not.
        big_endian: bool = "false",
        /// Whether fields fill a byte from its top bit down. We assume not.
        high_bit_first: bool = "false",
        /// Whether the header has the datagram's version in the high half of its first byte. We assume not.
        swapped_header: bool = "false",
    }
}

/// A tuple of table SCUADDR.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Contact {
    pub address: SocketAddrV4,
    pub retry_time: Seconds,
}

section! {
    /// `[nodes."192.0.2.2".psn]`
    Psn {
        /// The switch's point code. Give it only if its ISUP and SCP links are all captured.
        point_code: NodeName = r#""241-1-2""#,
        /// ORIG_SWITCH_ID.
        switch_id: u32 = "17",
        /// Whether option UPSN0001 is on.
        option_on: bool = "true",
        /// PSN_CALLS_ALLOWED.
        calls_allowed: bool = "true",
        /// PSN_EVENT_TIMER.
        event_timer: Seconds = "10",
        /// PSN_HEARTBEAT_WAIT_TIME.
        heartbeat_wait_time: Seconds = "15",
        /// PSN_INIT_SCU_POLLING.
        polling: bool = "true",
        /// PSN_INTER_POLL_TIME.
        inter_poll_time: Seconds = r#""1 min""#,
        /// Table SCUADDR, in order.
        contacts: Vec<Contact> = r#"[{ address = "192.0.2.20:5000", retry_time = 5 }]"#,
        /// PSN_FLOW_CTRL_MESSAGING.
        flow_control: bool = "true",
        /// PSN_MAX_MEMBER_ADVANCE.
        max_member_advance: u32 = "3",
        /// PSN_PERFORM_NEWCALL_DIGCOL.
        newcall_digit_collection: bool = "false",
        /// PSN_AUDIT_INTERVAL_TIME; 0 is off.
        audit_interval: Seconds = r#""5 min""#,
        /// PSN_AUDIT_MAX_RETRY.
        audit_max_retry: u8 = "1",
        /// PSN_AUDIT_DROP_AGENTS.
        audit_drops_agents: bool = "true",
        /// PSN_DROP_AGENTS_SCU_SYS_RESET.
        system_reset_drops_agents: bool = "true",
        /// PSN_DROP_AGENTS_SCU_SHELF_RESET.
        shelf_reset_drops_agents: bool = "true",
        /// PSN_DROP_AGENTS_SCU_SRVC_RESET.
        service_reset_drops_agents: bool = "true",
        /// The lesser of PSN_PRIMITIVE_NUM_EXT_BLOCKS and PSN_SCRATCHPAD_NUM_EXT_BLOCKS.
        blocks: u32 = "2000",
        /// Every trunk group that is in table PSNROUTE at any time in the capture.
        routes: Ranges = r#""220-229, 670""#,
        /// Every identifier in table PSNMSGIX.
        messages: Ranges = r#""1-40""#,
        /// Those of them that are tones.
        tones: Ranges = r#""1-5""#,
        /// The longest cycle of any announcement.
        longest_announcement: Seconds = "20",
        /// Table BCCOMPAT: the pairs of different bearer capabilities that may be connected, by their PSN codes.
        compatible_bearers: Vec<[u32; 2]> = "[[1, 7]]",
    }
}
