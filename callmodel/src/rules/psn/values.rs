//! The parameters that a message may carry and the values that they may take (chapters 13, 16 and 18).

use super::prelude::*;
use super::{Format, signalling};
use crate::switch::psn::{Control, changes_switch_id};

/// Judges one message's values, and keeps the worst that they do to it.
pub(super) struct Checker<'a, 'j> {
    pub judge: &'a mut Judge<'j>,
    pub item: &'a Item,
    pub unit: &'a Unit<'a>,
    pub office: Office<'a>,
    pub expected_outcome: ExpectedOutcome,
}

/// As `expect!`, at a parameter. A fault gives the message the outcome named, but one in an optional parameter is a mere flaw.
macro_rules! require {
    ($checker:expr, $parameter:expr, $expected_outcome:ident, $($rest:tt)+) => {{
        let holds = expect!($checker.judge, $checker.item.site().at($parameter.span()), $($rest)+);
        if !holds {
            $checker.expected_outcome = $checker.expected_outcome.max(if $parameter.id.is_some() { ExpectedOutcome::$expected_outcome.min(ExpectedOutcome::Flawed) } else { ExpectedOutcome::$expected_outcome });
        }
        holds
    }};
}
pub(super) use require;

impl Format {
    pub(crate) fn check_values(
        &mut self,
        judge: &mut Judge<'_>,
        item: &Item,
        unit: &Unit<'_>,
        office: Office<'_>,
    ) -> ExpectedOutcome {
        let mut checker = Checker { judge, item, unit, office, expected_outcome: ExpectedOutcome::Sound };
        for (index, parameter) in unit.parameters.iter().enumerate().take(80) {
            // An error may repeat a bad value.
            let is_quoted = matches!(item.kind, Kind::Error | Kind::ScuError) && parameter.id.is_some();
            if parameter.id.is_none_or(|id| checker.check_presence(parameter, id, index)) && !is_quoted {
                checker.check_parameter(parameter);
            }
        }
        signalling::check_streams(&mut checker);
        if item.kind == Kind::ResetSwitch {
            let count = unit.all(P::Service).count().saturating_sub(1);
            let holds = expect!(
                checker.judge,
                item.site(),
                [PSN_13_26],
                count <= 20,
                "at most 20 addresses to reset",
                "{count}"
            );
            checker.flaw_unless(holds);
        }
        self.switch_id_changed |= item.kind == Kind::AgentData && changes_switch_id(unit);
        let given = office
            .get(|psn| psn.switch_id)
            .filter(|&id| id <= 127 && item.kind == Kind::NewCall && !self.switch_id_changed);
        if let Some((id, parameter)) = given.zip(unit.get(P::Switch)) {
            require!(
                checker,
                parameter,
                Flawed,
                [PSN_22_2],
                parameter.switch_id() == id,
                "switch ID {id}",
                "{}",
                parameter.switch_id()
            );
        }
        checker.expected_outcome
    }
}

impl Checker<'_, '_> {
    fn flaw_unless(&mut self, holds: bool) {
        self.expected_outcome =
            self.expected_outcome.max(if holds { ExpectedOutcome::Sound } else { ExpectedOutcome::Flawed });
    }

