//! Everything that the user can ask for, each defined once for menus, buttons and the keyboard.

use std::path::PathBuf;

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Ui};
use trunkscope_dissectors::DecoderOptions;

use super::session::{Selection, Session, View};
use crate::samples::SAMPLES;
use crate::source::Input;

#[derive(Clone, Debug)]
pub(super) enum Command {
    Act(Action),
    Open(Vec<Input>),
    LoadProfile(PathBuf),
    Override(DecoderOptions),
    Select(Selection),
}

macro_rules! actions {
    ($($action:ident $label:literal $(, $modifiers:ident $key:ident)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Action {
            $($action,)*
        }

        impl Action {
            pub(super) const ALL: &[Action] = &[$(Action::$action,)*];

            pub(super) fn label(self) -> &'static str {
                match self {
                    $(Action::$action => $label,)*
                }
            }

            pub(super) fn shortcut(self) -> Option<KeyboardShortcut> {
                match self {
                    $(Action::$action => None $(.or(Some(KeyboardShortcut::new(Modifiers::$modifiers, Key::$key))))?,)*
                }
            }
        }
    };
}

// A shortcut with Shift comes before the same key without, which would match it too.
actions! {
    Open "Open…", COMMAND O;
    OpenPath "Open by path…", COMMAND L;
    LoadProfile "Load profile…";
    Reload "Reload", NONE F5;
    Cancel "Stop reading";
    Close "Close", COMMAND W;
    Quit "Quit", COMMAND Q;
    Calls "Calls", COMMAND Num1;
    Messages "Messages", COMMAND Num2;
    Findings "Findings", COMMAND Num3;
    NextTab "Next side panel", NONE F6;
    Summary "Capture summary", COMMAND I;
    Theme "Light or dark theme", COMMAND T;
    PreviousFinding "Previous finding", SHIFT F8;
    NextFinding "Next finding", NONE F8;
    FirstStep "First step", ALT ArrowLeft;
    LastStep "Last step", ALT ArrowRight;
    StepBack "Step back", NONE ArrowLeft;
    StepForward "Step forward", NONE ArrowRight;
    Play "Play or pause", COMMAND P;
    PreviousField "Previous field", ALT ArrowUp;
    NextField "Next field", ALT ArrowDown;
    CopyLadder "Copy ladder as text", COMMAND K;
    CopyFields "Copy fields as text", COMMAND J;
    Shortcuts "Keyboard shortcuts", NONE F1;
    About "About";
}

/// The actions whose shortcuts have just been pressed.
pub(super) fn pressed(ctx: &Context) -> Vec<Action> {
    let typing = ctx.text_edit_focused() || ctx.any_popup_open();
    let applies = |shortcut: &KeyboardShortcut| !typing || shortcut.modifiers.command;
    let is_pressed = |action: &Action| {
        action
            .shortcut()
            .filter(applies)
            .is_some_and(|shortcut| ctx.input_mut(|input| input.consume_shortcut(&shortcut)))
    };
    Action::ALL.iter().copied().filter(is_pressed).collect()
}

pub(super) fn shortcut_text(ctx: &Context, action: Action) -> String {
    action.shortcut().map(|shortcut| ctx.format_shortcut(&shortcut)).unwrap_or_default()
}

/// A button that shows a symbol, and is still found by the action's name.
pub(super) fn symbol_button(ui: &mut Ui, symbol: &str, action: Action, commands: &mut Vec<Command>) {
    let response = ui.add(Button::new(symbol).min_size(egui::vec2(28.0, 0.0)));
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, action.label()));
    if response.on_hover_text(format!("{}  {}", action.label(), shortcut_text(ui.ctx(), action))).clicked() {
        commands.push(Command::Act(action));
    }
}

pub(super) fn menu_bar(ui: &mut Ui, session: Option<&Session>, recent: &[PathBuf], commands: &mut Vec<Command>) {
    use Action::*;
    let open = session.is_some();
    let items = |ui: &mut Ui, actions: &[Action], enabled: bool, commands: &mut Vec<Command>| {
        for &action in actions {
            if ui
                .add_enabled(enabled, Button::new(action.label()).shortcut_text(shortcut_text(ui.ctx(), action)))
                .clicked()
            {
                commands.push(Command::Act(action));
            }
        }
    };
    let choices = |ui: &mut Ui, title: &str, inputs: Vec<Input>, commands: &mut Vec<Command>| {
        ui.add_enabled_ui(!inputs.is_empty(), |ui| {
            ui.menu_button(title, |ui| {
                commands.extend(
                    inputs
                        .into_iter()
                        .filter(|input| ui.button(input.name()).clicked())
                        .map(|input| Command::Open(vec![input])),
                )
            })
        });
    };
    egui::MenuBar::new().ui(ui, |ui| {
        ui.menu_button("File", |ui| {
            items(ui, &[Open, OpenPath], true, commands);
            choices(ui, "Recent", recent.iter().cloned().map(Input::File).collect(), commands);
            choices(ui, "Samples", SAMPLES.iter().map(Input::Sample).collect(), commands);
            items(ui, &[LoadProfile], true, commands);
            ui.separator();
            items(ui, &[Reload, Close], open, commands);
            items(ui, &[Quit], true, commands);
        });
        ui.menu_button("View", |ui| {
            items(ui, &[NextTab, Summary, CopyLadder, CopyFields], open, commands);
            ui.separator();
            items(ui, &[Theme], true, commands);
        });
        ui.menu_button("Go", |ui| {
            items(ui, &[NextFinding, PreviousFinding, StepForward, StepBack, FirstStep, LastStep, Play], open, commands)
        });
        ui.menu_button("Help", |ui| items(ui, &[Shortcuts, About], true, commands));
        if let Some(session) = session {
            ui.separator();
            for (view, action) in [(View::Calls, Calls), (View::Messages, Messages), (View::Findings, Findings)] {
                let tab = ui.selectable_label(session.view == view, action.label());
                if tab.on_hover_text(shortcut_text(ui.ctx(), action)).clicked() {
                    commands.push(Command::Act(action));
                }
            }
        }
    });
}
