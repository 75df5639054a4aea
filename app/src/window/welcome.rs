//! What the window offers while nothing is open.

use std::path::PathBuf;

use egui::{RichText, Ui};

use super::actions::{Action, Command};
use super::theme;
use crate::samples::SAMPLES;
use crate::source::Input;

const WIDTH: f32 = 620.0;
const LOOK_SECONDS: f64 = 1.0;

/// A name, what it is, and what it opens.
type Entry = (String, String, Vec<Input>);

fn live_entry(files: &[PathBuf]) -> Entry {
    let metadata = || files.iter().filter_map(|path| path.metadata().ok());
    let ended = metadata().filter_map(|it| jiff::Zoned::try_from(it.modified().ok()?).ok()).max();
    let name = ended.map_or("Capture".to_owned(), |time| time.strftime("Until %Y-%m-%d %H:%M:%S").to_string());
    let size = metadata().map(|it| it.len()).sum::<u64>() as f64 / 1e6;
    (name, format!("{:.1} MB", size.max(0.1)), files.iter().cloned().map(Input::File).collect())
}

#[derive(Default)]
pub(super) struct Welcome {
    /// The spools of earlier live captures, and when they are next looked for.
    captured: Vec<Vec<PathBuf>>,
    look_at: f64,
}

impl Welcome {
    pub(super) fn show(&mut self, ui: &mut Ui, recent: &[PathBuf], commands: &mut Vec<Command>) {
        // A capture that has just been closed takes a moment to let go of its files.
        let now = ui.input(|input| input.time);
        if now >= self.look_at {
            (self.captured, self.look_at) = (crate::live::folder::earlier(), now + LOOK_SECONDS);
        }
        ui.ctx().request_repaint_after_secs(LOOK_SECONDS as f32);
        choices(ui, recent, &self.captured, commands);
    }
}

fn choices(ui: &mut Ui, recent: &[PathBuf], captured: &[Vec<PathBuf>], commands: &mut Vec<Command>) {
    let room = ui.available_rect_before_wrap();
    let column = room
        .shrink2(egui::vec2(((room.width() - WIDTH) / 2.0).max(0.0), 0.0))
        .with_min_y(room.top() + room.height() * 0.08);
    ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
        ui.label(RichText::new("Trunkscope").font(theme::bold(30.0)));
        ui.label("Open a signalling capture to see its calls, and whether each kept to the rules.");
        ui.add_space(14.0);
        ui.horizontal(|ui| {
            for action in [Action::Open, Action::OpenPath, Action::Capture, Action::Decode] {
                if ui.add(egui::Button::new(action.label()).min_size(egui::vec2(120.0, 28.0))).clicked() {
                    commands.push(Command::Act(action));
                }
            }
            ui.weak("or drop files here");
        });
        let entry = |input: Input, about: &str| (input.name(), about.to_owned(), vec![input]);
        let lists: [(&str, Vec<Entry>); 3] = [
            ("Recent", recent.iter().map(|path| entry(Input::File(path.clone()), "")).collect()),
            ("Latest live captures", captured.iter().map(|files| live_entry(files)).collect()),
            ("Samples", SAMPLES.iter().map(|sample| entry(Input::Sample(sample), sample.about)).collect()),
        ];
        for (title, entries) in lists.into_iter().filter(|list| !list.1.is_empty()) {
            ui.add_space(18.0);
            ui.label(RichText::new(title).font(theme::bold(14.0)));
            egui::Grid::new(title).show(ui, |ui| {
                for (name, about, inputs) in entries {
                    if ui.link(name).clicked() {
                        commands.push(Command::Open(inputs));
                    }
                    ui.weak(about);
                    ui.end_row();
                }
            });
        }
    });
}
