//! What to save, in which format and where.

use std::path::{Path, PathBuf};

use egui::{Checkbox, RadioButton, Ui};

use super::{NO_DIALOG, is_entered, labelled_field, typed_path, usual_folder};
use crate::export::{Export, Format, Mask, Subject};
use crate::task::Task;
use crate::window::actions::{Action, Command};
use crate::window::session::{Session, View};
use crate::window::theme;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    Report,
    Calls,
    Messages,
    SelectedCalls,
    Ladder,
}

impl Scope {
    fn subject(self) -> Subject {
        [Subject::Audit, Subject::Calls, Subject::Messages, Subject::Messages, Subject::Ladder][self as usize]
    }
}

pub(super) struct Choices {
    scope: Scope,
    format: Format,
    mask: bool,
    detail: bool,
    path: String,
    /// The path as it was last suggested, which tells whether the user has changed it.
    suggested: String,
    browsing: Option<Task<Option<PathBuf>>>,
    browse_error: Option<String>,
    is_new: bool,
}

fn selected_calls(session: &Session) -> Vec<u64> {
    session.calls.iter().map(|replayed| replayed.call.outline.number).collect()
}

impl Choices {
    pub(super) fn new(action: Action, session: &Session) -> Choices {
        let scope = match (action, session.view) {
            (Action::SaveCall, _) if !session.calls.is_empty() => Scope::SelectedCalls,
            (Action::SaveLadder, _) if session.message.is_some() => Scope::Ladder,
            (Action::SaveCall, _) | (Action::Export, View::Messages) => Scope::Messages,
            (Action::Export, View::Calls | View::Statistics) => Scope::Calls,
            _ => Scope::Report,
        };
        let (format, (path, suggested)) = (scope.subject().formats()[0], Default::default());
        let mut choices = Choices {
            scope,
            format,
            mask: false,
            detail: false,
            path,
            suggested,
            browsing: None,
            browse_error: None,
            is_new: true,
        };
        choices.suggest(session);
        choices
    }

    fn suggest(&mut self, session: &Session) {
        let calls: String = selected_calls(session).iter().take(3).map(|call| format!("-{call}")).collect();
        let what = ["report", "calls", "messages", &format!("call{calls}"), &format!("ladder{calls}")]
            [self.scope as usize]
            .to_owned();
        let capture = session.inputs.first().map(|input| input.short_name()).unwrap_or_default();
        let name = format!("{}-{what}.{}", capture.split('.').next().unwrap_or_default(), self.format.extension());
        let suggested = usual_folder(Some(session)).join(name).display().to_string();
        let own = Path::new(&self.path).with_extension(self.format.extension()).display().to_string();
        self.path = if self.path == self.suggested { suggested.clone() } else { own };
        self.suggested = suggested;
    }

    fn browse(&mut self) {
        let start = typed_path(&self.path).unwrap_or_default();
        self.browsing = Some(Task::start(move |_| {
            let dialog = rfd::FileDialog::new().set_directory(start.parent().unwrap_or(&start));
            let asked = std::time::Instant::now();
            let chosen = dialog.set_file_name(start.file_name().unwrap_or_default().to_string_lossy()).save_file();
            anyhow::ensure!(
                chosen.is_some() || asked.elapsed() > NO_DIALOG,
                "this desktop has no file dialog; type the path"
            );
            Ok(chosen)
        }));
    }

    fn export(&self, session: &Session) -> Export {
        let mut export = Export::new(self.scope.subject(), self.format);
        (export.mask, export.detail) = (Mask(self.mask), self.detail && self.can_detail());
        match self.scope {
            Scope::Report => {}
            Scope::Calls | Scope::Messages => export.filter = session.filter.clone(),
            Scope::SelectedCalls | Scope::Ladder => {
                (export.calls, export.around) = (selected_calls(session), session.message)
            }
        }
        export
    }

    fn can_detail(&self) -> bool {
        self.scope.subject() == Subject::Messages && matches!(self.format, Format::Text | Format::Jsonl)
    }

    fn choose(&mut self, ui: &mut Ui, session: &Session) {
        let which = |noun| {
            if session.filter.is_empty() { format!("All {noun}") } else { format!("The {noun} that match the filter") }
        };
        let (before, calls) = ((self.scope, self.format), session.calls.len());
        for (scope, label, enabled) in [
            (Scope::Report, "The audit of the whole capture".to_owned(), true),
            (Scope::Calls, which("calls"), true),
            (Scope::Messages, which("messages"), true),
            (
                Scope::SelectedCalls,
                format!("The messages of the selected call{}", if calls > 1 { "s" } else { "" }),
                calls > 0,
            ),
            (Scope::Ladder, "The ladder".to_owned(), session.message.is_some()),
        ] {
            if ui.add_enabled(enabled, RadioButton::new(self.scope == scope, label)).clicked() {
                (self.scope, self.format) = (scope, scope.subject().formats()[0]);
            }
        }
        ui.separator();
        ui.horizontal(|ui| {
            ui.label("Format");
            for &format in self.scope.subject().formats() {
                ui.selectable_value(&mut self.format, format, format.name());
            }
        });
        ui.checkbox(&mut self.mask, "Mask subscriber digits, PINs and card numbers");
        ui.add_enabled(self.can_detail(), Checkbox::new(&mut self.detail, "With every field"));
        if before != (self.scope, self.format) {
            self.suggest(session);
        }
    }

    /// Returns whether the dialog is done.
    pub(super) fn show(&mut self, ui: &mut Ui, session: &Session, commands: &mut Vec<Command>) -> bool {
        ui.set_width(530.0);
        theme::title(ui, "Export");
        self.choose(ui, session);
        ui.separator();
        match Task::finished(&mut self.browsing) {
            Some(Ok(Some(path))) => self.path = path.display().to_string(),
            Some(Err(error)) => self.browse_error = Some(error.to_string()),
            _ if self.browsing.is_some() => ui.ctx().request_repaint_after(std::time::Duration::from_millis(100)),
            _ => {}
        }
        let field = labelled_field(ui, "Save as", &mut self.path);
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        let (export, path) = (self.export(session), typed_path(&self.path));
        let (problem, exists) = (export.check().err(), path.as_ref().is_some_and(|path| path.exists()));
        self.browse_error.iter().for_each(|error| super::show_error(ui, error));
        match &problem {
            Some(problem) => super::show_error(ui, &problem.to_string()),
            None if exists => _ = ui.colored_label(ui.visuals().warn_fg_color, "There is already a file of that name."),
            None => {}
        }
        let path = path.filter(|_| problem.is_none());
        let buttons = ui.horizontal(|ui| {
            let save =
                ui.add_enabled(path.is_some(), egui::Button::new(if exists { "Replace" } else { "Save" })).clicked();
            if ui.button("Browse…").clicked() {
                self.browse();
            }
            (save || is_entered(&field) && !exists, ui.button("Cancel").clicked())
        });
        let (save, cancel) = buttons.inner;
        path.filter(|_| save).map(|path| commands.push(Command::Export(Box::new(export), path))).is_some() || cancel
    }
}
