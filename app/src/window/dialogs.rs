//! Choosing a file, the capture summary, and help.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use egui::{ComboBox, Context, Grid, Id, Key, Modal, RichText, ScrollArea, Ui};
use trunkscope_dissectors::Variant;

use super::actions::{Action, Command, shortcut_text};
use super::session::Session;
use super::theme;
use crate::options::Options;
use crate::source::Input;
use crate::store::Capture;
use crate::text;

/// Nobody dismisses a dialog this fast: the desktop has none to show.
const NO_DIALOG: Duration = Duration::from_millis(700);
/// Longer lists are cut, since they are laid out whole.
const LINKS_SHOWN: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Capture,
    Profile,
}

impl Purpose {
    fn command(self, mut paths: Vec<PathBuf>) -> Option<Command> {
        match self {
            Purpose::Capture => Some(Command::Open(paths.into_iter().map(Input::File).collect())),
            Purpose::Profile => paths.pop().map(Command::LoadProfile),
        }
    }
}

/// What the desktop's dialog returns: `None` if it was dismissed.
type Answer = Receiver<Option<Vec<PathBuf>>>;

enum Open {
    Path(Purpose, String),
    Page(Action),
}

#[derive(Default)]
pub(super) struct Dialogs {
    open: Option<Open>,
    choosing: Option<(Purpose, Instant, Answer)>,
}

impl Dialogs {
    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn open(&mut self, page: Action) {
        self.open = Some(Open::Page(page));
    }

    pub(super) fn ask_path(&mut self, purpose: Purpose) {
        self.open = Some(Open::Path(purpose, String::new()));
    }

    /// Shows the desktop's own dialog, on a thread of its own.
    pub(super) fn choose_file(&mut self, purpose: Purpose, ctx: &Context) {
        let ((sender, receiver), ctx) = (mpsc::channel(), ctx.clone());
        self.choosing = Some((purpose, Instant::now(), receiver));
        std::thread::spawn(move || {
            let chosen = match purpose {
                Purpose::Capture => rfd::FileDialog::new().set_title("Open captures").pick_files(),
                Purpose::Profile => {
                    rfd::FileDialog::new().set_title("Load a profile").pick_file().map(|path| vec![path])
                }
            };
            // The receiver is gone if another dialog has been asked for.
            let _ = sender.send(chosen);
            ctx.request_repaint();
        });
    }

    pub(super) fn show(
        &mut self,
        ctx: &Context,
        session: Option<&Session>,
        options: &Options,
        commands: &mut Vec<Command>,
    ) {
        if let Some((purpose, asked, receiver)) = &self.choosing
            && let Ok(chosen) = receiver.try_recv()
        {
            let (purpose, unavailable) = (*purpose, asked.elapsed() < NO_DIALOG);
            self.choosing = None;
            match chosen {
                Some(paths) => commands.extend(purpose.command(paths)),
                None if unavailable => self.ask_path(purpose),
                None => {}
            }
        }
        let Some(open) = &mut self.open else { return };
        let modal = Modal::new(Id::unique("dialog")).show(ctx, |ui| {
            ui.set_max_width(820.0);
            match open {
                Open::Path(purpose, path) => return ask_path(ui, *purpose, path, commands),
                Open::Page(page) => {
                    ui.label(RichText::new(page.label()).font(theme::bold(15.0)));
                    ui.add_space(6.0);
                    ScrollArea::vertical().max_height(ctx.content_rect().height() * 0.75).show(ui, |ui| {
                        match (page, session) {
                            (Action::Summary, Some(session)) => summary(ui, &session.capture(), options, commands),
                            (Action::Summary, None) => _ = ui.weak("No capture is open."),
                            (Action::Shortcuts, _) => shortcuts(ui),
                            _ => {
                                _ = ui.label(concat!(
                                    "Trunkscope ",
                                    env!("CARGO_PKG_VERSION"),
                                    ", under the MIT licence.\nIt shows text in the DejaVu fonts."
                                ))
                            }
                        }
                    });
                }
            }
            ui.add_space(6.0);
            ui.button("Close").clicked()
        });
        if modal.inner || modal.should_close() {
            self.open = None;
        }
    }
}

