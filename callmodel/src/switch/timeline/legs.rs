//! The ISUP side of a timeline.

use trunkscope_dissectors::ain::{Op, Remote, Role};
use trunkscope_dissectors::isup::{Isup, MessageType as M, ParameterCode};
use trunkscope_dissectors::{Envelope, PointCode};

use super::{CallTimeline, Package};
use crate::Leg;
use crate::audit::FindingSite;
use crate::position::MessagePosition;
use crate::scan::{Keep, Marked, Scan};
use crate::switch::bcsm::Input;
use crate::tolerances::SERVICE_CROSSING;

/// One well-formed ISUP message.
pub(crate) struct Signal<'a> {
    pub position: MessagePosition,
    pub leg: usize,
    pub sender: PointCode,
    pub receiver: PointCode,
    pub kind: M,
    pub isup: Isup<'a>,
    /// By the switch of the timeline.
    pub is_sent: bool,
    pub is_received: bool,
    /// Whether its leg ended in its frame.
    pub ends_leg: bool,
    /// Whether its circuit took it, and is idle after it.
    pub accepted: bool,
    pub leaves_idle: bool,
    /// The event that it is to the switch model. It is filled in only for a call that has had events armed.
    pub met: Option<Input>,
}

impl Marked for Signal<'_> {
    #[inline]
    fn position(&self) -> MessagePosition {
        self.position
    }
}

impl<'a> Signal<'a> {
    #[inline]
    pub(crate) fn new(
        position: MessagePosition,
        leg: usize,
        envelope: &Envelope,
        isup: Isup<'a>,
    ) -> Option<Signal<'a>> {
        let (label, kind) = (envelope.label()?, isup.message_type.filter(|_| isup.fault.is_none())?);
        Some(Signal {
            position,
            leg,
            sender: label.origin(),
            receiver: label.destination(),
            kind,
            isup,
            is_sent: false,
            is_received: false,
            ends_leg: false,
            accepted: false,
            leaves_idle: false,
            met: None,
        })
    }

    pub(crate) fn site(&self) -> FindingSite {
        FindingSite::new(self.position, self.sender).at(self.isup.type_span())
    }

    /// At a parameter, or at the message type if it lacks that.
    pub(crate) fn at(&self, code: ParameterCode) -> FindingSite {
        self.isup.parameter(code).map_or(self.site(), |parameter| self.site().at(parameter.span))
    }

    pub(crate) fn remote(&self) -> Option<Remote<'a>> {
        Remote::of(&self.isup)
    }

    pub(crate) fn is_after(&self, position: MessagePosition) -> bool {
        self.position.message > position.message
    }

    pub(crate) fn is_answer(&self) -> bool {
        matches!(self.kind, M::ANM | M::CON)
    }

    pub(crate) fn says_free(&self) -> bool {
        let status = self.isup.first_octet(ParameterCode::BACKWARD_INDICATORS).map(|octet| octet >> 2 & 3);
        self.kind == M::ACM && status == Some(1)
    }
}

impl<'s, 'a, K: Keep<'s, Signal<'a>> + Clone> Scan<'s, Signal<'a>, K> {
    pub(crate) fn of_kind(self, kind: M) -> Scan<'s, Signal<'a>, impl Keep<'s, Signal<'a>> + Clone> {
        self.keyed(|signal| signal.kind.0.into(), kind.0.into())
    }
}

impl Package<'_> {
    fn bears_on_route(&self) -> bool {
        let bears = self.op.role() == Role::Instruction && self.op != Op::CancelResourceEvent
            || self.op.is_error()
            || self.after.request == Some(self.index as u16)
            || self.op == Op::Close && !self.from_switch;
        bears && self.op != Op::CallInfoFromResource
    }
}

