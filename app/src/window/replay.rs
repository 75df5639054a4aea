//! The replay: one step of a call, and the state that it leaves.

use egui::{RichText, ScrollArea, Ui};

use trunkscope_callmodel::bcsm::{Fit, Point};
use trunkscope_callmodel::trace::{ModelStep, Segment, Step};
use trunkscope_dissectors::Node;

use super::actions::{Action, Command, symbol_button};
use super::session::{Session, Tab};
use super::theme::Palette;
use super::{bcsm, findings, legs, theme};
use crate::ladder::Replayed;
use crate::options::Options;
use crate::store::Capture;

pub(super) fn show(ui: &mut Ui, session: &mut Session, capture: &Capture, commands: &mut Vec<Command>) {
    let count = session.steps().len();
    if session.step >= count {
        findings::banner(ui, session, capture, commands);
        ui.weak(if session.message.is_some() {
            "This message belongs to no call, so there is nothing to replay."
        } else {
            "Select a call."
        });
        return;
    }
    ui.horizontal(|ui| {
        let play = if session.playing.is_some() { "❚❚" } else { "▶" };
        for (symbol, action) in [
            ("|◀", Action::FirstStep),
            ("◁", Action::StepBack),
            (play, Action::Play),
            ("▷", Action::StepForward),
            ("▶|", Action::LastStep),
            ("⚠", Action::NextFinding),
        ] {
            symbol_button(ui, symbol, action, commands);
        }
        ui.label(format!("Step {} of {count}", session.step + 1));
        let name = session
            .ladder
            .rows
            .iter()
            .find(|row| row.message.is_some() && row.message == session.steps()[session.step].message);
        ui.add(egui::Label::new(RichText::new(name.map_or("", |row| &row.name)).font(theme::bold(13.0))).truncate());
    });
    findings::banner(ui, session, capture, commands);
    let Some(replayed) = session.replayed() else { return };
    let (model, options, mut chosen) = (&replayed.model[..=session.step], &capture.options, session.switch);
    let step = &replayed.trace.steps[session.step];
    ScrollArea::vertical().id_salt(session.tab as u8).auto_shrink(false).show(ui, |ui| {
        for refusal in &model[model.len() - 1].refusals {
            ui.colored_label(Palette::of(ui).fault, format!("Refused by {refusal}."));
        }
        let switches = &step.after.switches;
        let shown = chosen
            .or(replayed.trace.focus)
            .and_then(|node| switches.iter().find(|state| state.switch == node))
            .or(switches.last());
        if let Some(state) = shown.filter(|_| session.tab == Tab::Replay) {
            ui.horizontal_wrapped(|ui| {
                ui.weak("Switch");
                for other in switches {
                    if ui.selectable_label(other.switch == state.switch, options.name(other.switch)).clicked() {
                        chosen = Some(other.switch);
                    }
                }
                state.configuration.map(|configuration| ui.weak(configuration));
            });
            if let Some(segment) = pick_segment(ui, &model[model.len() - 1], step, state.switch) {
                bcsm::show(ui, state, segment, model);
            }
        }
        let is_drawn = session.tab == Tab::Legs || shown.is_none();
        if is_drawn {
            legs::show(ui, step, replayed, options);
        }
        facts(ui, step, model[model.len() - 1].fit, replayed, is_drawn, options);
        if !is_drawn {
            legs::connections(ui, step, &replayed.trace, options);
        }
    });
    session.switch = chosen;
}

/// The segment to draw: the one that the step concerns, unless the user has chosen the other for this step.
fn pick_segment<'m>(ui: &mut Ui, model: &'m ModelStep, step: &Step, switch: Node) -> Option<&'m Segment> {
    let segments: Vec<&Segment> = model.segments.iter().filter(|segment| segment.switch == switch).collect();
    let id = ui.scope_id().with("segment");
    let chosen = ui.data(|data| data.get_temp::<(u64, u8)>(id)).filter(|chosen| chosen.0 == step.frame);
    let is_shown =
        |segment: &&&Segment| chosen.map_or(segment.concerned.is_some(), |chosen| chosen.1 == segment.number);
    let shown = *segments.iter().find(is_shown).or(segments.last())?;
    if segments.len() > 1 {
        ui.horizontal_wrapped(|ui| {
            for segment in &segments {
                let label =
                    format!("Segment {}: {}", segment.number, segment.originating.map_or("unknown", Point::name));
                if ui.selectable_label(segment.number == shown.number, label).clicked() {
                    ui.data_mut(|data| data.insert_temp(id, (step.frame, segment.number)));
                }
            }
        });
    }
    Some(shown)
}

fn fit_text(fit: Fit) -> Option<&'static str> {
    match fit {
        Fit::Inferred => Some("It fits once something is assumed that no message shows."),
        Fit::Crossed => Some("It may have crossed the message that changed the state."),
        Fit::Unknown => Some("The capture does not show enough to tell whether it fits."),
        _ => None,
    }
}

/// `is_drawn` leaves out what the picture of the legs shows.
fn facts(ui: &mut Ui, step: &Step, fit: Fit, call: &Replayed, is_drawn: bool, options: &Options) {
    let after = &step.after;
    let armed = after.switches.iter().flat_map(|state| &state.armed);
    let armed = armed.map(|(name, _, arming)| format!("{name} ({})", arming.name())).collect::<Vec<_>>().join(", ");
    let next = after.next.iter().map(|next| format!("{} from {}", next.messages.join(", "), options.name(next.from)));
    let notes = step.notes.iter().map(|note| legs::with_names(note, &call.trace, options));
    let mut sections = vec![("This step", notes.chain(fit_text(fit).map(str::to_owned)).collect::<Vec<_>>())];
    if !is_drawn {
        let parts =
            after.parts.iter().map(|part| format!("{}: {}", legs::part_name(call, part.part, options), part.state));
        sections.push(("State", parts.collect()));
        sections.push(("Timers", after.timers.iter().map(|timer| legs::timer_text(timer, step, options)).collect()));
        sections.push(("Hardware", after.hardware.iter().map(|held| legs::held_text(held, options)).collect()));
    }
    // The ports of a conference mostly expect the same.
    let mut said = std::collections::BTreeSet::new();
    sections
        .extend([("Armed", vec![armed]), ("May come next", next.filter(|line| said.insert(line.clone())).collect())]);
    let sections: Vec<(&str, String)> = sections.into_iter().map(|(title, lines)| (title, lines.join("\n"))).collect();
    ui.add_space(4.0);
    theme::facts(ui, ui.scope_id().with("facts"), sections.iter().map(|(title, text)| (*title, text.as_str())));
}
