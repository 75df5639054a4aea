//! Charts and tables of the calls that pass the filter. A click on a bar or a row shows its calls.

use egui::{Align2, Color32, CursorIcon, Rect, Response, RichText, ScrollArea, Sense, Ui, vec2};
use egui_plot::{Bar, BarChart, GridInput, GridMark, HLine, Plot, PlotPoint};
use trunkscope_dissectors::Time;

use super::actions::{Action, Command};
use super::session::Session;
use super::theme::{self, Palette};
use crate::filter::equals;
use crate::statistics::{DELAYS, Statistics, test_of_delay};
use crate::store::Capture;
use crate::text::{self, count, grouped};

const ROW: f32 = 20.0;
const ROWS_IN_VIEW: f32 = 10.0;
const POOLS_DRAWN: usize = 12;

struct Board<'a> {
    figures: &'a Statistics,
    capture: &'a Capture,
    chart_height: f32,
    /// The test for what was clicked.
    clicked: Option<String>,
}

/// One bar, with the part of it that is drawn solid.
struct Column {
    x: f64,
    height: u64,
    solid: u64,
    label: String,
    test: String,
}

struct Row {
    cells: Vec<String>,
    /// How much of the row a bar fills, from 0 to 1.
    share: f64,
    test: String,
}

fn percent(part: u64, whole: u64) -> String {
    if whole == 0 { "–".to_owned() } else { format!("{:.1} %", part as f64 * 100.0 / whole as f64) }
}

fn seconds(seconds: f64) -> String {
    text::duration(std::time::Duration::try_from_secs_f64(seconds + 1e-7).unwrap_or_default())
}

fn delay(millis: u64) -> String {
    if millis < 1_000 { format!("{millis} ms") } else { format!("{} s", millis as f64 / 1e3) }
}

/// Marks at whole multiples of a round step, about `wanted` of them.
fn marks(input: GridInput, wanted: f64) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let mut steps = (0..12).flat_map(|power| [1.0, 2.0, 5.0].map(|step| step * 10_f64.powi(power)));
    let Some(step_size) = steps.find(|step| (high - low) / step <= wanted) else { return Vec::new() };
    let indices = (low / step_size).ceil() as i64..=(high / step_size).floor() as i64;
    indices.map(|index| GridMark { value: index as f64 * step_size, step_size }).collect()
}

fn still_plot<'a>(id: egui::Id, height: f32, x_marks: f64) -> Plot<'a> {
    let plot =
        Plot::new(id).height(height).allow_zoom(false).allow_drag(false).allow_scroll(false).allow_boxed_zoom(false);
    let plot =
        plot.allow_axis_zoom_drag(false).show_x(false).show_y(false).show_grid([false, true]).show_background(false);
    let plot = plot
        .include_y(0.0)
        .include_y(1.0)
        .y_axis_min_width(36.0)
        .y_grid_spacer(move |input| marks(input, f64::from(height / 36.0).max(2.0)));
    plot.x_grid_spacer(move |input| marks(input, x_marks)).y_axis_formatter(|mark, _| grouped(mark.value as u64))
}

fn card(ui: &mut Ui, title: &str, note: &str, content: impl FnOnce(&mut Ui)) {
    theme::card(ui).show(ui, |ui| {
        ui.with_layout(egui::Layout::top_down(egui::Align::LEFT), |ui| {
            ui.take_available_width();
            ui.horizontal(|ui| {
                theme::title(ui, title);
                ui.add(egui::Label::new(RichText::new(note).weak()).truncate());
            });
            ui.push_id(title, content)
        })
    });
}

