//! What the switch model makes of a run's calls.

use std::fmt::Write;

use trunkscope_callmodel::bcsm::{Fit, Point, TRANSITIONS};
use trunkscope_callmodel::trace::ModelTrace;

use super::Run;

impl Run {
    /// As the model alone sees them, which knows nothing of losses or findings.
    pub(crate) fn model_traces(&self) -> impl Iterator<Item = ModelTrace> + '_ {
        self.calls.iter().map(|call| ModelTrace::new(call, &self.settings))
    }

    /// Each step that the model refuses, as `RULE@FRAME`. On the way, every move must be a row of the table.
    pub(crate) fn refusals(&self) -> Vec<String> {
        let mut refusals = Vec::new();
        for ModelTrace { trace, steps, .. } in self.model_traces() {
            for (step, model) in trace.steps.iter().zip(&steps) {
                for taken in &step.moves {
                    let is_row = TRANSITIONS.iter().any(|row| row.from == taken.from && row.to.contains(&taken.to));
                    assert!(is_row, "frame {}: {taken:?} is no row of the table", step.frame);
                }
                assert_eq!(model.fit == Fit::Refused, !model.refusals.is_empty());
                refusals.extend(model.refusals.iter().map(|refusal| format!("{}@{}", refusal.rule, step.frame)));
            }
        }
        refusals
    }

    /// The refusals of the first call as a ladder words them, given the audit's findings.
    pub(crate) fn refusals_shown(&self) -> Vec<String> {
        let steps = ModelTrace::with_findings(&self.calls[0], &self.settings, &self.report.findings).steps;
        let refused = steps.iter().filter(|step| step.fit == Fit::Refused);
        refused.flat_map(|step| &step.refusals).map(|refusal| format!("{}: {refusal}", refusal.rule)).collect()
    }

    /// Every step of the first call at one switch, for a snapshot. A point in brackets is inferred.
    pub(crate) fn whole_trace(&self, switch: &str) -> String {
        let (call, mut text) = (&self.calls[0], String::new());
        let ModelTrace { trace, steps, .. } = ModelTrace::with_findings(call, &self.settings, &self.report.findings);
        for (step, model) in trace.steps.iter().zip(&steps) {
            let event = call.events().iter().find(|event| Some(event.message) == step.message);
            let name = event.map_or("-".into(), |event| {
                let message = trunkscope_dissectors::Message::parse(&event.envelope, call.payload(event));
                let is_sent = message.ends().is_some_and(|ends| ends.0.to_string() == switch);
                format!("{} {}", if is_sent { '>' } else { '<' }, message.name())
            });
            write!(text, "{:>3} {name:<26} {:<8}", step.frame, model.fit.name()).unwrap();
            for segment in model.segments.iter().filter(|segment| segment.switch.to_string() == switch) {
                let [o, t] = [segment.originating, segment.terminating].map(|at| at.map_or("?", Point::name));
                write!(text, " {}: {o} / {t}", segment.number).unwrap();
                let way = segment
                    .moves
                    .iter()
                    .map(|it| if it.inferred { format!("({})", it.to.name()) } else { it.to.name().into() });
                if !segment.moves.is_empty() {
                    write!(text, " by {};", way.collect::<Vec<_>>().join(" ")).unwrap();
                }
            }
            model.refusals.iter().for_each(|refusal| write!(text, "\n      {}: {refusal}", refusal.rule).unwrap());
            text = format!("{}\n", text.trim_end());
        }
        text
    }
}
