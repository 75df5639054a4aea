//! The replay: one step of a call, and the state that it leaves.

use egui::{RichText, ScrollArea, Ui};

use trunkscope_callmodel::trace::Step;

use super::actions::{Action, Command, symbol_button};
use super::session::{Session, Tab};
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
    let (steps, options, mut chosen) = (&replayed.trace.steps[..=session.step], &capture.options, session.switch);
    let step = &steps[session.step];
    ScrollArea::vertical().id_salt(session.tab as u8).auto_shrink(false).show(ui, |ui| {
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
            bcsm::show(ui, state, steps);
        }
        let is_drawn = session.tab == Tab::Legs || shown.is_none();
        if is_drawn {
            legs::show(ui, step, replayed, options);
        }
        facts(ui, step, replayed, is_drawn, options);
        if !is_drawn {
            legs::connections(ui, step, &replayed.trace, options);
        }
    });
    session.switch = chosen;
}

/// `is_drawn` leaves out what the picture of the legs shows.
fn facts(ui: &mut Ui, step: &Step, call: &Replayed, is_drawn: bool, options: &Options) {
    let after = &step.after;
    let armed = after.switches.iter().flat_map(|state| &state.armed);
    let armed = armed.map(|(name, _, arming)| format!("{name} ({})", arming.name())).collect::<Vec<_>>().join(", ");
    let next = after.next.iter().map(|next| format!("{} from {}", next.messages.join(", "), options.name(next.from)));
    let mut sections = vec![(
        "This step",
        step.notes.iter().map(|note| legs::with_names(note, &call.trace, options)).collect::<Vec<_>>(),
    )];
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
