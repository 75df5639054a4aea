//! The originating and terminating BCSM of one switch, drawn with the path that the call has taken.

use egui::{Align2, Color32, Pos2, Rect, Sense, Shape, Stroke, StrokeKind, Ui, pos2, vec2};
use trunkscope_callmodel::bcsm::Point::{self, *};
use trunkscope_callmodel::bcsm::{Arming, TRANSITIONS, TransitionKind};
use trunkscope_callmodel::trace::{ModelStep, Move, Segment, SwitchState};

use super::theme::{self, Palette};

const ROWS: f32 = 16.0;
/// Room left of each main column for the way back to an earlier point.
const LANE: f32 = 10.0;

/// The main line of each half runs down its first column, with the exits beside it.
#[rustfmt::skip]
const LAYOUT: [(Point, u8, u8); 36] = [
    (ONull, 0, 0), (OriginationAttempt, 0, 1), (AuthorizeOrigination, 0, 2), (CollectInformation, 0, 3),
    (CollectedInformation, 0, 4), (AnalyzeInformation, 0, 5), (AnalyzedInformation, 0, 6), (SelectRoute, 0, 7),
    (AuthorizeCallSetup, 0, 8), (SendCall, 0, 9), (OTermSeized, 0, 10), (OAlerting, 0, 11), (OAnswer, 0, 12),
    (OActive, 0, 13), (OSuspend, 0, 14), (OSuspended, 0, 15),
    (OException, 1, 0), (RouteSelectFailure, 1, 7), (OCalledPartyBusy, 1, 9), (ONoAnswer, 1, 11), (OMidCall, 1, 13),
    (ODisconnect, 1, 15),
    (TNull, 2, 0), (TerminationAttempt, 2, 2), (AuthorizeTermination, 2, 4), (SelectFacility, 2, 6),
    (FacilitySelected, 2, 8), (PresentCall, 2, 9), (TAlerting, 2, 11), (TAnswer, 2, 12), (TActive, 2, 13), (TSuspended, 2, 15),
    (TException, 3, 0), (TBusy, 3, 6), (TNoAnswer, 3, 11), (TMidCall, 3, 13),
];

/// Each column's start and width, as parts of the whole.
const COLUMNS: [(f32, f32); 4] = [(0.02, 0.27), (0.315, 0.235), (0.59, 0.245), (0.855, 0.14)];

fn short_name(point: Point) -> &'static str {
    match point {
        AuthorizeOrigination => "Authorize_Origination",
        AuthorizeTermination => "Authorize_Termination",
        FacilitySelected => "Facility_Selected",
        _ => point.name(),
    }
}

struct Diagram {
    rect: Rect,
    row: f32,
}

impl Diagram {
    fn cell(point: Point) -> (u8, u8) {
        LAYOUT.iter().find(|entry| entry.0 == point).map_or((0, 0), |entry| (entry.1, entry.2))
    }

    fn place(&self, point: Point) -> Rect {
        let (column, row) = Diagram::cell(point);
        let (start, width) = COLUMNS[usize::from(column)];
        let corner = self.rect.min + vec2(start * self.rect.width(), f32::from(row) * self.row);
        Rect::from_min_size(corner.round(), vec2(width * self.rect.width(), self.row - 4.0).round())
    }

    /// Whether nothing stands between two points, so that a straight line joins them.
    fn are_neighbours(from: Point, to: Point) -> bool {
        let ((column, row), (other_column, other_row)) = (Diagram::cell(from), Diagram::cell(to));
        let between = |entry: &(Point, u8, u8)| entry.1 == column && entry.2 > row && entry.2 < other_row;
        if column == other_column {
            row < other_row && column % 2 == 0 && !LAYOUT.iter().any(between)
        } else {
            row == other_row
        }
    }

    fn route(&self, from: Point, to: Point) -> Vec<Pos2> {
        let (start, end, columns) = (self.place(from), self.place(to), (Diagram::cell(from).0, Diagram::cell(to).0));
        let by = |x: f32, from: Pos2, to: Pos2| vec![from, pos2(x, from.y), pos2(x, to.y), to];
        match columns {
            (one, other) if one == other && Diagram::are_neighbours(from, to) => {
                vec![start.center_bottom(), end.center_top()]
            }
            (one, other) if one == other => by(start.left() - LANE * 0.6, start.left_center(), end.left_center()),
            (one, other) if one < other => {
                by(start.right().midpoint(end.left()), start.right_center(), end.left_center())
            }
            _ => by(end.right().midpoint(start.left()), start.left_center(), end.right_center()),
        }
    }
}

