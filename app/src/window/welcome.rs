//! What the window offers while nothing is open.

use std::path::PathBuf;

use egui::{RichText, Ui};

use super::actions::{Action, Command};
use super::theme;
use crate::samples::SAMPLES;
use crate::source::Input;

const WIDTH: f32 = 620.0;

pub(super) fn show(ui: &mut Ui, recent: &[PathBuf], commands: &mut Vec<Command>) {
    let room = ui.available_rect_before_wrap();
    let column = room
        .shrink2(egui::vec2(((room.width() - WIDTH) / 2.0).max(0.0), 0.0))
        .with_min_y(room.top() + room.height() * 0.14);
    ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
        ui.label(RichText::new("Trunkscope").font(theme::bold(30.0)));
        ui.label("Open a signalling capture to see its calls, and whether each kept to the rules.");
        ui.add_space(14.0);
        ui.horizontal(|ui| {
            for action in [Action::Open, Action::OpenPath, Action::Decode] {
                if ui.add(egui::Button::new(action.label()).min_size(egui::vec2(120.0, 28.0))).clicked() {
                    commands.push(Command::Act(action));
                }
            }
            ui.weak("or drop pcap and pcapng files here");
        });
        let recent = recent.iter().map(|path| (Input::File(path.clone()), "")).collect();
        let lists: [(&str, Vec<(Input, &str)>); 2] = [
            ("Recent", recent),
            ("Samples", SAMPLES.iter().map(|sample| (Input::Sample(sample), sample.about)).collect()),
        ];
        for (title, inputs) in lists.into_iter().filter(|list| !list.1.is_empty()) {
            ui.add_space(18.0);
            ui.label(RichText::new(title).font(theme::bold(14.0)));
            egui::Grid::new(title).show(ui, |ui| {
                for (input, about) in inputs {
                    if ui.link(input.name()).clicked() {
                        commands.push(Command::Open(vec![input]));
                    }
                    ui.weak(about);
                    ui.end_row();
                }
            });
        }
    });
}
