//! The window. Views read the session and send commands; only this file carries them out.

mod actions;
mod bcsm;
mod dialogs;
mod fields;
mod findings;
mod hex;
mod ladder;
mod lists;
mod replay;
mod session;
mod status;
mod table;
mod theme;
mod welcome;

use std::path::PathBuf;

use actions::{Action, Command};
use anyhow::{Result, anyhow};
use dialogs::Dialogs;
use egui::{CentralPanel, Panel, Ui};
use serde::{Deserialize, Serialize};
use session::{Session, Tab, View};

use crate::options::Options;
use crate::source::Input;

const RECENT_FILES: usize = 8;

/// What is remembered between runs, beside egui's own layout and theme.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Remembered {
    recent: Vec<PathBuf>,
}

/// The whole window. It is public for the tests that drive it, and is no stable interface.
#[derive(Default)]
pub struct Window {
    options: Options,
    session: Option<Session>,
    remembered: Remembered,
    dialogs: Dialogs,
    error: Option<String>,
    commands: Vec<Command>,
    styled: bool,
}

pub(crate) fn run(inputs: Vec<Input>, options: Options) -> Result<()> {
    let viewport = egui::ViewportBuilder::default()
        .with_app_id("trunkscope")
        .with_inner_size([1280.0, 800.0])
        .with_min_inner_size([900.0, 560.0]);
    let create = |creation: &eframe::CreationContext<'_>| {
        let remembered =
            creation.storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY)).unwrap_or_default();
        let commands = Vec::from_iter((!inputs.is_empty()).then_some(Command::Open(inputs)));
        Ok(Box::new(Window { options, remembered, commands, ..Window::default() }) as Box<dyn eframe::App>)
    };
    let has_display = ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
        .iter()
        .any(|name| std::env::var_os(name).is_some_and(|value| !value.is_empty()));
    anyhow::ensure!(
        has_display || !cfg!(target_os = "linux"),
        "there is no display for the window; `trunkscope --help` lists the commands that need none"
    );
    eframe::run_native("Trunkscope", eframe::NativeOptions { viewport, ..Default::default() }, Box::new(create))
        .map_err(|error| anyhow!("cannot open the window: {error}"))
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, eframe::APP_KEY, &self.remembered);
    }
}

impl Window {
    pub fn opening(files: &[PathBuf]) -> Window {
        let inputs: Vec<Input> = files.iter().cloned().map(Input::File).collect();
        Window { commands: Vec::from_iter((!inputs.is_empty()).then_some(Command::Open(inputs))), ..Window::default() }
    }

    /// Whether work that will change the picture is still going on.
    pub fn is_busy(&self) -> bool {
        !self.commands.is_empty() || self.session.as_ref().is_some_and(Session::is_busy)
    }

    pub fn show(&mut self, ui: &mut Ui) {
        if !std::mem::replace(&mut self.styled, true) {
            // Fonts take effect from the next frame.
            theme::install(ui.ctx());
            return ui.ctx().request_repaint();
        }
        self.gather_input(ui);
        for command in std::mem::take(&mut self.commands) {
            self.carry_out(command, ui.ctx());
        }
        if let Some(Err(error)) = self.session.as_mut().map(|session| session.poll(ui.ctx())) {
            self.error = Some(format!("{error:#}"));
            self.session.take_if(|session| session.capture().rows.is_empty());
        }

        let commands = &mut self.commands;
        Panel::top("menu")
            .show(ui, |ui| actions::menu_bar(ui, self.session.as_ref(), &self.remembered.recent, commands));
        if self.error.is_some() {
            Panel::top("error").show(ui, |ui| status::error(ui, &mut self.error));
        }
        match &mut self.session {
            None => _ = CentralPanel::default().show(ui, |ui| welcome::show(ui, &self.remembered.recent, commands)),
            Some(session) => show_session(ui, session, commands),
        }
        self.dialogs.show(ui.ctx(), self.session.as_ref(), &self.options, commands);
        if !commands.is_empty() {
            ui.ctx().request_repaint();
        }
    }

