//! Changes to the profile that take one line of text: a node's name, and a waiver's reason.

use anyhow::{Context, Result};
use egui::Ui;
use trunkscope_callmodel::RuleId;
use trunkscope_dissectors::Node;

use super::{Request, is_entered, labelled_field, show_error, typed_path, usual_folder};
use crate::options::Options;
use crate::output::InUse;
use crate::profile::{Draft, ProfileFile, Waiver};
use crate::window::actions::Command;
use crate::window::session::Session;
use crate::window::theme;

/// The file that changes are saved to, and why the last try failed.
pub(super) struct Destination {
    path: String,
    /// The profile in use, whose place is not up for change.
    loaded: Option<std::path::PathBuf>,
    captures: InUse,
    error: Option<String>,
}

impl Destination {
    pub(super) fn new(session: Option<&Session>, options: &Options) -> Destination {
        let loaded = options.profile.as_ref().map(|file| file.path.clone());
        let path = loaded.clone().unwrap_or_else(|| usual_folder(session).join("office.toml"));
        let captures = InUse::new(session.map_or(&[], |session| &session.inputs), None);
        Destination { path: path.display().to_string(), loaded, captures, error: None }
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        match self.loaded {
            Some(_) => _ = ui.weak(format!("Saved in {}", self.path)),
            None => _ = labelled_field(ui, "Profile to save it in", &mut self.path),
        }
        self.error.iter().for_each(|error| show_error(ui, error));
    }

    /// Saves the change and has the audit run again. Returns whether that worked.
    pub(super) fn save(&mut self, commands: &mut Vec<Command>, change: impl FnOnce(&str) -> Result<String>) -> bool {
        let path = self.loaded.clone().or_else(|| typed_path(&self.path)).context("the profile needs a path");
        let saved = path.and_then(|path| ProfileFile::update(&path, &self.captures, change).map(|()| path));
        self.error =
            saved.map(|path| commands.push(Command::LoadProfile(path))).err().map(|error| format!("{error:#}"));
        self.error.is_none()
    }
}

enum Change {
    Name(Node),
    /// The node that broke them, and whether the waiver is for that node alone.
    Waive(Vec<RuleId>, Node, bool),
}

pub(super) struct Quick {
    change: Change,
    text: String,
    destination: Destination,
    is_new: bool,
}

impl Quick {
    pub(super) fn naming(node: Node, options: &Options, destination: Destination) -> Quick {
        let text = options.settings.profile.name_of(node).unwrap_or_default().to_owned();
        Quick { change: Change::Name(node), text, destination, is_new: true }
    }

    pub(super) fn waiving(rules: Vec<RuleId>, node: Node, destination: Destination) -> Quick {
        Quick { change: Change::Waive(rules, node, true), text: String::new(), destination, is_new: true }
    }

    /// Returns whether the dialog is done.
    pub(super) fn show(&mut self, ui: &mut Ui, options: &Options, commands: &mut Vec<Command>) -> bool {
        ui.set_width(530.0);
        let field = match &mut self.change {
            Change::Name(node) => {
                labelled_field(ui, &format!("Name of {}", options.notation.node(*node)), &mut self.text)
            }
            Change::Waive(rules, node, alone) => {
                for rule in rules {
                    theme::title(ui, format!("Waive {rule}"));
                    ui.label(rule.requirement().summary);
                }
                ui.weak("Its findings stay listed as waived, and no longer fail the audit.");
                ui.checkbox(alone, format!("Only for {}", options.full_name(*node)));
                labelled_field(ui, "Reason", &mut self.text)
            }
        };
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        self.destination.show(ui);
        let is_whole = matches!(self.change, Change::Name(_)) || !self.text.trim().is_empty();
        let buttons = ui.horizontal(|ui| {
            let save = ui.add_enabled(is_whole, egui::Button::new("Save")).clicked();
            if let Change::Name(node) = self.change
                && ui.button("More office data…").clicked()
            {
                commands.push(Command::Ask(Request::Office(Some(node), None)));
            }
            (save || is_whole && is_entered(&field), ui.button("Cancel").clicked())
        });
        let (save, cancel) = buttons.inner;
        let change = |text: &str| {
            let mut draft = Draft::parse(text)?;
            match self.change {
                Change::Name(node) => draft.name_node(node, &self.text)?,
                Change::Waive(ref rules, node, alone) => {
                    for rule in rules {
                        let node = alone.then(|| node.to_string());
                        draft.waive(&Waiver { requirement: rule.to_string(), node, reason: self.text.clone() })?;
                    }
                }
            }
            Ok(draft.to_string())
        };
        cancel || save && self.destination.save(commands, change)
    }
}
