//! Hex from a log, and its field tree.

use egui::{ComboBox, ScrollArea, TextEdit, Ui};
use trunkscope_dissectors::{Layer, Variant};

use crate::hexdump;
use crate::options::Options;
use crate::window::actions::Command;
use crate::window::fields::{self, Inspector};
use crate::window::theme;

pub(super) struct Decode {
    dump: String,
    layer: Option<Layer>,
    variant: Option<Variant>,
    /// The headline and the fields, or why there are none.
    outcome: Result<(String, Inspector), String>,
}

fn choose<T: Copy + PartialEq + ToString>(ui: &mut Ui, label: &str, value: &mut Option<T>, all: &[T]) {
    let name = |value: Option<T>| value.map_or("Detect".to_owned(), |value| value.to_string());
    let label = ui.label(label);
    let menu = ComboBox::from_id_salt(label.id).selected_text(name(*value)).height(300.0).show_ui(ui, |ui| {
        for choice in [None].into_iter().chain(all.iter().copied().map(Some)) {
            ui.selectable_value(value, choice, name(choice));
        }
    });
    menu.response.labelled_by(label.id);
}

impl Decode {
    pub(super) fn new(dump: String, options: &Options) -> Decode {
        let mut decode = Decode { dump, layer: None, variant: None, outcome: Err(String::new()) };
        decode.read(options);
        decode
    }

    fn read(&mut self, options: &Options) {
        let reading =
            hexdump::decode(&self.dump, self.layer, self.variant, options).map_err(|error| format!("{error:#}"));
        self.outcome = reading.map(|reading| (hexdump::headline(&reading), Inspector::of(reading.dissection, 0)));
        if self.dump.len() > hexdump::LONGEST {
            // Laying out that much text would stall the window.
            self.dump.truncate(self.dump.floor_char_boundary(1_000));
        }
    }

    /// Returns whether the dialog is done.
    pub(super) fn show(&mut self, ui: &mut Ui, options: &Options, commands: &mut Vec<Command>) -> bool {
        ui.set_width(760.0);
        let label = ui.label(egui::RichText::new("Paste a message in hex").font(theme::bold(14.0)));
        let field =
            TextEdit::multiline(&mut self.dump).font(theme::mono()).desired_rows(4).desired_width(f32::INFINITY);
        let field = field.hint_text("85 02 01 f1 01 01 f1 05 65 00 0c 02 00 02 80 90");
        let field = ScrollArea::vertical().max_height(90.0).show(ui, |ui| ui.add(field).labelled_by(label.id)).inner;
        if self.dump.is_empty() && ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        let before = (self.layer, self.variant);
        ui.horizontal(|ui| {
            choose(ui, "Starts with", &mut self.layer, &Layer::ALL);
            choose(ui, "Variant", &mut self.variant, &Variant::ALL);
        });
        if field.changed() || before != (self.layer, self.variant) {
            self.read(options);
        }
        ui.separator();
        ui.allocate_ui(egui::vec2(ui.available_width(), ui.ctx().content_rect().height() * 0.56), |ui| {
            match &mut self.outcome {
                _ if self.dump.trim().is_empty() => {
                    _ = ui.weak("Offsets, 0x prefixes and columns of characters may stay in.")
                }
                Ok((headline, inspector)) => {
                    ui.label(headline.as_str());
                    fields::inspect(ui, inspector, commands);
                }
                Err(error) => super::show_error(ui, error),
            }
            ui.take_available_space();
        });
        let buttons = ui.horizontal(|ui| {
            if let Ok((_, inspector)) = &self.outcome {
                theme::copy_items(ui, &[("Copy all fields", &|| inspector.text())]);
            }
            ui.button("Close").clicked()
        });
        buttons.inner
    }
}