    fn gather_input(&mut self, ui: &Ui) {
        let dropped: Vec<PathBuf> =
            ui.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.commands.push(Command::Open(dropped.into_iter().map(Input::File).collect()));
        }
        if !self.dialogs.is_open() {
            self.commands.extend(actions::pressed(ui.ctx()).into_iter().map(Command::Act));
        }
    }

    fn carry_out(&mut self, command: Command, ctx: &egui::Context) {
        match command {
            Command::Open(inputs) => self.open(inputs, ctx),
            Command::LoadProfile(path) => match self.options.load_profile(&path) {
                Ok(()) => self.reload(ctx),
                Err(error) => self.error = Some(format!("{error:#}")),
            },
            Command::Override(overrides) => {
                self.options.overrides = overrides;
                self.reload(ctx);
            }
            Command::Act(Action::Open) => self.dialogs.choose_file(dialogs::Purpose::Capture, ctx),
            Command::Act(Action::OpenPath) => self.dialogs.ask_path(dialogs::Purpose::Capture),
            Command::Act(Action::LoadProfile) => self.dialogs.choose_file(dialogs::Purpose::Profile, ctx),
            Command::Act(Action::Reload) => self.reload(ctx),
            Command::Act(Action::Close) => self.session = None,
            Command::Act(Action::Quit) => ctx.send_viewport_cmd(egui::ViewportCommand::Close),
            Command::Act(Action::Theme) => {
                ctx.set_theme(if ctx.theme() == egui::Theme::Dark { egui::Theme::Light } else { egui::Theme::Dark })
            }
            Command::Act(action @ (Action::Summary | Action::Shortcuts | Action::About)) => self.dialogs.open(action),
            Command::Act(action) => self.session.iter_mut().for_each(|session| session.act(action, ctx)),
            Command::Select(selection) => self.session.iter_mut().for_each(|session| session.select(selection)),
        }
    }

    fn open(&mut self, inputs: Vec<Input>, ctx: &egui::Context) {
        if let [Input::File(path)] = &inputs[..]
            && let Ok(path) = path.canonicalize()
        {
            let recent = &mut self.remembered.recent;
            recent.retain(|other| *other != path);
            recent.insert(0, path);
            recent.truncate(RECENT_FILES);
        }
        self.error = None;
        let session = Session::open(inputs, self.options.clone(), ctx);
        ctx.send_viewport_cmd(egui::ViewportCommand::Title(format!("{} - Trunkscope", session.title())));
        self.session = Some(session);
    }

    fn reload(&mut self, ctx: &egui::Context) {
        match self.session.as_ref().map(|session| session.inputs.clone()) {
            Some(inputs) if inputs.contains(&Input::Stdin) => {
                self.error = Some("Standard input cannot be read again.".to_owned())
            }
            Some(inputs) => self.open(inputs, ctx),
            None => {}
        }
    }
}

fn show_session(ui: &mut Ui, session: &mut Session, commands: &mut Vec<Command>) {
    let shared = session.shared.clone();
    let capture = &*shared.read().unwrap_or_else(std::sync::PoisonError::into_inner);
    Panel::bottom("status").show(ui, |ui| status::bar(ui, session, capture, commands));
    if let Some(explanation) = crate::text::no_signalling(&capture.summary).filter(|_| !session.is_loading()) {
        CentralPanel::default().show(ui, |ui| ui.centered_and_justified(|ui| ui.label(explanation)));
        return;
    }
    let (width, height) = (ui.available_width(), ui.available_height());
    let plain = egui::Frame::new().fill(ui.visuals().extreme_bg_color);
    Panel::top("list").frame(plain).resizable(true).default_size(height * 0.3).size_range(90.0..=height - 160.0).show(
        ui,
        |ui| match session.view {
            View::Calls => lists::calls(ui, session, capture, commands),
            View::Messages => lists::messages(ui, session, capture, commands),
            View::Findings => lists::findings(ui, session, capture, commands),
        },
    );
    Panel::right("side")
        .resizable(true)
        .default_size((width * 0.42).min(680.0))
        .size_range(380.0..=width - 300.0)
        .show(ui, |ui| {
            ui.add_space(4.0);
            ui.horizontal(|ui| {
                let findings = format!("Findings here ({})", session.defects_here(capture).len());
                for (tab, label) in [(Tab::Replay, "Replay"), (Tab::Fields, "Fields"), (Tab::Findings, &findings)] {
                    ui.selectable_value(&mut session.tab, tab, label);
                }
            });
            ui.separator();
            match session.tab {
                Tab::Replay => replay::show(ui, session, capture, commands),
                Tab::Fields => fields::show(ui, session, capture, commands),
                Tab::Findings => findings::show(ui, session, capture, commands),
            }
            ui.take_available_space();
        });
    CentralPanel::default().frame(plain).show(ui, |ui| ladder::show(ui, session, capture, commands));
}
