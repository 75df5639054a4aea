//! Polling, the arbitrator and the heartbeat (chapters 2 and 6).

use super::prelude::*;
use super::{seconds, undelivered};
use crate::switch::psn::named_arbitrator;

/// The longest heartbeat wait time, and a second.
const LONGEST_SILENCE: Duration = Duration::from_secs(31);
/// Three contacts, three tries of 60 s each, and our deadline.
const LONGEST_CYCLE: Duration = Duration::from_secs(545);

/// Whether a Set_IP_Address for the arbitrator crosses this message.
fn is_changing(context: PsnContext<'_>) -> bool {
    context
        .log
        .of_link(context.now() - SERVICE_CROSSING, context.now() + SERVICE_CROSSING)
        .any(|other| other.kind == Kind::SetAddress)
}

pub(super) fn check_primitive(
    judge: &mut LossJudge<'_>,
    context: PsnContext<'_>,
    outcome: Outcome,
    link: &mut Link,
    watches: &mut Watches,
) {
    let (item, now) = (context.item, context.now());
    if outcome == Outcome::Confirmed
        && item.expected_outcome <= ExpectedOutcome::Flawed
        && link.versions.0 >> item.version & 1 == 0
    {
        link.versions.0 |= 1 << item.version;
        let site = item.success.map_or(item.site(), |reply| item.at_reply(&reply));
        expect!(
            judge,
            site,
            [PSN_12_2],
            link.versions.0.count_ones() != 4,
            "at most three SPI versions at one time",
            "a fourth confirmed"
        );
    }
    if !matches!(outcome, Outcome::Confirmed | Outcome::Presumed) {
        return;
    }
    let named = named_arbitrator(item, context.unit);
    if item.kind == Kind::Heartbeat {
        check_heartbeat(judge, context, link);
        [PSN_6_3, PSN_6_4].into_iter().for_each(|rule| judge.count_chance(rule));
    } else if let Some(home) = named {
        check_change(judge, context, link, home);
    }
    if named.is_some()
        || item.kind == Kind::Heartbeat && (link.arbitrator.is_none() || link.is_arbitrator(*item.scu.ip()))
    {
        let (host, wait) =
            (named.map_or(item.scu, |home| home.address), context.office.get(|psn| psn.heartbeat_wait_time));
        watches.add(item, LONGEST_SILENCE, Due::Heartbeat(PSN_6_1, *host.ip()));
        wait.into_iter().for_each(|wait| watches.add(item, wait.0 + SECOND, Due::Heartbeat(PSN_6_2, *host.ip())));
        watches.add(item, LONGEST_SILENCE + SECOND * 4, Due::Polling);
        let silence = link.beat.filter(|_| item.kind == Kind::Heartbeat).map(|beat| now.since(beat.time));
        for (rule, limit) in [(PSN_6_1, Some(LONGEST_SILENCE)), (PSN_6_2, wait.map(|wait| wait.0 + SECOND))] {
            if silence.zip(limit).is_some_and(|(silence, limit)| silence <= limit) {
                judge.held(rule);
            }
        }
    }
}

fn check_heartbeat(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &mut Link) {
    let (host, now) = (*context.item.scu.ip(), context.now());
    let stopped = link.beaters.iter().find(|beater| beater.0 == host).map(|beater| beater.1);
    if now <= context.started + LONGEST_SILENCE || link.arbitrator.is_none() {
        // It may be a former arbitrator that was replaced before the capture.
        if stopped.is_none() {
            link.note_beater(host);
        }
        return;
    }
    if let Some(arbitrator) = link.arbitrator.filter(|_| link.polling.is_none() && !is_changing(context)) {
        let undelivered_stop = stopped
            .flatten()
            .map_or(Loss::RuledOut, |sent| Loss::of_event("a Stop_Heartbeat lost on its way to the SCU", sent));
        let (holds, address) = (
            link.is_arbitrator(host) || stopped.is_some_and(|stopped| stopped.is_none_or(|time| now < time + SECOND)),
            arbitrator.home.address.ip().to_owned(),
        );
        expect!(
            judge,
            context.site().unless(context.lost_arbitrator(link, host)).unless(undelivered_stop),
            [PSN_2_13],
            holds,
            "Heartbeat only from the arbitrator {address}",
            "one from {host}"
        );
    }
}

