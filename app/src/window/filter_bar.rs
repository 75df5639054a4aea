//! Where the filter is typed. It takes effect as soon as it is whole, and until then the last whole one stays.

use std::ops::Range;

use egui::text::{CCursor, CCursorRange, LayoutJob, TextFormat};
use egui::{Area, EventFilter, Frame, Id, Key, Modifiers, Order, Rect, RichText, Stroke, TextEdit, Ui};

use super::actions::{Action, Command, symbol_button};
use super::session::Session;
use super::theme::{self, Palette};
use crate::filter::{Completion, Filter, FilterError, complete};
use crate::options::Options;

const HINT: &str = "Filter: a number, a point code, a requirement, or cause == 34 && duration < 5s";

#[derive(Default)]
pub(super) struct FilterBar {
    text: String,
    error: Option<FilterError>,
    /// What could replace the word at the cursor, and which the arrow keys have reached.
    offers: Vec<Completion>,
    word: Range<usize>,
    chosen: Option<usize>,
    /// Where the offers were last drawn.
    popup: Option<Rect>,
    wants_focus: bool,
}

impl FilterBar {
    pub(super) fn focus(&mut self) {
        self.wants_focus = true;
    }

    /// Returns the offer that the keys accept.
    fn keys(&mut self, ui: &Ui) -> Option<usize> {
        let last = self.offers.len().checked_sub(1)?;
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if pressed(Key::ArrowDown) {
            self.chosen = Some(self.chosen.map_or(0, |at| (at + 1).min(last)));
        } else if pressed(Key::ArrowUp) {
            self.chosen = self.chosen.and_then(|at| at.checked_sub(1));
        }
        let accepted = self.takes_tab() && pressed(Key::Tab) || self.chosen.is_some() && pressed(Key::Enter);
        accepted.then(|| self.chosen.unwrap_or(0))
    }

    /// In an empty field Tab moves on, as everywhere else.
    fn takes_tab(&self) -> bool {
        !self.offers.is_empty() && (!self.text.is_empty() || self.chosen.is_some())
    }

    fn accept(&mut self, offer: usize, ui: &Ui) {
        let Some((offer, before)) = self.offers.get(offer).zip(self.text.get(..self.word.start)) else { return };
        let head = format!("{before}{}{}", offer.text, if offer.text.ends_with('.') { "" } else { " " });
        let cursor = CCursor::new(head.chars().count());
        self.text = head + self.text.get(self.word.end..).unwrap_or_default();
        select(ui, CCursorRange::one(cursor));
        ui.memory_mut(|memory| memory.request_focus(id()));
    }

    /// Returns the offer that was clicked.
    fn popup(&mut self, ui: &Ui, field: Rect) -> Option<usize> {
        let mut clicked = None;
        self.popup = (!self.offers.is_empty() || self.error.is_some()).then(|| {
            let area =
                Area::new(id().with("popup")).order(Order::Foreground).fixed_pos(field.left_bottom()).fade_in(false);
            let shown = area.show(ui.ctx(), |ui| {
                Frame::popup(ui.style()).show(ui, |ui| {
                    ui.set_width(field.width() - 12.0);
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                    if let Some(error) = self.error.as_ref().filter(|_| self.offers.is_empty()) {
                        let text = RichText::new(format!("⚠ {error}")).color(ui.visuals().error_fg_color);
                        ui.add(egui::Label::new(text).wrap());
                    }
                    for (index, offer) in self.offers.iter().enumerate() {
                        let name = RichText::new(format!("{:<14}", offer.text)).font(theme::mono());
                        let row = egui::Button::selectable(
                            self.chosen == Some(index),
                            (name, RichText::new(offer.help).weak()),
                        );
                        clicked = clicked.or(ui.add(row.sense(egui::Sense::CLICK)).clicked().then_some(index));
                    }
                })
            });
            shown.response.rect
        });
        clicked
    }
}

fn id() -> Id {
    Id::unique("filter")
}

fn select(ui: &Ui, range: CCursorRange) {
    let mut state = TextEdit::load_state(ui.ctx(), id()).unwrap_or_default();
    state.cursor.set_char_range(Some(range));
    state.store(ui.ctx(), id());
}