impl Board<'_> {
    fn offer(&mut self, response: Response, label: &str, test: &str) {
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, label));
        response.context_menu(|ui| theme::copy_items(ui, &[("Copy", &|| label.to_owned())]));
        if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text_at_pointer(label).clicked() {
            self.clicked = Some(test.to_owned());
        }
    }

    /// Without the fraction of a second.
    fn clock(&self, time: Time) -> String {
        let text = self.capture.time(time);
        text.rsplit_once('.').map_or(text.as_str(), |(whole, _)| whole).to_owned()
    }

    fn bars(&mut self, ui: &mut Ui, columns: &[Column], x_marks: f64, name_of: impl Fn(f64) -> String) {
        let palette = Palette::of(ui);
        let bar = |x: f64, from: u64, to: u64, fill: Color32| {
            Bar::new(x, (to - from) as f64).base_offset(from as f64).width(0.86).fill(fill).stroke(egui::Stroke::NONE)
        };
        let pale = palette.accent.lerp_to_gamma(palette.paper, 0.62);
        let parts = |it: &Column| [bar(it.x, 0, it.solid, palette.accent), bar(it.x, it.solid, it.height, pale)];
        let plot =
            still_plot(ui.scope_id(), self.chart_height, x_marks).x_axis_formatter(|mark, _| name_of(mark.value));
        let chart = BarChart::new("", columns.iter().flat_map(parts).collect()).allow_hover(false);
        let transform = plot.show(ui, |plot| plot.bar_chart(chart)).transform;
        for (index, column) in columns.iter().enumerate().filter(|(_, column)| column.height > 0) {
            let [left, right] =
                [-0.5, 0.5].map(|side| transform.position_from_point(&PlotPoint::new(column.x + side, 0.0)).x);
            let rect = Rect::from_x_y_ranges(left..=right, transform.frame().y_range());
            let response = ui.interact(rect, ui.scope_id().with(index), Sense::click());
            if response.hovered() || response.has_focus() {
                ui.painter().rect_filled(rect, 0.0, palette.accent.gamma_multiply(0.15));
            }
            self.offer(response, &column.label, &column.test);
        }
    }

    /// Each column has its title and its share of the width. Those from `numeric` on are aligned right.
    fn table(&mut self, ui: &mut Ui, columns: &[(&str, f32)], numeric: usize, rows: &[Row]) {
        if rows.is_empty() {
            ui.weak("None among these calls.");
            return;
        }
        let (palette, width) = (Palette::of(ui), ui.available_width() - 14.0);
        let paint = |ui: &Ui, rect: Rect, cells: &mut dyn Iterator<Item = &str>, colour| {
            let mut left = rect.left();
            for (index, (cell, column)) in cells.zip(columns).enumerate() {
                let place =
                    Rect::from_x_y_ranges(left..=left + column.1 * width, rect.y_range()).shrink2(vec2(4.0, 0.0));
                let anchor = if index < numeric { Align2::LEFT_CENTER } else { Align2::RIGHT_CENTER };
                theme::paint(
                    ui,
                    anchor.pos_in_rect(&place),
                    anchor,
                    theme::fitted(ui, cell, theme::body(), colour, place.width()),
                );
                left += column.1 * width;
            }
        };
        ui.spacing_mut().item_spacing.y = 1.0;
        let (heading, _) = ui.allocate_exact_size(vec2(width, ROW), Sense::hover());
        paint(ui, heading, &mut columns.iter().map(|column| column.0), palette.weak);
        let height = (ROW + 1.0) * ROWS_IN_VIEW;
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            for row in rows {
                let (rect, response) = ui.allocate_exact_size(vec2(width, ROW), Sense::click());
                let is_lit = response.hovered() || response.has_focus();
                let bar = if is_lit { rect } else { rect.with_max_x(rect.left() + width * row.share as f32) };
                ui.painter().rect_filled(bar, 2.0, palette.selected.gamma_multiply(if is_lit { 1.0 } else { 0.5 }));
                paint(ui, rect, &mut row.cells.iter().map(String::as_str), palette.text);
                self.offer(response, &row.cells.join("  "), &row.test);
            }
        });
    }

    fn totals(&mut self, ui: &mut Ui) {
        let it = self.figures;
        let setup = |index: usize| it.setup.map_or("–".to_owned(), |spread| seconds(spread.percentiles[index]));
        let ratio = format!("answer ratio: {} of {}", grouped(it.answered), grouped(it.attempts));
        let totals = [
            (grouped(it.calls), "calls"),
            (percent(it.answered, it.attempts), &ratio),
            (setup(0), "median set-up"),
            (setup(1), "90th percentile of set-up"),
            (grouped(it.with_findings), "calls with findings"),
        ];
        ui.columns(totals.len(), |columns| {
            for (ui, (figure, what)) in columns.iter_mut().zip(totals) {
                theme::card(ui).show(ui, |ui| {
                    ui.label(RichText::new(figure).font(theme::bold(20.0)));
                    ui.add(egui::Label::new(RichText::new(what).weak()).truncate());
                });
            }
        });
    }

    fn calls_over_time(&mut self, ui: &mut Ui) {
        let (it, Some(first)) = (self.figures, self.figures.periods.first().map(|period| period.start)) else { return };
        let column = |period: &crate::statistics::Period| Column {
            x: (period.start.seconds_after(first) / it.period as f64).round(),
            height: period.calls,
            solid: period.answered,
            label: format!(
                "From {}: {}, {} answered",
                self.clock(period.start),
                count(period.calls, "call"),
                percent(period.answered, period.calls)
            ),
            test: it.test_of_period(period),
        };
        let (columns, reader) = (it.periods.iter().map(column).collect::<Vec<_>>(), Board { clicked: None, ..*self });
        self.bars(ui, &columns, 5.0, |x| reader.clock(after(first, x * it.period as f64)));
    }

    fn delays(&mut self, ui: &mut Ui) {
        let column = |(index, &calls): (usize, &u64)| {
            let upper = DELAYS.get(index + 1).map_or("or more".to_owned(), |&limit| format!("to {}", delay(limit)));
            let label = format!("Set-up {} {upper}: {}", delay(DELAYS[index]), count(calls, "call"));
            Column { x: index as f64 + 0.5, height: calls, solid: calls, label, test: test_of_delay(index) }
        };
        let columns: Vec<Column> = self.figures.delays.iter().enumerate().map(column).collect();
        self.bars(ui, &columns, 8.0, |x| DELAYS.get(x as usize).map(|&from| delay(from)).unwrap_or_default());
    }

    fn causes(&mut self, ui: &mut Ui) {
        let name = |node| self.capture.options.name(node);
        let row = |it: &crate::statistics::RouteCause| Row {
            cells: vec![
                format!("{} → {}", name(it.route.0), name(it.route.1)),
                format!("{} ({})", it.cause.text(), it.cause.value),
                grouped(it.calls),
                format!("{:.1} %", it.share * 100.0),
            ],
            share: it.calls as f64 / self.figures.calls as f64,
            test: it.test(),
        };
        let rows: Vec<Row> = self.figures.causes.iter().map(row).collect();
        self.table(ui, &[("Route", 0.37), ("Cause", 0.37), ("Calls", 0.12), ("Of route", 0.14)], 2, &rows);
    }

    fn results(&mut self, ui: &mut Ui) {
        let all = self.figures.calls;
        let row = |&(result, calls): &(&str, u64)| Row {
            cells: vec![result.to_owned(), grouped(calls), percent(calls, all)],
            share: calls as f64 / all as f64,
            test: equals("result", result),
        };
        let rows: Vec<Row> = self.figures.results.iter().map(row).collect();
        self.table(ui, &[("Result", 0.7), ("Calls", 0.15), ("Share", 0.15)], 1, &rows);
    }

    fn responders(&mut self, ui: &mut Ui) {
        let row = |it: &crate::statistics::Responder| {
            let first = [format!("{} {}", it.role, self.capture.options.name(it.node)), grouped(it.spread.count)];
            let cells = first.into_iter().chain(it.spread.percentiles.map(seconds)).collect();
            Row { cells, share: 0.0, test: equals("responder", it.node) }
        };
        let rows: Vec<Row> = self.figures.responders.iter().map(row).collect();
        let columns =
            [("Node", 0.34), ("Answers", 0.14), ("Median", 0.13), ("90th", 0.13), ("99th", 0.13), ("Longest", 0.13)];
        self.table(ui, &columns, 1, &rows);
    }

    fn pool(&mut self, ui: &mut Ui, pool: &trunkscope_callmodel::Pool) {
        let (palette, Some((first, last))) = (Palette::of(ui), self.capture.span()) else { return };
        let (name, switch) = (pool.resource.name(), self.capture.options.name(pool.switch));
        let label = format!("{name} at {switch}: {}", pool.peak_in_words());
        ui.label(&label);
        // Counted in minutes or seconds from a whole hour, so that the axis is marked at round times.
        let (unit, hour) = (if last.seconds_after(first) > 300.0 { 60.0 } else { 1.0 }, 3_600_000_000_000);
        let origin = Time::from_unix_nanos(first.unix_nanos() / hour * hour);
        let x = |time: Time| time.seconds_after(origin) / unit;
        let (whole, mut bars) = (x(last) - x(first), Vec::new());
        let pale = ui.visuals().panel_fill.lerp_to_gamma(palette.accent, 0.4);
        for (levels, colour) in [(&pool.occupancy, pale), (&pool.occupancy_at_least, palette.accent)] {
            let ends = levels.iter().skip(1).map(|next| next.0).chain([last]);
            for (&(time, in_use), end) in levels.iter().zip(ends).filter(|(level, _)| level.1 > 0) {
                // Even the briefest hold gets a sliver.
                let width = (x(end) - x(time)).max(whole / 1_000.0);
                let bar = Bar::new(x(time) + width / 2.0, in_use.into()).width(width);
                bars.push(bar.fill(colour).stroke(egui::Stroke::new(1.0, colour)));
            }
        }
        let plot =
            still_plot(ui.scope_id().with(&label), self.chart_height * 0.5, 5.0).include_x(x(first)).include_x(x(last));
        let shown = plot.x_axis_formatter(|mark, _| self.clock(after(origin, mark.value * unit))).show(ui, |plot| {
            plot.bar_chart(BarChart::new("", bars).allow_hover(false));
            // A limit far above the peak would flatten the curve.
            if let Some(size) = pool.size.filter(|&size| size <= pool.peak.saturating_mul(4)) {
                plot.hline(HLine::new("", size).color(palette.fault));
            }
        });
        let response = ui.interact(shown.response.rect, ui.scope_id().with((&label, "calls")), Sense::click());
        self.offer(
            response,
            &format!("Calls that held a {name}"),
            &format!("{} && {}", equals("hardware", name), equals("node", pool.switch)),
        );
    }
}