fn check_change(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link, home: crate::switch::psn::Home) {
    let (item, now) = (context.item, context.now());
    if link.polling.is_some() {
        judge.held(PSN_3_23);
    }
    let mut require = |rule, event: Kind, host: std::net::Ipv4Addr, to_any: bool| {
        let came = context
            .log
            .of_link(now, now + DEADLINE)
            .any(|other| other.kind == event && (to_any || *other.scu.ip() == host));
        let site = item.site().calls_for(event.name(), item.switch, Node::Host(host), now + DEADLINE);
        if came || !context.log.excuses(item) {
            expect!(judge, Claim::of_silence(site, true), [rule], came, "{event} for {host}", "none within 5 s");
        }
    };
    if item.version.min(home.version) < 2 || item.class != Some(Class::Admin) {
        return;
    }
    if context.unit.value(P::SendAgentData, l::SEND_AGENT_DATA) == Some(1)
        && (link.has_routes || context.log.of_link(now, now + DEADLINE).any(|other| other.kind == Kind::AgentData))
    {
        require(PSN_3_20, Kind::AgentData, *home.address.ip(), true);
    }
    if let Some(old) = link
        .arbitrator
        .filter(|old| old.can_be_stopped && link.known_since.is_some() && old.home.address.ip() != home.address.ip())
    {
        require(PSN_3_21, Kind::StopHeartbeat, *old.home.address.ip(), false);
    }
}

pub(super) fn check_event(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &mut Link, watches: &mut Watches) {
    let (item, now, site) = (context.item, context.now(), context.site());
    let highest = item.highest_version;
    if highest != link.versions.1 || item.kind == Kind::InService {
        link.versions =
            (if link.versions.1 == 0 && item.kind != Kind::InService { link.versions.0 } else { 0 }, highest);
    }
    match item.kind {
        Kind::InService => check_poll(judge, context, link, watches),
        Kind::StopHeartbeat if link.known_since.is_some_and(|known| now > known + DEADLINE) => {
            let host = item.scu.ip();
            let is_early = context.log.of_link(now, now + SERVICE_CROSSING).any(|other| other.kind == Kind::SetAddress);
            let mut changes = link.former.iter().zip(link.former.iter().skip(1).chain(&link.arbitrator));
            let holds = is_early
                || changes.any(|(old, new)| {
                    old.home.address.ip() == host
                        && old.home.address != new.home.address
                        && now <= old.home.until + DEADLINE
                });
            expect!(
                judge,
                site.unless(context.lost_arbitrator(link, *host)),
                [PSN_3_22],
                holds,
                "Stop_Heartbeat only for an arbitrator just replaced",
                "one for {host}"
            );
        }
        Kind::NewCall if link.epoch.is_some() && !is_changing(context) => {
            expect!(
                judge,
                site.unless(context.lost_first_arbitrator(link)),
                [PSN_2_14],
                link.restarted.is_none(),
                "no call before the restarted switch has an arbitrator",
                "New_Call"
            );
            let Some(arbitrator) = link.arbitrator.filter(|_| link.known_since.is_some()) else { return };
            let (address, version) = (arbitrator.home.address, arbitrator.home.version);
            let site = || {
                site.unless(undelivered(Some(arbitrator.since), arbitrator.taken))
                    .unless(context.lost_arbitrator(link, *item.scu.ip()))
            };
            expect!(
                judge,
                site(),
                [PSN_2_10],
                item.scu == address,
                "New_Call at the arbitrator {address}",
                "it at {}",
                item.scu
            );
            if version == item.version || (highest.saturating_sub(2)..=highest).contains(&version) {
                expect!(
                    judge,
                    site(),
                    [PSN_12_3],
                    item.version == version,
                    "New_Call in the arbitrator's SPI version {version}",
                    "version {}",
                    item.version
                );
            }
        }
        _ => {}
    }
}

