//! The machine of one switch, run again with its moves kept.

use super::{Move, Segment, SwitchState};
use crate::switch::bcsm::{self, Half};
use crate::switch::timeline::{CallTimeline, Run};

pub(super) struct Switch<'a> {
    pub timeline: &'a CallTimeline<'a>,
    pub run: Run,
    /// Whether any message has concerned it yet.
    pub has_begun: bool,
    /// The segment and half that the present step concerns.
    concerned: Option<(u8, Half)>,
}

impl<'a> Switch<'a> {
    pub(super) fn new(timeline: &'a CallTimeline<'a>) -> Switch<'a> {
        Switch { timeline, run: Run::new(timeline, true), has_begun: false, concerned: None }
    }

    pub(super) fn note(&mut self, step: &bcsm::Step) {
        (self.has_begun, self.concerned) = (true, step.half.map(|half| (step.segment, half)));
    }

    pub(super) fn state(&self) -> SwitchState {
        let shown = self.run.machine.first_live();
        SwitchState {
            switch: self.timeline.switch.into(),
            originating: shown.originating.at,
            terminating: shown.terminating.at,
            armed: Vec::new(),
            configuration: None,
        }
    }

    /// Ends a step: gives its moves to `all_moves`, and returns the segments as it has left them.
    pub(super) fn finish_step(&mut self, all_moves: &mut Vec<Move>) -> Vec<Segment> {
        let (switch, moves) = (self.timeline.switch.into(), self.run.machine.take_moves());
        let shown = |step: &bcsm::Move| Move { switch, from: step.from, to: step.to, inferred: step.inferred };
        all_moves.extend(moves.iter().map(shown));
        let concerned = self.concerned.take();
        let segment = |(segment, index): (&bcsm::Segment, u8)| Segment {
            switch,
            number: index + 1,
            originating: segment.originating.at,
            terminating: segment.terminating.at,
            concerned: concerned.filter(|concerned| concerned.0 == index).map(|concerned| concerned.1),
            moves: moves.iter().filter(|step| step.segment == index).map(shown).collect(),
        };
        self.run.machine.segments().iter().zip(0..).map(segment).collect()
    }
}
