//! Fonts and colours, for the light theme and the dark.

use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Galley, TextStyle, Theme, Ui};

pub(super) fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let faces = [
        ("sans", dejavu::sans_condensed::regular(), FontFamily::Proportional),
        ("mono", dejavu::sans_mono::regular(), FontFamily::Monospace),
        ("bold", dejavu::sans_condensed::bold(), bold(0.0).family),
    ];
    for (name, bytes, family) in faces {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(bytes)));
        fonts.families.entry(family).or_default().insert(0, name.to_owned());
    }
    ctx.set_fonts(fonts);
    ctx.all_styles_mut(|style| {
        for (text_style, font) in [
            (TextStyle::Body, body()),
            (TextStyle::Button, body()),
            (TextStyle::Small, small()),
            (TextStyle::Monospace, mono()),
        ] {
            style.text_styles.insert(text_style, font);
        }
        style.spacing.button_padding = egui::vec2(7.0, 2.0);
        style.spacing.scroll = egui::style::ScrollStyle::solid();
    });
    for theme in [Theme::Light, Theme::Dark] {
        let palette = Palette::new(theme == Theme::Dark);
        ctx.style_mut_of(theme, |style| {
            let visuals = &mut style.visuals;
            visuals.widgets.noninteractive.fg_stroke.color = palette.text;
            visuals.widgets.inactive.fg_stroke.color = palette.text;
            visuals.weak_text_color = Some(palette.weak);
            (visuals.selection.bg_fill, visuals.selection.stroke.color) = (palette.selected, palette.text);
            (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
                (palette.panel, palette.panel, palette.paper);
            (visuals.hyperlink_color, visuals.error_fg_color, visuals.warn_fg_color) =
                (palette.accent, palette.fault, palette.caution);
        });
    }
}

pub(super) fn body() -> FontId {
    FontId::proportional(13.0)
}

pub(super) fn small() -> FontId {
    FontId::proportional(11.5)
}

pub(super) fn mono() -> FontId {
    FontId::monospace(12.0)
}

pub(super) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

#[derive(Clone, Copy)]
pub(super) struct Palette {
    pub text: Color32,
    pub weak: Color32,
    pub line: Color32,
    pub paper: Color32,
    pub panel: Color32,
    pub stripe: Color32,
    pub selected: Color32,
    pub accent: Color32,
    /// Behind a state that the call has reached.
    pub band: Color32,
    pub fault: Color32,
    pub caution: Color32,
    pub good: Color32,
}

impl Palette {
    pub(super) fn of(ui: &Ui) -> Palette {
        Palette::new(ui.visuals().dark_mode)
    }

    fn new(dark: bool) -> Palette {
        let pick = |light: u32, night: u32| {
            let [_, red, green, blue] = if dark { night } else { light }.to_be_bytes();
            Color32::from_rgb(red, green, blue)
        };
        Palette {
            text: pick(0x1C2128, 0xDDE2E8),
            weak: pick(0x59636E, 0x98A2AE),
            line: pick(0xC4CBD3, 0x444C57),
            paper: pick(0xFFFFFF, 0x15181D),
            panel: pick(0xF3F5F7, 0x1E232A),
            stripe: pick(0xF6F8FA, 0x1A1E24),
            selected: pick(0xCFE3FB, 0x24436B),
            accent: pick(0x0B5CC4, 0x6CB0FF),
            band: pick(0xD7ECDC, 0x24402F),
            fault: pick(0xC21F2B, 0xFF8580),
            caution: pick(0x8A5A00, 0xE6B450),
            good: pick(0x1A7335, 0x62C47E),
        }
    }
}

/// One line of text, cut with an ellipsis to fit.
pub(super) fn fitted(ui: &Ui, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(width.max(1.0));
    ui.painter().layout_job(job)
}

/// Paints fitted text with its `anchor` at `at`, and returns where it went.
pub(super) fn paint(ui: &Ui, at: egui::Pos2, anchor: egui::Align2, galley: Arc<Galley>) -> egui::Rect {
    let rect = anchor.anchor_size(at, galley.size());
    ui.painter().galley(rect.min, galley, Color32::PLACEHOLDER);
    rect
}

/// Makes something painted by hand clickable, and known by name to screen readers and tests.
pub(super) fn labelled(ui: &Ui, rect: egui::Rect, id: egui::Id, selected: bool, label: &str) -> egui::Response {
    let response = ui.interact(rect, id, egui::Sense::CLICK);
    response.widget_info(|| egui::WidgetInfo::selected(egui::Role::ListItem, true, selected, label));
    response
}

pub(super) fn copy_items(ui: &mut Ui, choices: &[(&str, &dyn Fn() -> String)]) {
    for (label, text) in choices {
        if ui.button(*label).clicked() {
            ui.ctx().copy_text(text());
        }
    }
}

pub(super) fn title(ui: &mut Ui, text: impl Into<String>) {
    ui.label(egui::RichText::new(text).font(bold(14.0)));
}

/// A frame that sets something apart from the panel around it.
pub(super) fn card(ui: &Ui) -> egui::Frame {
    let palette = Palette::of(ui);
    egui::Frame::new()
        .fill(palette.paper)
        .stroke(egui::Stroke::new(1.0, palette.line))
        .corner_radius(4.0)
        .inner_margin(8.0)
}

/// Values that wrap, each with its label beside it.
pub(super) fn facts<'a>(ui: &mut Ui, id: egui::Id, facts: impl IntoIterator<Item = (&'a str, &'a str)>) {
    egui::Grid::new(id).num_columns(2).spacing([10.0, 4.0]).min_row_height(0.0).show(ui, |ui| {
        for (label, value) in facts.into_iter().filter(|fact| !fact.1.is_empty()) {
            ui.with_layout(egui::Layout::top_down(egui::Align::LEFT), |ui| {
                ui.add(egui::Label::new(egui::RichText::new(label).weak()).extend())
            });
            ui.add(egui::Label::new(value).wrap());
            ui.end_row();
        }
    });
}

/// An arrowhead with its tip at `to`.
pub(super) fn arrowhead(ui: &Ui, from: egui::Pos2, to: egui::Pos2, colour: Color32) {
    let along = (to - from).normalized();
    let (base, across) = (to - 8.0 * along, 4.0 * along.rot90());
    ui.painter().add(egui::Shape::convex_polygon(vec![to, base + across, base - across], colour, egui::Stroke::NONE));
}

pub(super) fn icon() -> anyhow::Result<egui::IconData> {
    let picture = crate::export::rasterise(include_str!("../../../assets/icon.svg"), 2.0)?;
    Ok(egui::IconData { width: picture.width(), height: picture.height(), rgba: picture.take_demultiplied() })
}
