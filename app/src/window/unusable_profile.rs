//! The bar that stays while the remembered profile cannot be used, so that no audit seems to have had its data.

use std::path::PathBuf;

use egui::{Panel, Ui};

use super::actions::{Action, Command};
use crate::text::printable;

pub(super) struct UnusableProfile {
    pub path: PathBuf,
    pub error: String,
}

impl UnusableProfile {
    pub(super) fn show(&self, ui: &mut Ui, commands: &mut Vec<Command>) {
        Panel::top("unusable profile").show(ui, |ui| {
            ui.add_space(3.0);
            ui.colored_label(ui.visuals().error_fg_color, format!("⚠ {}", printable(&self.error)));
            ui.horizontal(|ui| {
                ui.label("Audits run without this profile until it is corrected. The file has not been changed.");
                if ui.button("Load it again").clicked() {
                    commands.push(Command::LoadProfile(self.path.clone()));
                }
                if ui.button(Action::UnloadProfile.label()).clicked() {
                    commands.push(Command::Act(Action::UnloadProfile));
                }
            });
            ui.add_space(3.0);
        });
    }
}