fn check_poll(judge: &mut LossJudge<'_>, context: PsnContext<'_>, link: &Link, watches: &mut Watches) {
    let (item, now, site, office) = (context.item, context.now(), context.site(), context.office);
    let Some(reason @ 2..=5) = item.instruction else { return };
    let earlier = link.last_poll.filter(|poll| poll.1 == reason);
    let previous = earlier.filter(|_| link.polling.is_some()).map(|poll| (now.since(poll.0.time), poll.2));
    if let Some((gap, _)) = previous {
        expect!(
            judge,
            site,
            [PSN_2_8],
            gap >= SECOND.mul_f64(0.9),
            "at least a second between polls",
            "{}",
            seconds(gap)
        );
    } else {
        watches.add(item, LONGEST_CYCLE, Due::Arbitrator);
    }
    check_contacts(judge, context, link, previous, watches);
    if let Some(is_enabled) = office.get(|psn| psn.polling) {
        let is_answered = |arbitrator: crate::switch::psn::Arbitrator| {
            arbitrator.taken && (SERVICE_CROSSING..=SECOND * 60).contains(&now.since(arbitrator.since))
        };
        let repeats = reason != 5 && earlier.is_some() && link.arbitrator.is_some_and(is_answered);
        expect!(
            judge,
            site,
            [PSN_6_5],
            is_enabled && !repeats,
            "polling only while it is enabled and unanswered",
            "In_Service"
        );
    }
    let Some(beat) = link.beat.filter(|_| reason == 5 && link.polling.is_none() && link.arbitrator.is_some()) else {
        return;
    };
    judge.held(PSN_6_3);
    if let Some(wait) = office.get(|psn| psn.heartbeat_wait_time).filter(|_| now > beat.time + SERVICE_CROSSING) {
        let (silence, wait) = (now.since(beat.time), wait.0);
        expect!(
            judge,
            site.unless(undelivered(Some(beat.time), false)),
            [PSN_6_4],
            silence >= wait.mul_f64(0.9),
            "heartbeat failure only after {wait:?} of silence",
            "it after {}",
            seconds(silence)
        );
    }
}

fn check_contacts(
    judge: &mut LossJudge<'_>,
    context: PsnContext<'_>,
    link: &Link,
    previous: Option<(Duration, std::net::SocketAddrV4)>,
    watches: &mut Watches,
) {
    let (item, office) = (context.item, context.office);
    let Some(contacts) = office.get(|psn| psn.contacts.as_ref()) else { return };
    let place = |address| contacts.iter().position(|contact| contact.address == address);
    let (this, last) = (place(item.scu), previous.and_then(|(gap, address)| Some((gap, place(address)?))));
    // A missing poll leaves a pause as long as two contacts have.
    let shortest = contacts.iter().map(|contact| contact.retry_time.0).min().unwrap_or_default();
    let has_room = last.is_none_or(|(gap, last)| gap >= (contacts[last].retry_time.0 + shortest).mul_f64(0.9));
    let lost_poll = Loss::of_event("a lost In_Service", context.now()).ruled_out_if(this.is_none() || !has_room);
    let in_order = match (this, last) {
        (None, _) => false,
        (Some(this), Some((gap, last))) => {
            (this == last || this == (last + 1) % contacts.len()) && gap >= contacts[last].retry_time.0.mul_f64(0.9)
        }
        (Some(this), None) => this == 0 || previous.is_some() || link.known_since.is_none(),
    };
    expect!(
        judge,
        context.site().unless(lost_poll),
        [PSN_2_7],
        in_order,
        "the contacts of table SCUADDR in turn, each for its retry time",
        "In_Service at {} out of turn",
        item.scu
    );
    if let Some((this, pause)) =
        this.zip(office.get(|psn| psn.inter_poll_time)).filter(|_| office.get(|psn| psn.polling) != Some(false))
    {
        watches.add(item, (contacts[this].retry_time.0 + pause.0).mul_f64(1.1) + DEADLINE, Due::NextPoll);
        if previous.is_some() {
            judge.held(PSN_2_9);
        }
    }
}
