//! The replay: one step of a call, and the state that it leaves.

use egui::{Align2, Rect, RichText, ScrollArea, Sense, Stroke, Ui, pos2, vec2};
use trunkscope_callmodel::Outline;
use trunkscope_callmodel::trace::{Connection, Step};

use super::actions::{Action, Command, symbol_button};
use super::session::Session;
use super::theme::{self, Palette};
use super::{bcsm, findings};
use crate::options::Options;
use crate::store::Capture;
use crate::text;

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
    ScrollArea::vertical().id_salt("replay").auto_shrink(false).show(ui, |ui| {
        let switches = &step.after.switches;
        let shown = chosen
            .or(replayed.trace.focus)
            .and_then(|node| switches.iter().find(|state| state.switch == node))
            .or(switches.last());
        if let Some(state) = shown {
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
        facts(ui, step, &replayed.call.outline, options);
        step.after.connections.iter().for_each(|connection| draw_connection(ui, connection, options));
    });
    session.switch = chosen;
}

fn facts(ui: &mut Ui, step: &Step, outline: &Outline, options: &Options) {
    let after = &step.after;
    let timers = after.timers.iter().map(|timer| {
        let limit = timer.limit.map(|limit| format!(" of {}", text::duration(limit))).unwrap_or_default();
        format!(
            "{} at {}, for {}: {}{limit}",
            timer.name,
            options.name(timer.owner),
            timer.waits_for,
            text::duration(step.time.since(timer.started))
        )
    });
    let armed = after
        .switches
        .iter()
        .flat_map(|state| &state.armed)
        .map(|(name, _, arming)| format!("{name}, as a {}", arming.name()));
    let sections: [(&str, Vec<String>); 6] = [
        ("This step", step.notes.clone()),
        (
            "State",
            after.parts.iter().map(|part| format!("{}: {}", outline.describe_part(part.part), part.state)).collect(),
        ),
        ("Armed", armed.collect()),
        ("Timers", timers.collect()),
        (
            "Hardware",
            after
                .hardware
                .iter()
                .map(|held| format!("{} × {} at {}", held.count, held.resource, options.name(held.switch)))
                .collect(),
        ),
        (
            "May come next",
            after
                .next
                .iter()
                .map(|next| format!("{} from {}", next.messages.join(", "), options.name(next.from)))
                .collect(),
        ),
    ];
    ui.add_space(4.0);
    egui::Grid::new("facts").num_columns(2).spacing([10.0, 4.0]).min_row_height(0.0).min_col_width(90.0).show(
        ui,
        |ui| {
            for (title, lines) in sections.iter().filter(|section| !section.1.is_empty()) {
                ui.with_layout(egui::Layout::top_down(egui::Align::LEFT), |ui| ui.weak(*title));
                ui.add(egui::Label::new(lines.join("\n")).wrap());
                ui.end_row();
            }
        },
    );
}

/// A hub with a spoke for each party. An arrowhead at the party means that it hears; one at the hub, that it is heard.
fn draw_connection(ui: &mut Ui, connection: &Connection, options: &Options) {
    const SPOKE: f32 = 20.0;
    let palette = Palette::of(ui);
    ui.add_space(6.0);
    let (rect, _) =
        ui.allocate_exact_size(vec2(ui.available_width(), connection.parties.len() as f32 * SPOKE), Sense::hover());
    let title =
        format!("{} at {}", if connection.bridged { "Conference" } else { "Path" }, options.name(connection.switch));
    let hub = Rect::from_min_size(rect.min, vec2(150.0, rect.height()));
    ui.painter().rect(
        hub,
        4.0,
        if connection.bridged { palette.band } else { palette.paper },
        Stroke::new(1.0, palette.line),
        egui::StrokeKind::Inside,
    );
    theme::paint(
        ui,
        hub.center(),
        Align2::CENTER_CENTER,
        theme::fitted(ui, &title, theme::small(), palette.text, hub.width() - 8.0),
    );
    for (index, party) in connection.parties.iter().enumerate() {
        let y = rect.top() + (index as f32 + 0.5) * SPOKE;
        let (symbol, role) = match (party.hears, party.is_heard) {
            (true, true) => ("◀──▶", "talks and listens"),
            (true, false) => ("───▶", "listens"),
            (false, true) => ("◀───", "is heard"),
            (false, false) => ("╌╌╌╌", "is held"),
        };
        let spoke =
            ui.painter().text(pos2(hub.right() + 2.0, y), Align2::LEFT_CENTER, symbol, theme::mono(), palette.accent);
        let line = format!("{} {role}", party.name);
        let text = theme::paint(
            ui,
            pos2(spoke.right() + 6.0, y),
            Align2::LEFT_CENTER,
            theme::fitted(ui, &line, theme::body(), palette.text, rect.right() - spoke.right() - 6.0),
        );
        theme::labelled(ui, text, ui.auto_id_with(index), false, &format!("{title}: {line}"));
    }
}