fn after(start: Time, seconds: f64) -> Time {
    Time::from_unix_nanos(start.unix_nanos().saturating_add((seconds * 1e9) as i64))
}

pub(super) fn show(ui: &mut Ui, session: &Session, capture: &Capture, commands: &mut Vec<Command>) {
    let Some(figures) = session.statistics.value().filter(|figures| figures.calls > 0) else {
        let none = if session.filter.is_empty() { "The capture holds no call." } else { "No call matches the filter." };
        ui.centered_and_justified(|ui| ui.weak(if session.is_busy() { "Counting…" } else { none }));
        return;
    };
    let mut board = Board { figures, capture, chart_height: (ui.available_height() * 0.22).max(130.0), clicked: None };
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 6.0;
        board.totals(ui);
        ui.columns(2, |sides| {
            let period = match figures.period {
                seconds @ ..60 => format!("{seconds} s"),
                seconds @ ..3_600 => format!("{} min", seconds / 60),
                seconds => format!("{} h", seconds / 3_600),
            };
            let note = format!("in each {period}; the pale part was not answered");
            card(&mut sides[0], "Calls over time", &note, |ui| board.calls_over_time(ui));
            card(&mut sides[0], "Causes by route", "", |ui| board.causes(ui));
            card(&mut sides[0], "Results", "", |ui| board.results(ui));
            card(&mut sides[1], "Set-up delay", "from the first message to address complete", |ui| board.delays(ui));
            card(&mut sides[1], "Response times", "of SCPs and SCUs", |ui| board.responders(ui));
            card(&mut sides[1], "Hardware occupancy", "solid: at least; pale: likely", |ui| {
                figures.hardware.iter().take(POOLS_DRAWN).for_each(|pool| board.pool(ui, pool));
                match figures.hardware.len() {
                    0 => _ = ui.weak("None among these calls."),
                    1..=POOLS_DRAWN => {}
                    _ => _ = ui.weak("The capture summary lists the other pools."),
                }
            });
        });
    });
    commands.extend(board.clicked.into_iter().flat_map(|test| [Command::Narrow(test), Command::Act(Action::Calls)]));
}