    /// Whether an optional parameter belongs here.
    fn check_presence(&mut self, parameter: &Parameter<'_>, id: u8, index: usize) -> bool {
        let (item, kind, name) = (self.item, self.item.kind, parameter.kind.name());
        let is_listed = require!(
            self,
            parameter,
            Tolerated,
            [PSN_4_42],
            parameter.kind != P::Unknown,
            "only defined parameters",
            "identifier {id}"
        ) && (kind != Kind::Bridge
            || item.version > 3
            || require!(
                self,
                parameter,
                Flawed,
                [PSN_4_14],
                !matches!(id, 2 | 20),
                "neither billing nor an address in a Bridge of this version",
                "{name}"
            ))
            && require!(
                self,
                parameter,
                Flawed,
                [PSN_13_1],
                kind.may_carry(id),
                "only the parameters of {kind}",
                "{name}"
            );
        if is_listed && !item.reading.from_switch {
            let is_twin = |other: &&Parameter<'_>| {
                other.id == Some(id) && (other.port(), other.target()) == (parameter.port(), parameter.target())
            };
            let allowed = match parameter.kind {
                P::Service if kind == Kind::ResetSwitch => usize::MAX,
                // More than three streams is a fault of its own.
                P::ToOutpulse => usize::MAX,
                P::Signalling
                    if matches!(
                        trunkscope_dissectors::psn::Signalling::parse(parameter).carried(),
                        Carried::Pts(1 | 2)
                    ) =>
                {
                    usize::MAX
                }
                P::Billing if item.version > 3 && matches!(kind, Kind::Connect | Kind::Reconnect) => 2,
                _ => 1,
            };
            let earlier = self.unit.parameters[..index].iter().filter(is_twin).count();
            require!(
                self,
                parameter,
                Tolerated,
                [PSN_4_43],
                earlier < allowed,
                "{name} once for each port",
                "it again"
            );
        }
        is_listed
    }

    /// An enumerated field takes no spare value.
    pub(super) fn check_code(&mut self, parameter: &Parameter<'_>, value: u32, is_defined: bool) {
        require!(
            self,
            parameter,
            Flawed,
            [PSN_13_29],
            is_defined,
            "a defined value in its field",
            "{value} in {}",
            parameter.kind.name()
        );
    }

    pub(super) fn check_at_most(&mut self, parameter: &Parameter<'_>, bits: l::Bits, most: u32) {
        self.check_code(parameter, parameter.get(bits), parameter.get(bits) <= most);
    }

    pub(super) fn check_parameter(&mut self, p: &Parameter<'_>) {
        let (item, kind) = (self.item, self.item.kind);
        let is_trusted_offer = item.version > 1;
        if let Some(party) =
            p.target().filter(|_| kind != Kind::ResetSwitch && (p.kind != P::Billing || item.version == 3))
        {
            let most = u32::from(matches!(kind, Kind::Connect | Kind::Reconnect));
            require!(self, p, Flawed, [PSN_18_2], party <= most, "a target port that {kind} has", "target {party}");
        }
        p.port().into_iter().for_each(|port| self.check_port(p, port));
        match p.kind {
            P::Tag => self.check_tag(p),
            P::Destination => self.check_destination(p),
            P::Collection => self.check_collection(p),
            P::Digits => self.check_digits(p),
            P::Message => self.check_message(p),
            P::Mask => self.check_mask(p),
            P::Service => self.check_service(p),
            P::Billing => self.check_billing(p),
            P::Flow => self.check_flow(p),
            P::Signalling => signalling::check_contents(self, p),
            P::Bearer => self.check_at_most(p, l::BEARER, 12),
            P::Offer if is_trusted_offer => self.check_at_most(p, l::BEARER, 12),
            P::Status => self.check_at_most(p, l::AGENT_STATUS, 7),
            P::Reset => self.check_at_most(p, l::RESET_REASON, 5),
            P::Tone => self.check_at_most(p, l::TONE, 6),
            P::Outpulsed => self.check_at_most(p, l::OUTPULSED, 1),
            P::PointInCall => self.check_at_most(p, l::POINT_IN_CALL, 17),
            P::Instruction => self.check_at_most(p, l::VALUE, 23),
            P::CallKind if is_trusted_offer => {
                self.check_code(p, p.get(l::ACCESS_TYPE), (1..=7).contains(&p.get(l::ACCESS_TYPE)));
                require!(
                    self,
                    p,
                    Flawed,
                    [PSN_13_39],
                    p.get(l::CALL_TYPE) <= 9,
                    "a call type up to 9",
                    "{}",
                    p.get(l::CALL_TYPE)
                );
            }
            P::Error => {
                let (cause, severity, most) =
                    (p.get(l::CAUSE), p.get(l::ERROR_TYPE), if item.version < 3 { 42 } else { 44 });
                require!(
                    self,
                    p,
                    Flawed,
                    [PSN_13_12],
                    cause <= most && severity <= 1,
                    "a cause up to {most} and a type up to 1",
                    "cause {cause}, type {severity}"
                );
                if kind == Kind::ScuError {
                    require!(
                        self,
                        p,
                        Flawed,
                        [PSN_3_30],
                        severity != 1,
                        "Disconnect for a fatal error",
                        "a fatal Error_Detected"
                    );
                }
            }
            P::Time => {
                let [day, hour, minute, second] = [l::DAY, l::HOUR, l::MINUTE, l::SECOND].map(|bits| p.get(bits));
                let is_time = (1..=366).contains(&day) && hour < 24 && minute < 60 && second < 60;
                require!(
                    self,
                    p,
                    Flawed,
                    [PSN_13_37],
                    is_time,
                    "a day and time that exist",
                    "day {day}, {hour}:{minute}:{second}"
                );
            }
            P::Scheme => {
                _ = require!(
                    self,
                    p,
                    Flawed,
                    [PSN_13_38],
                    (1..=3).contains(&p.digit_count()),
                    "one to three digits",
                    "{}",
                    p.digit_count()
                )
            }
            P::Continuity => self.check_percentage(p, l::COT_PERCENT),
            P::Agent if !changes_switch_id(self.unit) => {
                if p.get(l::AGENT_SIGNALLING) == 2 {
                    self.check_percentage(p, l::AGENT_COT);
                }
                require!(
                    self,
                    p,
                    Flawed,
                    [PSN_16_4],
                    p.get(l::AGENT_GROUP) <= 9_999,
                    "a route index up to 9999",
                    "{}",
                    p.get(l::AGENT_GROUP)
                );
            }
            P::Switch if kind == Kind::AgentData && item.version > 3 => {
                require!(
                    self,
                    p,
                    Flawed,
                    [PSN_20_8],
                    p.switch_id() <= 999,
                    "a switch ID up to 999",
                    "{}",
                    p.switch_id()
                );
            }
            _ => {}
        }
    }

    fn check_percentage(&mut self, p: &Parameter<'_>, bits: l::Bits) {
        require!(
            self,
            p,
            Flawed,
            [PSN_16_3],
            p.get(bits) <= 100,
            "a percentage of continuity tests",
            "{}",
            p.get(bits)
        );
    }

    fn check_tag(&mut self, p: &Parameter<'_>) {
        let tag = p.get(l::VALUE);
        match self.item.kind {
            Kind::OnHook | Kind::OffHook | Kind::SignallingEvent => {
                require!(self, p, Flawed, [PSN_13_17], tag == 1, "tag 1 in an unsolicited event", "tag {tag}")
            }
            Kind::AuditQuery => require!(self, p, Flawed, [PSN_13_18], tag == 0, "tag 0 in an audit", "tag {tag}"),
            kind if kind == Kind::AuditStatus || self.item.reading.from_switch => true,
            _ => require!(self, p, Flawed, [PSN_13_19], tag != 0, "a tag from 1 to 255", "tag 0"),
        };
    }

    fn check_flow(&mut self, p: &Parameter<'_>) {
        let (index, control) = (p.get(l::DURATION), Control::of(p, self.item.position.time));
        let is_defined = index <= 12 && (index > 0 || !p.is_set(l::GAP));
        if require!(self, p, Flawed, [PSN_13_13], is_defined, "a duration index from 1 to 12", "{index}")
            && let Some(gap) = control.gap.filter(|gap| !gap.is_zero())
        {
            let duration = control.duration.as_secs();
            require!(
                self,
                p,
                Flawed,
                [PSN_5_4],
                gap <= control.duration || !control.dubious,
                "a gap within the duration of {duration} s",
                "{}",
                super::seconds(gap)
            );
        }
    }
}