/// Puts a filter in the bar and applies it.
pub(super) fn set(session: &mut Session, text: String, options: &Options) {
    let parsed = Filter::parse(&text, options);
    session.filter_bar = FilterBar { text, error: parsed.as_ref().err().cloned(), ..FilterBar::default() };
    parsed.into_iter().for_each(|filter| session.set_filter(filter));
}

/// The text, with the part at fault underlined.
fn marked(text: &str, fault: Option<Range<usize>>, palette: Palette) -> LayoutJob {
    let plain = TextFormat::simple(theme::mono(), palette.text);
    let wrong = TextFormat { color: palette.fault, underline: Stroke::new(1.5, palette.fault), ..plain.clone() };
    let fault = fault.filter(|fault| text.get(fault.clone()).is_some()).unwrap_or_default();
    let mut job = LayoutJob::default();
    job.append(&text[..fault.start], 0.0, plain.clone());
    job.append(&text[fault.clone()], 0.0, wrong);
    job.append(&text[fault.end..], 0.0, plain);
    job.break_on_newline = false;
    job
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, options: &Options, commands: &mut Vec<Command>) {
    let (bar, palette) = (&mut session.filter_bar, Palette::of(ui));
    let before = bar.text.clone();
    if std::mem::take(&mut bar.wants_focus) {
        ui.memory_mut(|memory| memory.request_focus(id()));
        select(ui, CCursorRange::two(CCursor::new(0), CCursor::new(bar.text.chars().count())));
    }
    if let Some(offer) = ui.memory(|memory| memory.has_focus(id())).then(|| bar.keys(ui)).flatten() {
        bar.accept(offer, ui);
    }
    let fault = bar.error.as_ref().filter(|_| bar.offers.is_empty()).map(|error| error.span.clone());
    let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, _| {
        ui.painter().layout_job(marked(text.as_str(), fault.clone(), palette))
    };
    let keys =
        EventFilter { tab: bar.takes_tab(), horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    let width = ui.available_width() - 36.0;
    let field = TextEdit::singleline(&mut bar.text)
        .id(id())
        .hint_text(HINT)
        .font(theme::mono())
        .margin(egui::Margin::symmetric(6, 3));
    let output = field.desired_width(width).event_filter(keys).layouter(&mut layouter).show(ui);
    let response = &output.response;
    ui.ctx().accesskit_node_builder(id(), |node| node.set_label("Filter"));
    let border = bar.error.as_ref().map(|_| palette.fault).or((!bar.text.is_empty()).then_some(palette.accent));
    ui.painter().rect_stroke(
        response.rect,
        2.0,
        Stroke::new(1.0, border.unwrap_or(palette.line)),
        egui::StrokeKind::Inside,
    );
    ui.add_enabled_ui(!bar.text.is_empty(), |ui| symbol_button(ui, "✕", Action::ClearFilter, commands));

    let on_popup =
        bar.popup.zip(ui.ctx().pointer_interact_pos()).is_some_and(|(popup, pointer)| popup.contains(pointer));
    if let Some(cursor) = output.cursor_range.filter(|_| response.has_focus()) {
        let at = bar.text.char_indices().nth(cursor.primary.index.0).map_or(bar.text.len(), |(at, _)| at);
        let (word, mut offers) = complete(&bar.text, at);
        // Nothing is offered for a selection, or in the middle of a word.
        offers.retain(|_| cursor.is_empty() && !bar.text[at..].starts_with(char::is_alphanumeric));
        bar.chosen = bar.chosen.filter(|_| offers == bar.offers);
        (bar.word, bar.offers) = (word, offers);
    } else if !on_popup || ui.input(|input| input.key_pressed(Key::Enter) || input.key_pressed(Key::Escape)) {
        bar.offers.clear();
    }
    if let Some(offer) = bar.popup(ui, response.rect) {
        bar.accept(offer, ui);
    }
    if response.lost_focus() {
        // The key is spent, and must not also open the row that the list has selected.
        ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
    }
    if bar.text != before || response.lost_focus() {
        let parsed = Filter::parse(&bar.text, options);
        bar.error = parsed.as_ref().err().cloned();
        let is_whole = bar.offers.is_empty() || bar.text.trim().is_empty();
        parsed.into_iter().filter(|_| is_whole).for_each(|filter| session.set_filter(filter));
        ui.ctx().request_repaint();
    }
}
