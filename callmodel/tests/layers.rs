//! The crate's folders depend one way, in the order that ARCHITECTURE.md gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A module may use those of its own layer and of the layers before it.
const LAYERS: [&[&str]; 11] = [
    &["allowance", "footprint", "limits", "position", "prefetch", "scan", "tolerances"],
    &["catalogue", "profile", "settings"],
    &["network"],
    &["calls"],
    &["audit"],
    &["switch", "dialects"],
    &["join"],
    &["rules"],
    &["report"],
    &["engine"],
    &["trace", "compat"],
];

fn layer(module: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&module))
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// What follows each `crate::` in the code: one name, or the first name of each path in a group.
fn named_from_the_root(source: &str) -> Vec<String> {
    let code: Vec<&str> = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    let after = code.split("crate::").skip(1);
    let paths = after.flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group[..group.find(';').unwrap()].split(',').collect(),
        None => vec![rest],
    });
    paths.filter_map(|path| words(path).next().map(str::to_owned)).collect()
}

/// The module of each name that the root exports again.
fn exports(root: &str) -> BTreeMap<&str, &str> {
    let lists = root.split("pub use ").skip(1).map(|rest| &rest[..rest.find(';').unwrap()]);
    lists.flat_map(|list| words(list).skip(1).map(|name| (name, words(list).next().unwrap()))).collect()
}

fn uses_of_later_layers(module: &str, source: &str, exports: &BTreeMap<&str, &str>) -> Vec<String> {
    let own = layer(module).unwrap_or_else(|| panic!("give `{module}` its layer"));
    let is_later = |name: &String| layer(exports.get(name.as_str()).copied().unwrap_or(name)) > Some(own);
    named_from_the_root(source).into_iter().filter(is_later).collect()
}

#[test]
fn no_module_uses_a_later_layer() {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = std::fs::read_to_string(src.join("lib.rs")).unwrap();
    let mut wrong = Vec::new();
    for file in files(&src).iter().filter(|file| file.extension() == Some("rs".as_ref()) && !file.ends_with("lib.rs")) {
        let path = file.strip_prefix(&src).unwrap().to_str().unwrap();
        let used =
            uses_of_later_layers(words(path).next().unwrap(), &std::fs::read_to_string(file).unwrap(), &exports(&root));
        wrong.extend(used.iter().map(|name| format!("{path} uses {name}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_later_layer_is_noticed_by_its_path_and_through_the_root() {
    let exports = exports("pub use engine::Engine;\npub use calls::{Call, Leg};");
    let source = "use crate::rules::cain;\nuse crate::{Call, Engine, limits};\n// crate::trace";
    assert_eq!(uses_of_later_layers("switch", source, &exports), ["rules", "Engine"]);
}
