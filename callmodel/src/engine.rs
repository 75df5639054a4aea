//! The model as a whole: it takes a capture's messages in order and gives calls and a report.

mod budget;
mod interruptions;

use std::collections::BTreeMap;
use std::time::Duration;

use trunkscope_dissectors::isup::Isup;
use trunkscope_dissectors::{Body, Content, Envelope, LinkEvent, Loss, Message, Notice, PointCode, Sink, Time};

use crate::audit::{Coverage, Ledger, Mark, Notices};
use crate::call::{CallRef, Calls};
use crate::circuit::Circuits;
use crate::hardware::Pools;
use crate::join::Joins;
use crate::network::{Appraisal, Network};
use crate::service::{self, Court, Transactions};
use crate::tops::{self, Operators};
use crate::{Call, Dialect, Families, Family, Helper, Observation, Profile, Report, limits, psn};

/// Probes that merge several inputs misorder frames by less than this. A longer step back is a change of clock.
const CLOCK_JITTER: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    pub profile: Profile,
    /// Exactly the families to apply. With `None` they are detected.
    pub families: Option<Families>,
    /// Dialects chosen for this run. They outrank the profile's.
    pub dialects: BTreeMap<PointCode, Dialect>,
    /// The bytes that the model may hold, 2 GiB by default. Past them it forgets its oldest state, gives a notice, and
    /// lets no requirement pass.
    pub memory_budget: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        let (profile, families, dialects) = Default::default();
        Settings { profile, families, dialects, memory_budget: limits::MEMORY_BUDGET }
    }
}

impl Settings {
    pub(crate) fn allows(&self, family: Family) -> bool {
        self.families.is_none_or(|families| families.contains(family))
    }
}

/// What every part of the model reads and writes.
#[derive(Clone, Debug, Default)]
pub(crate) struct World {
    pub settings: Settings,
    pub calls: Calls,
    pub joins: Joins,
    pub ledger: Ledger,
    pub coverage: Coverage,
    pub network: Network,
    pub notices: Notices,
    pub court: Court,
    pub operators: Operators,
    pub pools: Pools,
    pub families_seen: Families,
    /// Whether a limit has kept something from being judged, in which any requirement may have been broken.
    pub has_unjudged: bool,
    /// The time of the capture's first frame.
    pub started: Time,
    /// The latest time that the capture has reached.
    pub now: Time,
}

impl World {
    fn set(&mut self, settings: Settings) {
        self.court.bench(&self.coverage).settings = settings.clone();
        self.settings = settings;
    }
}

/// Feed it as a [`Sink`]. Messages are numbered from 0 in the order in which it gets them.
#[derive(Debug)]
pub struct Engine {
    world: World,
    circuits: Circuits,
    transactions: Transactions,
    psn: psn::Switches,
    frames: u64,
    messages: u64,
    clock_runs: bool,
    meter: budget::Meter,
    /// Calls that are over, until `take_ended`. `None` if nobody wants them.
    ended: Option<Vec<Call>>,
}

impl Engine {
    /// An engine that forgets each call once it is judged, so that its memory stays flat.
    pub fn new(settings: Settings) -> Engine {
        let mut world = World::default();
        world.set(settings);
        Engine {
            world,
            circuits: Circuits::default(),
            transactions: Transactions::default(),
            psn: psn::Switches::default(),
            frames: 0,
            messages: 0,
            clock_runs: false,
            meter: budget::Meter::default(),
            ended: None,
        }
    }

    /// An engine that keeps each ended call until [`Engine::take_ended`] fetches it.
    pub fn keeping_calls(settings: Settings) -> Engine {
        Engine { ended: Some(Vec::new()), ..Engine::new(settings) }
    }

