//! The status bar, and the bar that shows an error.

use std::sync::atomic::Ordering;

use egui::{Align, Layout, ProgressBar, RichText, Ui};

use super::actions::{Action, Command};
use super::session::Session;
use crate::store::Capture;
use crate::text::{self, count};

pub(super) fn bar(ui: &mut Ui, session: &Session, capture: &Capture, commands: &mut Vec<Command>) {
    let mut link = |ui: &mut Ui, text: RichText, action: Action| {
        ui.separator();
        if ui.link(text).clicked() {
            commands.push(Command::Act(action));
        }
    };
    ui.horizontal(|ui| {
        ui.label(session.title());
        link(ui, count(capture.rows.len() as u64, "message").into(), Action::Messages);
        link(ui, count(capture.calls.len() as u64, "call").into(), Action::Calls);
        if session.is_loading() {
            let (read, size) =
                (session.progress.read.load(Ordering::Relaxed), session.progress.size.load(Ordering::Relaxed));
            if size > 0 {
                ui.add(
                    ProgressBar::new(read as f32 / size as f32)
                        .desired_width(220.0)
                        .desired_height(14.0)
                        .show_percentage(),
                );
            } else {
                ui.spinner();
            }
            return link(ui, Action::Cancel.label().into(), Action::Cancel);
        }
        let (defects, notices) = (capture.audit.defects.len() as u64, capture.audit.report.notices.len() as u64);
        let findings = RichText::new(count(defects, "finding"));
        link(ui, if defects > 0 { findings.color(ui.visuals().error_fg_color) } else { findings }, Action::Findings);
        let variants = text::variants(&capture.summary.links);
        link(ui, if variants.is_empty() { Action::Summary.label().into() } else { variants.into() }, Action::Summary);
        if notices > 0 {
            link(ui, RichText::new(count(notices, "notice")).color(ui.visuals().warn_fg_color), Action::Summary);
        }
    });
}

pub(super) fn error(ui: &mut Ui, error: &mut Option<String>) {
    let text = text::printable(error.as_deref().unwrap_or_default());
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.button("Dismiss").clicked() {
                *error = None;
            }
            if ui.button("Copy").clicked() {
                ui.ctx().copy_text(text.clone());
            }
            ui.with_layout(Layout::top_down(Align::LEFT), |ui| {
                ui.colored_label(ui.visuals().error_fg_color, format!("⚠ {text}"))
            });
        });
    });
    ui.add_space(3.0);
}
