//! Which interface to capture on, and with which filter.

use egui::{Grid, ScrollArea, Ui};

use super::{is_entered, labelled_field, show_error};
use crate::live::interface::{self, Interface};
use crate::live::{Origin, Plan, Ring};
use crate::source::Input;
use crate::task::Task;
use crate::window::actions::Command;
use crate::window::theme;

/// SIGTRAN and PSN, with their fragments, inside a VLAN or not.
const SIGNALLING: &str = "sctp or udp or (vlan and (sctp or udp))";

pub(super) struct Picker {
    listing: Option<Task<Vec<Interface>>>,
    interfaces: Result<Vec<Interface>, String>,
    name: String,
    filter: String,
}

impl Picker {
    /// Starts from the interface and the filter that were used last.
    pub(super) fn new((name, filter): (String, String)) -> Picker {
        Picker { listing: Some(Task::start(|_| interface::list())), interfaces: Ok(Vec::new()), name, filter }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.listing.is_some()
    }

    /// Returns whether the dialog is done.
    pub(super) fn show(&mut self, ui: &mut Ui, commands: &mut Vec<Command>) -> bool {
        if let Some(outcome) = Task::finished(&mut self.listing) {
            self.interfaces = outcome.map_err(|error| format!("{error:#}"));
        }
        ui.set_width(530.0);
        theme::title(ui, "Capture on an interface");
        ui.add_space(4.0);
        let mut start = false;
        match &self.interfaces {
            _ if self.is_busy() => _ = ui.spinner(),
            Err(error) => show_error(ui, error),
            Ok(interfaces) => {
                if interfaces.iter().all(|interface| interface.name != self.name) {
                    self.name = interfaces.first().map(|interface| interface.name.clone()).unwrap_or_default();
                }
                ScrollArea::vertical().max_height(260.0).show(ui, |ui| {
                    Grid::new("interfaces").num_columns(2).show(ui, |ui| {
                        for interface in interfaces {
                            let name = crate::text::printable(&interface.name);
                            start |= ui.radio_value(&mut self.name, interface.name.clone(), name).double_clicked();
                            ui.add(egui::Label::new(egui::RichText::new(interface.about()).weak()).truncate());
                            ui.end_row();
                        }
                    })
                });
            }
        }
        ui.add_space(6.0);
        start |= is_entered(&labelled_field(ui, "BPF filter, as tcpdump takes it (optional)", &mut self.filter));
        if ui.link("Only SCTP and UDP").clicked() {
            self.filter = SIGNALLING.to_owned();
        }
        let Ring { files, bytes } = Ring::default();
        ui.weak(format!(
            "Packets go to disk as they come. The latest {} MB are kept.",
            files as u64 * bytes / 1_000_000
        ));
        ui.add_space(4.0);
        let buttons = ui.horizontal(|ui| {
            (ui.add_enabled(!self.name.is_empty(), egui::Button::new("Start")).clicked(), ui.button("Cancel").clicked())
        });
        start = (start || buttons.inner.0) && !self.name.is_empty();
        if start {
            let origin = Origin::Interface(self.name.clone(), self.filter.trim().to_owned());
            commands.push(Command::Open(vec![Input::live(origin, Plan::endless())]));
        }
        start || buttons.inner.1
    }
}
