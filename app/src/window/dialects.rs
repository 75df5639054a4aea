//! The bar that asks which protocol a switch speaks, when nothing in the capture tells.

use egui::{Panel, Ui};
use trunkscope_callmodel::Dialect;

use super::actions::Command;
use super::dialogs::Request;
use crate::store::Capture;

/// Each choice brings the next switch up, and the profile can settle many at once.
const SWITCHES_SHOWN: usize = 3;

pub(super) fn bar(ui: &mut Ui, capture: &Capture, commands: &mut Vec<Command>) {
    let (options, switches) = (&capture.options, &capture.audit.report.switches);
    let undecided = switches.iter().filter(|it| it.dialect.is_none()).map(|it| (it.switch, None));
    let chosen = options.settings.dialects.iter().map(|(&switch, &dialect)| (switch, Some(dialect)));
    let mut shown: Vec<_> = undecided.chain(chosen).take(SWITCHES_SHOWN).collect();
    if shown.is_empty() {
        return;
    }
    shown.sort_by_key(|entry| entry.0);
    Panel::top("dialects").show(ui, |ui| {
        for (switch, chosen) in shown {
            let name = options.full_name(switch.into());
            ui.add_space(2.0);
            ui.horizontal(|ui| {
                let question =
                    format!("⚠ Nothing shows which protocol {name} speaks, so it is not audited. Take it for");
                match chosen {
                    None => ui.colored_label(ui.visuals().warn_fg_color, question),
                    Some(_) => ui.label(format!("You have taken {name} for")),
                };
                for dialect in Dialect::ALL {
                    if ui.add(egui::Button::new(dialect.name()).selected(chosen == Some(dialect))).clicked() {
                        commands.push(Command::AuditAs(switch, Some(dialect).filter(|_| chosen != Some(dialect))));
                    }
                }
                if ui.link("Put it in the profile…").clicked() {
                    commands.push(Command::Ask(Request::Office(Some(switch.into()), Some("nodes.*.dialect"))));
                }
            });
        }
        ui.add_space(2.0);
    });
}
