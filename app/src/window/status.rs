//! The status bar, and the bar that shows an error.

use std::sync::atomic::Ordering;

use egui::{Align, Layout, ProgressBar, RichText, Ui};

use super::actions::{Action, Command};
use super::session::{Session, View};
use super::theme;
use crate::store::Capture;
use crate::text::{self, count};

pub(super) fn bar(ui: &mut Ui, session: &Session, capture: &Capture, commands: &mut Vec<Command>) {
    if session.recording().is_some() {
        live(ui, session, capture, commands);
    }
    let mut link = |ui: &mut Ui, text: RichText, action: Action| {
        ui.separator();
        if ui.link(text).clicked() {
            commands.push(Command::Act(action));
        }
    };
    ui.horizontal(|ui| {
        ui.label(session.title());
        let counted = |view: View, all: usize, noun| {
            let some = session.lists.matches(view, &session.filter).map(|some| text::grouped(some as u64) + " of ");
            RichText::new(some.unwrap_or_default() + &count(all as u64, noun))
        };
        link(ui, counted(View::Messages, capture.messages().len(), "message"), Action::Messages);
        link(ui, counted(View::Calls, capture.calls().len(), "call"), Action::Calls);
        if session.is_loading() && !session.is_live() {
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
        let findings = counted(View::Findings, defects as usize, "finding");
        link(ui, if defects > 0 { findings.color(ui.visuals().error_fg_color) } else { findings }, Action::Findings);
        let variants = text::variants(&capture.summary.links);
        link(ui, if variants.is_empty() { Action::Summary.label().into() } else { variants.into() }, Action::Summary);
        if let observations @ 1.. = capture.audit.observations.len() as u64 {
            link(
                ui,
                RichText::new(count(observations, "observation")).color(ui.visuals().warn_fg_color),
                Action::Summary,
            );
        }
        if notices > 0 {
            link(ui, RichText::new(count(notices, "notice")).color(ui.visuals().warn_fg_color), Action::Summary);
        }
        if let waived @ 1.. = capture.audit.report.waived.len() {
            link(ui, format!("{} waived", text::grouped(waived as u64)).into(), Action::Conformance);
        }
        let profile = capture.options.profile.as_ref().and_then(|file| file.path.file_name());
        let profile = profile.map_or("No profile".to_owned(), |name| format!("Profile: {}", name.display()));
        link(ui, text::printable(&profile).into(), Action::EditProfile);
        if let Some(progress) = session.work_progress() {
            ui.add(ProgressBar::new(progress).desired_width(120.0).desired_height(14.0));
        }
    });
}

/// The state of a live capture, and its controls.
fn live(ui: &mut Ui, session: &Session, capture: &Capture, commands: &mut Vec<Command>) {
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        if session.is_live() {
            match session.recording().is_some_and(|recording| !recording.files().is_empty()) {
                true => ui.colored_label(theme::Palette::of(ui).good, "● Capturing"),
                false => ui.weak("○ Waiting for the source"),
            };
            commands
                .extend(ui.button(Action::StopCapture.label()).clicked().then_some(Command::Act(Action::StopCapture)));
            let follow = ui.checkbox(&mut { session.is_following }, Action::Follow.label());
            commands.extend(follow.clicked().then_some(Command::Act(Action::Follow)));
        } else {
            ui.label("■ Stopped");
            commands.extend(ui.button("New capture…").clicked().then_some(Command::Act(Action::Capture)));
        }
        commands.extend(ui.button(Action::SaveCapture.label()).clicked().then_some(Command::Act(Action::SaveCapture)));
        ui.separator();
        ui.label(count(capture.summary.frames, "packet"));
        let is_uncounted = session.recording().is_some_and(|it| it.has_uncounted_drops.load(Ordering::Relaxed));
        match session.recording().map_or(0, |recording| recording.dropped.load(Ordering::Relaxed)) {
            _ if is_uncounted => ui.colored_label(ui.visuals().warn_fg_color, "⚠ drops unknown"),
            0 => ui.weak("none dropped"),
            dropped => ui.colored_label(ui.visuals().warn_fg_color, format!("⚠ {} dropped", text::grouped(dropped))),
        };
        if let forgotten @ 1.. = capture.messages().start {
            ui.separator();
            ui.weak(format!("{} left the lists", count(forgotten as u64, "older message")));
        }
    });
}

/// What is being saved, or has been. Returns whether the bar is dismissed.
pub(super) fn saving(ui: &mut Ui, path: &std::path::Path, progress: Option<f32>, commands: &mut Vec<Command>) -> bool {
    let path = text::printable(&path.display().to_string());
    let bar = ui.horizontal(|ui| {
        let Some(progress) = progress else {
            let dismissed = ui.button("Dismiss").clicked();
            theme::copy_items(ui, &[("Copy path", &|| path.clone())]);
            ui.colored_label(theme::Palette::of(ui).good, format!("✔ Saved {path}"));
            return dismissed;
        };
        super::actions::items(ui, &[Action::StopExport], true, commands);
        ui.add(ProgressBar::new(progress).desired_width(220.0).desired_height(14.0));
        ui.label(format!("Saving {path}"));
        false
    });
    bar.inner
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
