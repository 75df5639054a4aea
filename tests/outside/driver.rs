//! Works the window by its labels, as a screen reader would.

use egui::{Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
pub(crate) use trunkscope_app::Window;

use crate::*;

pub(crate) type Driver = Harness<'static, Window>;

pub(crate) fn open(files: &[PathBuf]) -> Driver {
    drive(Window::opening(files))
}

pub(crate) fn drive(window: Window) -> Driver {
    Window::capture_with(
        env!("CARGO_BIN_EXE_trunkscope").into(),
        concat!(env!("CARGO_TARGET_TMPDIR"), "/spool").into(),
    );
    let mut driver = Harness::builder()
        .with_size([1280.0, 800.0])
        .build_ui_state(|ui, window: &mut Window| window.show(ui), window.with_typed_paths());
    settle(&mut driver);
    driver
}

/// Runs frames until the workers have finished.
pub(crate) fn settle(driver: &mut Driver) {
    driver.run_steps(3);
    let start = std::time::Instant::now();
    while driver.state().is_busy() {
        assert!(start.elapsed().as_secs() < 300, "the window is stuck");
        std::thread::yield_now();
        driver.step();
    }
    driver.run_steps(3);
}

#[track_caller]
pub(crate) fn click(driver: &mut Driver, label: &str) {
    driver.get_all_by_label_contains(label).next().unwrap().click();
    settle(driver);
}

#[track_caller]
pub(crate) fn click_exactly(driver: &mut Driver, label: &str) {
    driver.get_all_by_label(label).last().unwrap().click();
    settle(driver);
}

/// Replaces what is in a text field.
#[track_caller]
pub(crate) fn fill(driver: &mut Driver, label: &str, text: &str) {
    driver.get_by_label(label).focus();
    settle(driver);
    press(driver, Modifiers::COMMAND, Key::A);
    write(driver, text);
}

pub(crate) fn write(driver: &mut Driver, text: &str) {
    driver.event(egui::Event::Text(text.to_owned()));
    settle(driver);
}

#[track_caller]
pub(crate) fn assert_shows(driver: &Driver, labels: &[&str]) {
    let on_show = || {
        let nodes = driver.query_all_by(|_| true).map(|node| node.accesskit_node());
        nodes.filter_map(|node| node.label().or(node.value())).collect::<Vec<_>>().join("\n")
    };
    labels.iter().for_each(|label| assert!(shows(driver, label), "{label:?} is not among:\n{}", on_show()));
}

pub(crate) fn press(driver: &mut Driver, modifiers: Modifiers, key: Key) {
    driver.key_press_modifiers(modifiers, key);
    settle(driver);
}

pub(crate) fn shows(driver: &Driver, label: &str) -> bool {
    driver.query_all_by_label_contains(label).next().is_some()
}
