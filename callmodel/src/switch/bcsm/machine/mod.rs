//! One call in one switch. It is told what messages show, in terms that name no protocol, and gives a step for each.

mod instructions;
mod legs;
mod reports;

pub(crate) use legs::LegEnding;
pub(crate) use reports::Report;
use trunkscope_dissectors::Time;

use super::half_call::Log;
use super::segment::Upcoming;
use super::{Fit, Half, HalfCall, Move, Parties, Point, Segment, Step};
use crate::tolerances::REACTION;

#[derive(Debug)]
pub(crate) struct Machine {
    segments: [Segment; 2],
    /// The segment that was set up last, of those that are left.
    latest: usize,
    has_second: bool,
    pub parties: Parties,
    /// The parties as they were before the latest instruction about them.
    earlier_parties: Parties,
    is_sure_of_parties: bool,
    had_third_party: bool,
    controller_left: bool,
    /// The leg from the caller, while the capture shows one.
    pub caller: Option<usize>,
    /// The leg that ended last. Once its circuit is idle, so is the call, unless something has kept it.
    clearing: Option<usize>,
    /// The call waits for service logic or is at a resource, so what the caller is told does not move it.
    is_held: bool,
    /// Until when a message may have been sent without knowing of the answer.
    answer_may_cross: Time,
    /// The relationship whose reports show the answer, unless a leg does.
    answer_reported_in: Option<usize>,
    /// The switch has taken the call for answered where its leg showed no answer. That is refused once.
    doubts_legs: bool,
    /// When a called party last answered, as far as the capture shows.
    pub answered_at: Option<Time>,
    /// When the called party left a caller who stayed, and who may since have dialled again unseen.
    called_party_left: Option<Time>,
    /// The point at which the call began to end: a terminating one only if the call waited there.
    pub released_in: Option<Point>,
    now: Time,
    upcoming: Upcoming,
    step: Step,
    log: Log,
}

impl Machine {
    /// `from_start` says whether the call began in view.
    pub(crate) fn new(from_start: bool, keeps_moves: bool) -> Machine {
        let first = Segment::new(if from_start { HalfCall::null } else { HalfCall::unknown });
        Machine {
            segments: [first, Segment::new(HalfCall::null)],
            latest: 0,
            has_second: false,
            parties: Parties::Two,
            earlier_parties: Parties::Two,
            is_sure_of_parties: true,
            had_third_party: false,
            controller_left: false,
            caller: None,
            clearing: None,
            is_held: false,
            answer_may_cross: Time::MIN,
            answer_reported_in: None,
            doubts_legs: false,
            answered_at: None,
            called_party_left: None,
            released_in: None,
            now: Time::MIN,
            upcoming: None,
            step: Step::default(),
            log: Log { moves: keeps_moves.then(Vec::new), ..Log::default() },
        }
    }

    pub(crate) fn segments(&self) -> &[Segment] {
        &self.segments[..1 + usize::from(self.has_second)]
    }

    /// The segment that was set up last, of those that are left.
    pub(crate) fn latest(&self) -> &Segment {
        &self.segments[self.latest]
    }

    /// The first segment that is not over, which stands for the whole call.
    pub(crate) fn first_live(&self) -> &Segment {
        self.segments().iter().find(|segment| !segment.originating.is_idle()).unwrap_or(&self.segments[0])
    }

    pub(crate) fn configuration(&self) -> u8 {
        self.parties.configuration(self.latest().originating.seems_answered())
    }

    pub(crate) fn sure_parties(&self) -> Option<Parties> {
        self.is_sure_of_parties.then_some(self.parties)
    }

    /// Whether the call has surely never had a third party.
    pub(crate) fn is_two_party(&self) -> bool {
        self.is_sure_of_parties && !self.had_third_party
    }

    pub(crate) fn is_over(&self) -> bool {
        self.segments.iter().all(|segment| segment.originating.is_idle())
    }

    pub(crate) fn take_moves(&mut self) -> Vec<Move> {
        self.log.moves.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Begins a step. `upcoming` is the detection point that the switch reports next, if it does so at once.
    pub(crate) fn begin(&mut self, now: Time, upcoming: Option<Point>) {
        (self.now, self.upcoming, self.log.assumed, self.log.jumped) = (now, upcoming, false, false);
        if self.called_party_left.take_if(|left| now > *left + REACTION).is_some() {
            self.segments[0].originating.widen();
        }
        self.step = Step {
            is_two_party: self.is_two_party(),
            configuration: self.is_sure_of_parties.then(|| self.configuration()),
            ..Step::default()
        };
    }

    pub(crate) fn finish(&mut self) -> Step {
        let assumed = if self.log.assumed { Fit::Inferred } else { Fit::Legal };
        Step { fit: self.step.fit.max(if self.log.jumped { Fit::Unknown } else { assumed }), ..self.step }
    }

    /// Says that the step fits no better than this.
    pub(crate) fn doubt(&mut self, fit: Fit) {
        self.step.fit = self.step.fit.max(fit);
    }

    /// Messages that could have moved the call anywhere are missing or cannot be read.
    pub(crate) fn lose_track(&mut self) {
        self.widen();
        self.is_sure_of_parties = false;
    }

    /// What is shown stays, but no later step can be refused for it.
    pub(crate) fn widen(&mut self) {
        for segment in &mut self.segments {
            segment.originating.widen();
            segment.terminating.widen();
        }
    }

    /// Makes the step one of this half call.
    fn concern(&mut self, index: usize, half: Half) -> (&mut Segment, &mut Log) {
        let segment = &mut self.segments[index];
        (self.step.segment, self.step.half, self.step.from) = (index as u8, Some(half), segment.half(half).at);
        self.log.segment = index as u8;
        (segment, &mut self.log)
    }

    fn each_segment(&mut self, act: impl Fn(&mut Segment, &mut Log)) {
        for (index, segment) in self.segments.iter_mut().enumerate() {
            self.log.segment = index as u8;
            act(segment, &mut self.log);
        }
    }

    fn note_release(&mut self) {
        let Segment { originating, terminating, .. } = self.first_live();
        let at = terminating.at.filter(|at| at.is_detection_point()).or(originating.at);
        // A call with three parties waits at O_Disconnect to hear whether it is over.
        let at = at.map(|at| if at == Point::ODisconnect { Point::OActive } else { at });
        self.released_in = self.released_in.or(at.filter(|&at| at != Point::ONull));
    }

    /// The call goes on, whatever had begun to end it.
    fn revive(&mut self) {
        (self.released_in, self.clearing, self.called_party_left) = (None, None, None);
    }

    fn open_second_segment(&mut self) {
        self.log.segment = 1;
        self.segments[1].go_idle(&mut self.log);
        (self.segments[1].leg, self.latest, self.has_second) = (None, 1, true);
    }
}