/// Draws one segment of a switch. `steps` are those up to the present one.
pub(super) fn show(ui: &mut Ui, state: &SwitchState, segment: &Segment, steps: &[ModelStep]) {
    let palette = Palette::of(ui);
    let row = (ui.available_height() * 0.6 / ROWS).clamp(18.0, 26.0).floor();
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width().min(760.0), row * ROWS), Sense::hover());
    let diagram = Diagram { rect, row };
    let own = steps.iter().flat_map(|step| &step.segments);
    let own = own.filter(|other| (other.switch, other.number) == (segment.switch, segment.number));
    let taken: Vec<&Move> = own.flat_map(|segment| &segment.moves).collect();
    let refusals = steps.last().filter(|_| segment.concerned.is_some()).map_or(&[][..], |step| &step.refusals);

    for transition in TRANSITIONS.iter().filter(|transition| transition.kind == TransitionKind::Basic) {
        for &to in transition.to.iter().filter(|&&to| Diagram::are_neighbours(transition.from, to)) {
            ui.painter().line(diagram.route(transition.from, to), Stroke::new(1.0, palette.line));
        }
    }
    for step in &taken {
        let (route, stroke) = (diagram.route(step.from, step.to), Stroke::new(2.0, palette.accent));
        if step.inferred && route.len() > 2 {
            ui.painter().extend(Shape::dashed_line(&route, stroke, 4.0, 3.0));
        } else {
            ui.painter().line(route, stroke);
        }
    }
    for (from, to) in refusals.iter().filter_map(|refusal| refusal.from.zip(refusal.to)).filter(|way| way.0 != way.1) {
        ui.painter().line(diagram.route(from, to), Stroke::new(2.5, palette.fault));
    }
    for (point, ..) in LAYOUT {
        let present = segment.at(point.half()) == Some(point);
        // A refused report is marked where it claims to be, and a refused instruction where it was given.
        let is_refused = refusals.iter().any(|refusal| refusal.to.or(refusal.from) == Some(point));
        let arrivals = || taken.iter().filter(|step| step.to == point);
        let (seen, inferred) = (
            arrivals().any(|step| !step.inferred),
            arrivals().count() > 0 || taken.iter().any(|step| step.from == point),
        );
        let (fill, colour, border, status) = match (present, seen, inferred) {
            _ if is_refused => (palette.fault, palette.paper, palette.fault, "refused"),
            (true, ..) => (palette.accent, palette.paper, palette.accent, "present"),
            (_, true, _) => (palette.selected, palette.text, palette.accent, "passed"),
            (_, _, true) => (palette.paper, palette.text, palette.accent, "passed, inferred"),
            _ => (Color32::TRANSPARENT, palette.weak, palette.line, "not reached"),
        };
        let (place, armed) =
            (diagram.place(point), state.armed.iter().find(|armed| armed.1 == point).map(|armed| armed.2));
        ui.painter().rect(
            place,
            if point.is_detection_point() { place.height() / 2.0 } else { 1.0 },
            fill,
            Stroke::new(1.0, border),
            StrokeKind::Inside,
        );
        let size = if rect.width() > 620.0 { 12.0 } else { 10.5 };
        let font = if present { theme::bold(size - 0.5) } else { egui::FontId::proportional(size) };
        theme::paint(
            ui,
            place.center(),
            Align2::CENTER_CENTER,
            theme::fitted(ui, short_name(point), font, colour, place.width() - 2.0),
        );
        if let Some(arming) = armed {
            ui.painter().circle_filled(place.right_center(), 7.0, palette.caution);
            ui.painter().text(
                place.right_center(),
                Align2::CENTER_CENTER,
                if arming == Arming::Request { "R" } else { "N" },
                theme::bold(10.0),
                palette.paper,
            );
        }
        let kind = if point.is_detection_point() { "detection point" } else { "point in call" };
        let label = format!(
            "{}, {kind}: {status}{}",
            point.name(),
            armed.map(|arming| format!(", armed as a {}", arming.name())).unwrap_or_default()
        );
        theme::labelled(ui, place, ui.scope_id().with(point), present, &label).on_hover_text(&label);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_has_a_cell_of_its_own() {
        let cells: std::collections::BTreeSet<_> = Point::ALL.iter().map(|&point| Diagram::cell(point)).collect();
        assert_eq!(cells.len(), Point::ALL.len());
    }
}
