//! Office data for operator services (chapters 5 and 6 of Nortel 297-8403-907).

use serde::Deserialize;
use trunkscope_dissectors::PointCode;

use crate::Profile;
use crate::profile::{Datum, Number, Ranges, Seconds};

section! {
    /// `[nodes."241-1-2".osnc]`
    Office {
        /// Whether it is a TOPS operator switch. Once any node has `true`, no other is inferred to be one.
        operator_switch: bool = "true",
        /// Whether the capture holds every ISUP link of this operator switch.
        all_links_captured: bool = "true",
        /// What kind of switch it is: "dms-100", "dms" (any other DMS) or "other", as table ADJNODE has it.
        product: Product = r#""dms-100""#,
        /// CONNECTION_HOLD_TIMER_IN_MINS of an end office.
        hold_timer: Seconds = r#""2 min""#,
        /// Whether option OSEA0013 (OSNC) is on.
        option_on: bool = "true",
        /// Whether option OSEA0010 (Bellcore LNP) is on.
        bellcore_lnp: bool = "true",
        /// Whether option OSEA0012 (FlexANI) is on.
        flex_ani: bool = "true",
        /// OSNC_OUTGOING_DEFAULT.
        outgoing_default: bool = "false",
        /// The originating line information values that table OSSCAT maps to coin, hotel or restricted.
        special_lines: Ranges = r#""6-7, 27, 29, 70""#,
        /// Those that it maps to coin.
        coin_lines: Ranges = r#""27""#,
        /// Those that no table or query can turn into coin.
        never_coin_lines: Ranges = r#""0""#,
        /// Every carrier that table TOPEACAR marks as served.
        served_carriers: Vec<Number> = r#"["0288"]"#,
        /// Calling numbers that reach it only over MF or TOPS-type trunks.
        mf_callers: Vec<Number> = r#"["2145550101"]"#,
        /// The longest HLDTIMER. Give it only if every call that leaves without OSNC takes an MF trunk with OPRHOLD Y.
        mf_hold_timer: Seconds = r#""30 min""#,
    }
}

section! {
    /// `[trunk_groups.NAME.osnc]`, for a trunk group of an operator switch.
    Trunks {
        /// Whether it is in table ISUPTRK.
        in_isuptrk: bool = "true",
        /// Whether ISUPTRK dedicates it to a carrier.
        dedicated_to_carrier: bool = "false",
        /// DNLKUP in ISUPTRK.
        dn_lookup: bool = "false",
        /// RLTVAR in ISUPTRK: "none", "far" or "rel".
        release_link: Variant = r#""far""#,
        /// Whether table TOPSCOIN has COINTYPE CCF with CCFCNRET Y.
        returns_first_coin: bool = "true",
        /// Its type: "it" or "atc".
        kind: Kind = r#""atc""#,
        /// The OSNCCAP entry of every route list that reaches it: "no-selector", "off", "on", "sap-no-hold" or "sap-hold".
        route: Route = r#""sap-hold""#,
        /// INCCPN in table OCCINFO, for the carrier of an ATC group.
        sends_calling_number: bool = "true",
        /// ANI in table OCCINFO.
        sends_ani: bool = "true",
        /// PICIND in table OCCINFO.
        sends_carrier_selection: bool = "true",
        /// The carriers of its CICSET: empty without the option. Leave it out for SSET.
        cic_set: Vec<Number> = r#"["0288"]"#,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Product {
    #[serde(rename = "dms-100")]
    Dms100,
    Dms,
    Other,
}

/// Of release link trunking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Variant {
    None,
    Far,
    Rel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    It,
    Atc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Route {
    NoSelector,
    Off,
    On,
    SapNoHold,
    SapHold,
}

impl Datum for Product {}
impl Datum for Variant {}
impl Datum for Kind {}
impl Datum for Route {}

impl Profile {
    pub(crate) fn osnc<'a, T>(&'a self, node: PointCode, pick: impl Fn(&'a Office) -> Option<T>) -> Option<T> {
        self.of_node(node.into(), |data| pick(data.osnc.as_ref()?))
    }

    /// `None` where the profile leaves it to be inferred.
    pub(crate) fn is_operator_switch(&self, node: PointCode) -> Option<bool> {
        let names_another =
            || self.nodes().any(|data| data.osnc.as_ref().is_some_and(|office| office.operator_switch == Some(true)));
        self.osnc(node, |office| office.operator_switch).or_else(|| names_another().then_some(false))
    }
}