impl<'a> CallTimeline<'a> {
    pub(crate) fn on_leg<'s>(&'s self, leg: usize) -> Scan!('s, Signal<'a>, 'a) {
        self.signals.iter().keyed(|signal| signal.leg as u32, leg as u32)
    }

    /// The IAM that brought the call to the switch.
    pub(crate) fn incoming(&self) -> Option<&Signal<'a>> {
        self.signals.iter().find(|signal| signal.kind == M::IAM && signal.is_received)
    }

    /// The IAMs that the switch sent.
    pub(crate) fn outgoing<'s>(&'s self) -> Scan!('s, Signal<'a>, 'a) {
        self.signals.iter().filter(|signal| signal.kind == M::IAM && signal.is_sent)
    }

    pub(crate) fn leg(&self, signal: &Signal<'_>) -> &'a Leg {
        &self.legs[signal.leg]
    }

    /// Whether it shows the called party to be alerted. With a cause on the leg, the far end is playing a treatment.
    pub(crate) fn is_ringing(&self, acm: &Signal<'_>) -> bool {
        let is_treatment =
            |signal: &&Signal<'_>| matches!(signal.kind, M::ACM | M::CPG) && signal.isup.cause().is_some();
        acm.says_free() && !self.on_leg(acm.leg).filter(is_treatment).any(|signal| signal.sender == acm.sender)
    }

    /// Whether the answer came so soon after the ACM that the switch may have gone straight to it.
    pub(crate) fn is_answered_at_once(&self, acm: &Signal<'_>) -> bool {
        self.leg(acm).answered.is_some_and(|at| at <= acm.position.time + SERVICE_CROSSING)
    }

    /// The latest package before an outgoing IAM that bears on where it goes.
    pub(crate) fn cause_of(&self, iam: &Signal<'_>) -> Option<&Package<'a>> {
        self.packages.iter().not_after(iam.position).rfind(|package| package.bears_on_route())
    }

    /// The outgoing IAMs that follow a package before anything else could have caused them.
    pub(crate) fn caused_by<'s>(&'s self, package: &Package<'_>) -> Scan!('s, Signal<'a>, 'a) {
        let next = if package.bears_on_route() {
            self.later(package).find(|later| later.bears_on_route()).map(|next| next.position)
        } else {
            Some(package.position)
        };
        let iams = self.outgoing().after(package.position);
        match next {
            Some(next) => iams.not_after(next),
            None => iams,
        }
    }

    pub(crate) fn is_peripheral_leg(&self, leg: usize) -> bool {
        self.peripheral_legs.contains(&leg)
    }

    /// The legs from the switch to called parties.
    pub(crate) fn called_legs(&self) -> impl DoubleEndedIterator<Item = &'a Leg> + Clone + use<'_, 'a> {
        self.outgoing().filter(|iam| !self.is_peripheral_leg(iam.leg)).map(|iam| self.leg(iam))
    }

    /// The RELs by which parties, and not peripherals, have left the switch.
    pub(crate) fn departures<'s>(&'s self) -> Scan!('s, Signal<'a>, 'a) {
        let releases =
            self.signals.iter().filter(|signal| signal.kind == M::REL && signal.is_received && signal.ends_leg);
        releases.filter(|signal| !self.is_peripheral_leg(signal.leg))
    }

    /// Whether the caller may have started a new call on the same circuit between two packages. It need not be reported.
    pub(crate) fn may_have_reoriginated(&self, from: &Package<'_>, to: &Package<'_>) -> bool {
        use trunkscope_dissectors::ain::ext::REORIG_CALL;
        let between = |time| from.position.time <= time && time <= to.position.time;
        let says_so = |package: &Package<'_>| {
            package.is_trigger() && (package.op == Op::OMidCall || package.extensions().has(REORIG_CALL))
        };
        self.packages.range(from.index + 1..=to.index).any(says_so)
            || self
                .called_legs()
                .any(|leg| leg.end.is_some_and(|end| between(end.time) && (leg.answered.is_some() || end.by_caller)))
    }

    /// When the last leg at the switch ended, if the caller's was captured and all have.
    pub(crate) fn released(&self) -> Option<&Signal<'a>> {
        let own = |leg: &&Leg| leg.from == self.switch || leg.to == self.switch;
        let over = self.incoming().is_some() && self.legs.iter().filter(own).all(|leg| !leg.is_live());
        // A transferred call outlives its caller, perhaps on trunks that are not captured.
        let over = over
            && (self.packages.iter().all(|package| package.op != Op::OriginateCall) || self.called_legs().count() >= 2);
        over.then(|| {
            self.signals.iter().rfind(|signal| signal.kind == M::REL && (signal.is_sent || signal.is_received))
        })?
    }
}