    /// The calls that have become final since the last time, in no particular order.
    pub fn take_ended(&mut self) -> Vec<Call> {
        self.ended.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Shows each call that is not final yet and has changed since the last time.
    pub fn visit_changed(&mut self, mut visit: impl FnMut(&Call)) {
        let calls = &mut self.world.calls;
        let unsettled = self.world.joins.first_unsettled();
        for call in calls.all().into_iter().take_while(|call| call.serial() < unsettled) {
            if calls.take_changed(call)
                && let Some(call) = calls.export(call)
            {
                visit(&call);
            }
        }
    }

    #[inline]
    fn advance(&mut self, time: Time) {
        if !self.clock_runs {
            (self.clock_runs, self.world.started, self.world.now) = (true, time, time);
        }
        if time > self.world.now {
            self.world.now = time;
            self.world.joins.settle(&mut self.world.calls, time);
            self.circuits.expire_timers(&mut self.world);
            self.psn.advance(&mut self.world);
            while let Some(call) = self.world.calls.next_over(time) {
                self.close(call);
            }
        } else if time + CLOCK_JITTER < self.world.now {
            self.step_back(time);
        }
    }

    #[cold]
    fn step_back(&mut self, time: Time) {
        let seconds = self.world.now.seconds_after(time);
        let text = format!("The clock steps back by {seconds:.3} s, so what spans the step is inconclusive.");
        self.world.notices.add(Notice { frame: self.frames + 1, text });
        self.world.coverage.lost(None, time, self.world.now);
        self.world.now = time;
    }

    fn close(&mut self, call: CallRef) {
        let (messages, is_full) = self.world.calls.get(call).map_or((0, false), |it| (it.events().len(), it.is_full()));
        self.charge_judging(messages);
        let world = &mut self.world;
        if is_full {
            world.has_unjudged = true;
            world.notices.once("messages per call", self.frames, || {
                format!(
                    "A call has more than the limit of {} messages or {} MiB; the rest are left out of it.",
                    limits::MESSAGES_PER_CALL,
                    limits::BYTES_PER_CALL >> 20
                )
            });
        }
        interruptions::note(world, call);
        tops::judge(world, call);
        self.psn.judge_call(world, call);
        if let Some(ended) = &mut self.ended {
            ended.extend(world.calls.export(call));
        }
        service::judge(world, call);
        world.calls.remove(call);
    }

    /// The capture has ended: every call becomes final, and timers that still run are left unsettled.
    pub fn finish(&mut self) -> Report {
        self.world.joins.settle(&mut self.world.calls, Time::MAX);
        self.circuits.abandon_timers(&mut self.world);
        self.psn.finish(&mut self.world);
        for call in self.world.calls.all() {
            self.close(call);
        }
        let ledger = std::mem::take(&mut self.world.ledger);
        self.report_from(ledger, std::mem::take)
    }

    /// The report as it would be if the capture ended now. Later frames can add findings, and withdraw one that a loss
    /// turns out to explain. Beyond [`limits::PREVIEWED_CALLS`] open calls, or with half the memory budget in
    /// use, only those that are over are judged.
    pub fn report_so_far(&mut self) -> Report {
        if self.world.calls.open() > limits::PREVIEWED_CALLS || self.meter.held > self.budget() / 2 {
            return self.report_from(self.world.ledger.clone(), |ledger| ledger.clone());
        }
        self.world.court.wait();
        let Engine { world, circuits, psn, frames, messages, .. } = self;
        let (world, circuits, psn) = (world.clone(), circuits.clone(), psn.clone());
        Engine { world, circuits, psn, frames: *frames, messages: *messages, ..Engine::new(Settings::default()) }
            .finish()
    }

    /// Judges what comes from now on by other settings.
    pub fn change_settings(&mut self, settings: Settings) {
        self.world.set(settings);
        self.meter = budget::Meter::default();
    }

    fn report_from(&mut self, mut ledger: Ledger, take: fn(&mut Ledger) -> Ledger) -> Report {
        let world = &mut self.world;
        world.coverage.set_half_seen(self.circuits.half_seen());
        let mut report = Report {
            frames: self.frames,
            messages: self.messages,
            calls: world.calls.count(),
            families: world.families_seen.iter().filter(|&family| world.settings.allows(family)).collect(),
            notices: world.notices.as_slice().to_vec(),
            ..Report::default()
        };
        let bench = world.court.bench(&world.coverage);
        ledger.merge(take(&mut bench.ledger));
        bench.switches.conclude(&world.settings, &mut ledger, &mut report);
        report.pools = [&bench.pools, &world.pools].map(|pools| pools.report(&world.settings.profile)).concat();
        self.psn.conclude(&world.settings, &mut ledger, &mut report);
        world.operators.conclude(&world.settings.profile, &mut ledger, &mut report);
        budget::withhold_passes(world, &mut ledger, &mut report);
        ledger.renumber(|serial| world.calls.number(serial));
        report.conclude(ledger, &self.appraise(), &self.world.settings.profile);
        tops::mark_inferred_roles(&mut report);
        report
    }

    fn appraise(&self) -> Appraisal<'_> {
        let world = &self.world;
        world.network.appraise(&world.coverage, self.frames, (world.started, world.now))
    }

    /// The outages, changeovers, congestion, bursts of retransmission and probe loss so far, in capture order.
    pub fn observations(&self) -> Vec<Observation> {
        self.appraise().observations(|serial| self.world.calls.number(serial))
    }

    /// As [`Sink::message`], for a caller that has kept only the payload.
    pub fn take(&mut self, envelope: &Envelope, payload: &[u8]) {
        self.advance(envelope.time);
        let mark = Mark { message: self.messages, frame: envelope.frame, time: envelope.time };
        self.messages += 1;
        self.charge_message(envelope.frame, payload.len());
        match envelope.content {
            Content::Isup => {
                self.circuits.take(&mut self.world, mark, envelope, &Isup::parse(payload, envelope.variant()))
            }
            _ => self.take_service_message(mark, envelope, payload),
        }
    }

    #[inline(never)]
    fn take_service_message(&mut self, mark: Mark, envelope: &Envelope, payload: &[u8]) {
        let message = Message::parse(envelope, payload);
        match &message.body {
            Body::Tcap(sccp, tcap) => self.transactions.take(&mut self.world, mark, &message, sccp, tcap),
            Body::Psn(datagram) => self.psn.take(&mut self.world, mark, &message, datagram),
            _ => {}
        }
    }

    /// The thread on which calls are judged. It has time for other short jobs, but one that waits holds the engine up.
    #[doc(hidden)]
    pub fn helper(&mut self) -> &mut Helper {
        &mut self.world.court.helper
    }

    /// Gets ready for the next few dozen messages. It only saves time.
    #[doc(hidden)]
    pub fn foresee(&mut self, messages: &[(&Envelope, &[u8])]) {
        self.circuits.foresee(&self.world.calls, messages, self.world.now);
    }
}

impl Sink for Engine {
    fn message(&mut self, envelope: &Envelope, carrier: &[u8]) {
        self.take(envelope, envelope.payload.of(carrier));
    }

    #[inline]
    fn frame_seen(&mut self, frame: u64, time: Time) {
        self.advance(time);
        self.frames = frame;
    }

    fn notice(&mut self, notice: Notice) {
        self.world.notices.add(notice);
    }

    fn loss(&mut self, loss: Loss) {
        self.world.coverage.lost(loss.link, loss.from, loss.to);
    }

    fn link_event(&mut self, event: LinkEvent) {
        self.world.network.take(&event, &mut self.world.coverage);
    }
}