/// Returns whether the dialog is done.
fn ask_path(ui: &mut Ui, purpose: Purpose, path: &mut String, commands: &mut Vec<Command>) -> bool {
    let label = ui.label(if purpose == Purpose::Capture { "Path of the capture" } else { "Path of the profile" });
    let field = ui.add(egui::TextEdit::singleline(path).desired_width(520.0)).labelled_by(label.id);
    let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if path.is_empty() {
        field.request_focus();
    }
    let (open, cancel) = ui.horizontal(|ui| (ui.button("Open").clicked(), ui.button("Cancel").clicked())).inner;
    let typed = path.trim().trim_matches(['"', '\'']);
    let chosen = (open || entered) && !typed.is_empty();
    if chosen {
        let home = typed.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        commands.extend(purpose.command(vec![home.unwrap_or_else(|| typed.into())]));
    }
    chosen || cancel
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
        ["Link", "Over", "Messages", "Duplicates", "Gaps", "Variant", "Read as"]
            .into_iter()
            .for_each(|title| _ = ui.weak(title));
        ui.end_row();
        ["Every link", "", "", "", "", ""].into_iter().for_each(|cell| _ = ui.label(cell));
        choose_variant(ui, "every link", &mut overrides.variant);
        for link in summary.links.iter().take(LINKS_SHOWN) {
            let [messages, duplicates, gaps] = [link.messages, link.duplicates, link.gaps].map(text::grouped);
            [&link.name, link.stack, &messages, &duplicates, &gaps, &text::variants([link])]
                .into_iter()
                .for_each(|cell| _ = ui.label(cell));
            let mut variant = overrides.link_variants.remove(&link.name);
            choose_variant(ui, &link.name, &mut variant);
            overrides.link_variants.extend(variant.map(|variant| (link.name.clone(), variant)));
        }
    });
    if summary.links.len() > LINKS_SHOWN {
        ui.weak(format!("and {}", text::count((summary.links.len() - LINKS_SHOWN) as u64, "more link")));
    }
    if (overrides.variant, &overrides.link_variants) != (options.overrides.variant, &options.overrides.link_variants) {
        commands.push(Command::Override(overrides));
    }
    ui.add_space(6.0);
    for line in crate::export::switches::lines(&capture.audit.report, options).into_iter().take(LINKS_SHOWN) {
        ui.label(line);
    }
    for notice in &capture.audit.report.notices {
        ui.colored_label(
            ui.visuals().warn_fg_color,
            format!("Frame {}: {}", notice.frame, text::printable(&notice.text)),
        );
    }
}

fn choose_variant(ui: &mut Ui, link: &str, variant: &mut Option<Variant>) {
    let name = |variant: Option<Variant>| variant.map_or("Detect", Variant::name);
    let menu = ComboBox::from_id_salt(link).width(80.0).selected_text(name(*variant)).show_ui(ui, |ui| {
        for choice in [None].into_iter().chain(Variant::ALL.map(Some)) {
            ui.selectable_value(variant, choice, name(choice));
        }
    });
    menu.response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ComboBox, true, format!("Variant of {link}")));
    ui.end_row();
}

fn shortcuts(ui: &mut Ui) {
    let actions = Action::ALL
        .iter()
        .map(|&action| (action.label(), shortcut_text(ui.ctx(), action)))
        .filter(|entry| !entry.1.is_empty());
    let lists = [
        ("Move in the list", "Up, Down, Page Up, Page Down, Home, End"),
        ("Add a call to the ladder", "Ctrl+click, Shift+Down"),
        ("Copy any text", "Right-click it"),
    ];
    let rows: Vec<(&str, String)> =
        lists.map(|(what, keys)| (what, keys.to_owned())).into_iter().chain(actions).collect();
    Grid::new("shortcuts").striped(true).spacing([24.0, 2.0]).show(ui, |ui| {
        for (what, keys) in rows {
            ui.label(what);
            ui.weak(keys);
            ui.end_row();
        }
    });
}
