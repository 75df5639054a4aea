//! What Signalling Info may hold (chapters 13 and 15), and whether it suits the port.

use trunkscope_dissectors::isup::Fault;
use trunkscope_dissectors::psn::{PriFault, Signalling};

use super::prelude::*;
use super::values::{Checker, require};

const PRI: u32 = 3;
const SETUP: Carried = Carried::Pri(12);

/// The PTS types, ISUP messages and PRI tags that each carrier may hold, in any version.
fn listed(carrier: Kind) -> (&'static [u8], &'static [M], &'static [u8]) {
    match carrier {
        Kind::Connect => (&[1, 2], &[M::IAM], &[12]),
        Kind::Disconnect => (&[], &[M::REL], &[4, 10]),
        Kind::Transmit => (
            &[1, 3, 4],
            &[M::IAM, M::ACM, M::ANM, M::REL, M::CPG, M::FAA, M::FAR, M::FRJ, M::PAM, M::RES, M::SUS],
            &[3, 10, 4, 1, 8, 2],
        ),
        Kind::NewCall => (&[], &[M::IAM], &[12]),
        Kind::OffHook => (&[], &[M::ANM], &[3]),
        Kind::OnHook => (&[], &[M::REL, M::RSC, M::SUS], &[4, 10]),
        _ => (&[5], &[M::ACM, M::CPG, M::COT, M::FAA, M::FAR, M::FRJ, M::PAM, M::RES, M::SUS], &[9, 1, 2, 8]),
    }
}

pub(super) fn check_contents(checker: &mut Checker<'_, '_>, p: &Parameter<'_>) {
    let (kind, signalling, size) = (checker.item.kind, Signalling::parse(p), p.content.len());
    let (carried, (pts, isup, pri)) = (signalling.carried(), listed(kind));
    require!(checker, p, Flawed, [PSN_13_32], size <= 412, "at most 412 bytes of Signalling Info", "{size}");
    let is_listed = match carried {
        Carried::Pts(0) | Carried::Unknown => return,
        Carried::Pts(spare @ 6..) => return checker.check_code(p, spare.into(), false),
        Carried::Pts(message) => pts.contains(&message),
        Carried::Isup(message) if message.names().is_none() => return,
        Carried::Isup(message) => isup.contains(&message),
        Carried::Pri(tag) => pri.contains(&tag),
    };
    let is_in_place = (kind != Kind::Transmit
        || require!(
            checker,
            p,
            Flawed,
            [PSN_4_35],
            carried != SETUP,
            "SETUP only in Connect",
            "it in Transmit_Siginfo"
        ))
        && require!(checker, p, Flawed, [PSN_13_30], is_listed, "a message that {kind} may carry", "{carried}");
    match &signalling {
        Signalling::Pts(_, parts) => parts.iter().for_each(|part| checker.check_parameter(part)),
        Signalling::Isup(isup) if is_in_place && !isup.is(M::PAM) => {
            let fault = isup.fault.filter(|fault| !matches!(fault, Fault::Unclosed { .. }));
            require!(
                checker,
                p,
                Flawed,
                [PSN_13_33],
                fault.is_none(),
                "a whole {carried}",
                "that {}",
                fault.map(|fault| fault.to_string()).unwrap_or_default()
            );
        }
        Signalling::Isup(_) => {}
        Signalling::Pri(pri) => {
            let seen = || pri.fault.map(|fault| fault.to_string()).unwrap_or_default();
            let _ = require!(
                checker,
                p,
                Flawed,
                [PSN_15_1],
                !matches!(pri.fault, Some(PriFault::Short { .. })),
                "the whole fixed part of {carried}",
                "{}",
                seen()
            ) && require!(
                checker,
                p,
                Flawed,
                [PSN_15_2],
                !matches!(pri.fault, Some(PriFault::Parameter(_))),
                "only the parameters of {carried}",
                "{}",
                seen()
            ) && require!(
                checker,
                p,
                Flawed,
                [PSN_15_3],
                pri.fault.is_none(),
                "a length within the parameter's range",
                "{}",
                seen()
            );
        }
    }
}

/// The streams of a primitive count together, whichever parameters hold them.
pub(super) fn check_streams(checker: &mut Checker<'_, '_>) {
    let (unit, mut total) = (checker.unit, 0);
    for p in unit
        .parameters
        .iter()
        .filter(|p| matches!(p.kind, P::ToOutpulse | P::Signalling) && !checker.item.reading.from_switch)
    {
        let signalling = (p.kind == P::Signalling).then(|| Signalling::parse(p));
        let streams: Vec<&Parameter<'_>> = match &signalling {
            Some(signalling) if matches!(signalling.carried(), Carried::Pts(1 | 2)) => signalling.streams().collect(),
            Some(_) => continue,
            None => vec![p],
        };
        total += streams.len();
        let is_whole = |stream: &&Parameter<'_>| {
            (1..=23).contains(&stream.digit_count()) && stream.signals().count() == stream.digit_count()
        };
        let holds = !streams.is_empty() && total <= 3 && streams.iter().all(is_whole);
        let counts: Vec<usize> = streams.iter().map(|stream| stream.digit_count()).collect();
        require!(
            checker,
            p,
            Flawed,
            [PSN_13_11],
            holds,
            "one to three streams of 1 to 23 digits",
            "{total} in all, with counts of {counts:?} here"
        );
    }
}

/// Judges a message against its port's signalling type. In a Connect, that is party B's.
pub(super) fn check_port(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link) -> bool {
    let (item, unit) = (context.item, context.unit);
    let of_group = |group: u16| link.groups.get(&group).copied();
    let known = match item.kind {
        Kind::NewCall => crate::switch::psn::signalling_type(unit).filter(|_| item.version > 1),
        Kind::Connect => unit.value(P::Destination, l::DESTINATION).and_then(|group| of_group(group as u16)),
        _ => item.port().and_then(|port| context.ports.agent(port).signalling.or(of_group(port.group))),
    };
    let Some(known) = known else { return true };
    let (site, carried) = (item.site().in_context(), unit.signalling().map(|signalling| signalling.carried()));
    let (stated, name) =
        (unit.value(P::Signalling, l::SIGNALLING_TYPE), |code: u32| ["PTS", "PTS", "SS7", "PRI"][code as usize & 3]);
    let mut holds = stated.is_none_or(|stated| {
        expect!(
            judge,
            site,
            [PSN_13_31],
            name(stated) == name(known),
            "signalling of the port's type",
            "{} for a {} port",
            name(stated),
            name(known)
        )
    });
    if item.kind == Kind::Connect && known == PRI {
        let has_setup = stated == Some(PRI) && matches!(carried, Some(SETUP | Carried::Unknown));
        holds &= expect!(judge, site, [PSN_4_28], has_setup, "SETUP in a Connect to a PRI trunk group", "none");
    }
    if unit
        .get(P::Mask)
        .is_some_and(|mask| [l::ASTERISK, l::OCTOTHORPE, l::BLUE_BOX].iter().any(|&tone| mask.is_set(tone)))
    {
        holds &= expect!(judge, site, [PSN_4_40], known != PRI, "no tone monitoring on a PRI port", "Monitor");
    }
    if item.version == 4
        && !item.reading.from_switch
        && (matches!(carried, Some(Carried::Pts(1..=3))) || unit.get(P::ToOutpulse).is_some())
    {
        holds &= expect!(
            judge,
            site,
            [PSN_20_6],
            known != 1,
            "neither outpulsing nor off-hook on a two-wire port",
            "one of them"
        );
    }
    holds
}
