//! The dialogs that mostly tell: the capture summary, the shortcuts and the licence.

use egui::{ComboBox, Grid, ScrollArea, Ui};
use trunkscope_dissectors::{LinkFormat, Mtp3Variant};

use crate::options::Options;
use crate::store::Capture;
use crate::text;
use crate::window::actions::{Action, Command, shortcut_text};
use crate::window::session::Session;
use crate::window::theme;

/// Longer lists are cut, since they are laid out whole.
const LINKS_SHOWN: usize = 200;
const ABOUT: &str =
    concat!("Trunkscope ", env!("CARGO_PKG_VERSION"), ", under the MIT licence.\nIt shows text in the DejaVu fonts.");

/// Returns whether the dialog is done.
pub(super) fn show(
    ui: &mut Ui,
    page: Action,
    session: Option<&Session>,
    options: &Options,
    commands: &mut Vec<Command>,
) -> bool {
    theme::title(ui, page.label());
    ui.add_space(6.0);
    let height = ui.ctx().content_rect().height() * 0.75;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| match (page, session) {
        (Action::Summary, Some(session)) => summary(ui, &session.capture(), options, commands),
        (Action::Summary, None) => _ = ui.weak("No capture is open."),
        (Action::Shortcuts, _) => shortcuts(ui),
        _ => _ = ui.label(ABOUT),
    });
    ui.add_space(6.0);
    ui.button("Close").clicked()
}

fn summary(ui: &mut Ui, capture: &Capture, options: &Options, commands: &mut Vec<Command>) {
    let summary = &capture.summary;
    ui.label(format!("{}, {}", text::count(summary.frames, "frame"), text::count(summary.messages, "message")));
    if !summary.skipped.is_empty() {
        ui.label(format!("Frames with no message: {}", text::skipped(summary)));
    }
    ui.add_space(6.0);
    let mut overrides = options.overrides.clone();
    Grid::new("links").striped(true).spacing([16.0, 4.0]).show(ui, |ui| {
        ["Link", "Over", "Messages", "Duplicates", "Gaps", "Variant", "Read as", ""]
            .into_iter()
            .for_each(|title| _ = ui.weak(title));
        ui.end_row();
        ["Every link", "", "", "", "", ""].into_iter().for_each(|cell| _ = ui.label(cell));
        let has_mtp2 = summary.links.iter().any(|link| link.stack.ends_with("MTP2"));
        choose_format(ui, "every link", has_mtp2, &mut overrides.every_link);
        for link in summary.links.iter().take(LINKS_SHOWN) {
            let [messages, duplicates, gaps] = [link.messages, link.duplicates, link.gaps].map(text::grouped);
            [&link.name, link.stack, &messages, &duplicates, &gaps, &text::variants([link])]
                .into_iter()
                .for_each(|cell| _ = ui.label(cell));
            let mut format = overrides.by_link.remove(&link.name).unwrap_or_default();
            choose_format(ui, &link.name, link.stack.ends_with("MTP2"), &mut format);
            overrides.by_link.extend((format != LinkFormat::default()).then(|| (link.name.clone(), format)));
        }
    });
    if summary.links.len() > LINKS_SHOWN {
        ui.weak(format!("and {}", text::count((summary.links.len() - LINKS_SHOWN) as u64, "more link")));
    }
    if overrides != options.overrides {
        commands.push(Command::Override(overrides));
    }
    ui.add_space(6.0);
    for line in crate::export::switches::lines(&capture.audit.report, options).into_iter().take(LINKS_SHOWN) {
        ui.label(line);
    }
    let observations = &capture.audit.observations;
    for it in observations.iter().take(LINKS_SHOWN) {
        ui.label(format!("Frame {}, {}: {}", it.frame, it.kind.name(), text::printable(&it.text)));
    }
    if observations.len() > LINKS_SHOWN {
        ui.weak(format!("and {}", text::count((observations.len() - LINKS_SHOWN) as u64, "more observation")));
    }
    for notice in &capture.audit.report.notices {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            format!("Frame {}: {}", notice.frame, text::printable(&notice.text)),
        );
    }
}

fn choose_format(ui: &mut Ui, link: &str, is_mtp2: bool, format: &mut LinkFormat) {
    use Mtp3Variant::{Ansi, China, Itu, Japan};
    let variants = [Ansi, Itu, Japan, China].map(|variant| (variant, variant.name()));
    choose(ui, &format!("Variant of {link}"), "Detect", &variants, &mut format.variant);
    if is_mtp2 {
        let speeds = [(false, "Ordinary"), (true, "High-speed")];
        choose(ui, &format!("MTP2 header of {link}"), "Detect header", &speeds, &mut format.high_speed);
    }
    ui.end_row();
}

fn choose<T: Copy + PartialEq>(ui: &mut Ui, label: &str, none: &str, choices: &[(T, &str)], chosen: &mut Option<T>) {
    let name = choices.iter().find(|choice| Some(choice.0) == *chosen).map_or(none, |choice| choice.1);
    let menu = ComboBox::from_id_salt(label).width(80.0).selected_text(name).show_ui(ui, |ui| {
        ui.selectable_value(chosen, None, none);
        choices.iter().for_each(|&(choice, name)| _ = ui.selectable_value(chosen, Some(choice), name));
    });
    menu.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, label));
}

fn shortcuts(ui: &mut Ui) {
    let actions = Action::ALL
        .iter()
        .map(|&action| (action.label(), shortcut_text(ui.ctx(), action)))
        .filter(|entry| !entry.1.is_empty());
    let lists = [
        ("Move in the list", "Arrows, Page keys, Home, End"),
        ("Add a call to the ladder", "Ctrl+click, Shift+Down"),
        ("Filter by a value, or copy it", "Right-click it"),
        ("Complete in the filter", "Tab"),
        ("Filter by a number, or decode hex", "Paste it"),
    ];
    let rows: Vec<(&str, String)> =
        lists.map(|(what, keys)| (what, keys.to_owned())).into_iter().chain(actions).collect();
    Grid::new("shortcuts").striped(true).spacing([24.0, 2.0]).show(ui, |ui| {
        let (left, right) = rows.split_at(rows.len().div_ceil(2));
        for (index, first) in left.iter().enumerate() {
            for (what, keys) in [first].into_iter().chain(right.get(index)) {
                ui.label(*what);
                ui.weak(keys);
            }
            ui.end_row();
        }
    });
}
