//! A message's bytes.

use egui::{Align2, Rect, ScrollArea, Sense, Stroke, Ui, pos2, vec2};
use trunkscope_dissectors::{Field, Source, Span};

use super::theme::{self, Palette};

const ROW: f32 = 16.0;

/// Returns the offset of a byte that was clicked.
pub(super) fn show(ui: &mut Ui, source: &Source, selected: Option<Span>, reveal: bool) -> Option<usize> {
    let (palette, bytes) = (Palette::of(ui), &source.bytes);
    let range = selected.map(Span::range).unwrap_or_default();
    let chosen = selected
        .filter(|span| span.len > 0)
        .map(|_| format!("; bytes {} to {} selected", range.start, range.end - 1))
        .unwrap_or_default();
    ui.add_space(3.0);
    ui.label(egui::RichText::new(format!("{}, {} bytes{chosen}", source.name, bytes.len())).small().weak());
    let glyph = theme::fitted(ui, "0", theme::mono(), palette.text, 100.0).size().x;
    let per_row = if ui.available_width() > glyph * 72.0 { 16 } else { 8 };
    let scroll = ScrollArea::vertical().id_salt("hex").auto_shrink(false).show(ui, |ui| {
        let (whole, response) = ui
            .allocate_exact_size(vec2(ui.available_width(), bytes.len().div_ceil(per_row) as f32 * ROW), Sense::CLICK);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Group, true, "Bytes"));
        response.context_menu(|ui| theme::copy_items(ui, &[("Copy all bytes", &|| Field::bytes("", bytes, 0).value)]));
        let cells = |index: usize| {
            let (column, y) = ((index % per_row) as f32, whole.top() + (index / per_row) as f32 * ROW);
            let cell =
                |x: f32, width: f32| Rect::from_min_size(pos2(whole.left() + x * glyph, y), vec2(width * glyph, ROW));
            [cell(5.0 + column * 3.0, 3.0), cell(6.0 + per_row as f32 * 3.0 + column, 1.0)]
        };
        if reveal && !range.is_empty() {
            ui.scroll_to_rect(cells(range.start)[0], None);
        }
        let first = ((ui.clip_rect().top() - whole.top()) / ROW).max(0.0) as usize * per_row;
        let mut clicked = None;
        for (index, &byte) in
            bytes.iter().enumerate().skip(first).take((ui.clip_rect().height() / ROW) as usize * per_row + 2 * per_row)
        {
            if index % per_row == 0 {
                ui.painter().text(
                    pos2(whole.left(), cells(index)[0].center().y),
                    Align2::LEFT_CENTER,
                    format!("{index:04x}"),
                    theme::mono(),
                    palette.weak,
                );
            }
            let character = if byte.is_ascii_graphic() { char::from(byte) } else { '·' };
            for (cell, (text, colour)) in cells(index)
                .into_iter()
                .zip([(format!("{byte:02x}"), palette.text), (character.to_string(), palette.weak)])
            {
                if range.contains(&index) {
                    ui.painter().rect_filled(cell, 0.0, palette.selected);
                    ui.painter().hline(cell.x_range(), cell.bottom() - 1.0, Stroke::new(1.0, palette.accent));
                }
                ui.painter().text(cell.center(), Align2::CENTER_CENTER, text, theme::mono(), colour);
                clicked = clicked.or((response.clicked()
                    && response.interact_pointer_pos().is_some_and(|pointer| cell.contains(pointer)))
                .then_some(index));
            }
        }
        clicked
    });
    scroll.inner
}
