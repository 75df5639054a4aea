//! The call at one step as a picture: who hears whom, its circuits and ports, the hardware held and the timers running.

use egui::{Align2, Color32, Rect, RichText, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2};
use trunkscope_callmodel::PartId;
use trunkscope_callmodel::trace::{Connection, Held, RunningTimer, Step, Trace};

use super::theme::{self, Palette};
use crate::ladder::Replayed;
use crate::options::Options;
use crate::text;

const PARTY: f32 = 42.0;
const TIMER: f32 = 21.0;

/// The model writes nodes by address. This writes those of the call as the reader knows them.
pub(super) fn with_names(text: &str, trace: &Trace, options: &Options) -> String {
    let mut words: Vec<String> = text.split(' ').map(str::to_owned).collect();
    for index in 1..words.len() {
        // An ITU point code is a plain number, which only its place tells from a circuit's.
        let follows_preposition = matches!(words[index - 1].as_str(), "at" | "by" | "from" | "of" | "to" | "with");
        let address = words[index].trim_end_matches(['.', ',', ':', ';']);
        if let Some(&(node, _)) = trace.nodes.iter().find(|known| follows_preposition && known.0.to_string() == address)
        {
            words[index] = options.name(node) + &words[index][address.len()..];
        }
    }
    words.join(" ")
}

pub(super) fn part_name(call: &Replayed, part: PartId, options: &Options) -> String {
    with_names(&call.call.outline.describe_part(part), &call.trace, options)
}

pub(super) fn timer_text(timer: &RunningTimer, step: &Step, options: &Options) -> String {
    let limit = timer.limit.map(|limit| format!(" of {}", text::duration(limit))).unwrap_or_default();
    let run = text::duration(step.time.since(timer.started));
    format!("{} at {}, for {}: {run}{limit}", timer.name, options.name(timer.owner), timer.waits_for)
}

pub(super) fn held_text(held: &Held, options: &Options) -> String {
    format!("{} × {} at {}", held.count, held.resource, options.name(held.switch))
}

pub(super) fn show(ui: &mut Ui, step: &Step, call: &Replayed, options: &Options) {
    let palette = Palette::of(ui);
    connections(ui, step, &call.trace, options);
    ui.add_space(4.0);
    for (index, part) in step.after.parts.iter().enumerate() {
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 20.0), Sense::hover());
        let (name, (left, right)) = (part_name(call, part.part, options), rect.split_left_right_at_fraction(0.62));
        theme::paint(
            ui,
            left.left_center(),
            Align2::LEFT_CENTER,
            theme::fitted(ui, &name, theme::body(), palette.text, left.width()),
        );
        ui.painter().rect_filled(right, 10.0, palette.band);
        theme::paint(
            ui,
            right.center(),
            Align2::CENTER_CENTER,
            theme::fitted(ui, &part.state, theme::body(), palette.text, right.width() - 8.0),
        );
        let label = format!("{name}: {}", part.state);
        theme::labelled(ui, rect, ui.scope_id().with(("part", index)), false, &label).on_hover_text(label);
    }
    for (index, timer) in step.after.timers.iter().enumerate() {
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), TIMER), Sense::hover());
        let share = timer.limit.map_or(0.0, |limit| step.time.since(timer.started).div_duration_f32(limit).min(1.0));
        ui.painter().rect(rect, 3.0, palette.paper, Stroke::new(1.0, palette.line), StrokeKind::Inside);
        ui.painter().rect_filled(
            rect.shrink(1.0).with_max_x(rect.left() + 1.0 + (rect.width() - 2.0) * share),
            3.0,
            palette.selected,
        );
        let label = format!("◷ {}", timer_text(timer, step, options));
        let galley = theme::fitted(ui, &label, theme::body(), palette.text, rect.width() - 12.0);
        theme::paint(ui, rect.left_center() + vec2(6.0, 0.0), Align2::LEFT_CENTER, galley);
        theme::labelled(ui, rect, ui.scope_id().with(("timer", index)), false, &label);
    }
    for held in &step.after.hardware {
        ui.label(RichText::new(format!("▣ {}", held_text(held, options))).color(palette.caution));
    }
}

pub(super) fn connections(ui: &mut Ui, step: &Step, trace: &Trace, options: &Options) {
    let mut connections: Vec<&Connection> = step.after.connections.iter().collect();
    connections.sort_by_key(|connection| std::cmp::Reverse(connection.parties.len()));
    for (index, connection) in connections.into_iter().enumerate() {
        ui.add_space(6.0);
        ui.push_id(index, |ui| draw_connection(ui, connection, trace, options));
    }
}

/// A box with a line and a smaller one under it.
fn draw_box(ui: &Ui, rect: Rect, [first, second]: [&str; 2], fill: Color32, radius: f32) {
    let (palette, room) = (Palette::of(ui), rect.width() - 8.0);
    ui.painter().rect(rect, radius, fill, Stroke::new(1.0, palette.weak), StrokeKind::Inside);
    theme::paint(ui, rect.center(), Align2::CENTER_BOTTOM, theme::fitted(ui, first, theme::body(), palette.text, room));
    theme::paint(ui, rect.center(), Align2::CENTER_TOP, theme::fitted(ui, second, theme::small(), palette.weak, room));
}

/// The first party, the switch and the others, from left to right. Arrowheads show which way speech goes.
fn draw_connection(ui: &mut Ui, connection: &Connection, trace: &Trace, options: &Options) {
    let (palette, others) = (Palette::of(ui), connection.parties.len().saturating_sub(1).max(1));
    let (rect, _) =
        ui.allocate_exact_size(vec2(ui.available_width().min(720.0), others as f32 * PARTY), Sense::hover());
    let (kind, switch) = (if connection.bridged { "Conference" } else { "Path" }, options.name(connection.switch));
    let hub = Rect::from_center_size(rect.center(), vec2(rect.width() * 0.2, rect.height() - 6.0));
    let (fill, radius) = if connection.bridged { (palette.band, 16.0) } else { (palette.panel, 3.0) };
    draw_box(ui, hub, [kind, &switch], fill, radius);
    let size = vec2(rect.width() * 0.32, PARTY - 6.0);
    for (index, party) in connection.parties.iter().enumerate() {
        let (place, ends) = match index.checked_sub(1) {
            None => {
                let place = Align2::LEFT_CENTER.anchor_size(rect.left_center(), size);
                (place, [place.right_center(), hub.left_center()])
            }
            Some(row) => {
                let y = rect.top() + (row as f32 + 0.5) * PARTY;
                let place = Align2::RIGHT_CENTER.anchor_size(pos2(rect.right(), y), size);
                (place, [place.left_center(), pos2(hub.right(), y)])
            }
        };
        let role = match (party.hears, party.is_heard) {
            (true, true) => "talks and listens",
            (true, false) => "listens",
            (false, true) => "is heard",
            (false, false) => "is held",
        };
        let name = with_names(&party.name, trace, options);
        draw_box(ui, place, [&name, role], palette.paper, 3.0);
        if party.hears || party.is_heard {
            ui.painter().line_segment(ends, Stroke::new(2.0, palette.accent));
        } else {
            ui.painter().extend(Shape::dashed_line(&ends, Stroke::new(1.0, palette.weak), 3.0, 3.0));
        }
        for (flows, from, to) in [(party.hears, ends[1], ends[0]), (party.is_heard, ends[0], ends[1])] {
            if flows {
                theme::arrowhead(ui, from, to, palette.accent);
            }
        }
        let label = format!("{kind} at {switch}: {name} {role}");
        theme::labelled(ui, place, ui.scope_id().with(index), false, &label).on_hover_text(label);
    }
}
