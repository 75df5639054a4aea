//! Turns the requirement catalogues into a table and one constant for each id, so that a rule with a mistyped
//! id does not compile.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

const FAMILIES: [&str; 6] = ["Isup", "Cain", "Nbip", "Osnc", "In", "Psn"];

fn main() {
    let (mut table, mut ids, mut count) = (String::new(), String::new(), 0);
    for family in FAMILIES {
        let path = format!("../assets/requirements/{}.tsv", family.to_lowercase());
        println!("cargo::rerun-if-changed={path}");
        let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
        for row in text.lines().skip(1) {
            let columns: Vec<&str> = row.split('\t').collect();
            let [id, label, section, actor, visibility, summary, check] = columns[..] else {
                panic!("{path}: this row needs seven columns: {row}");
            };
            let visibility = visibility[..1].to_uppercase() + &visibility[1..];
            let constant = id.replace(['-', '.'], "_").to_uppercase();
            writeln!(ids, "pub(crate) const {constant}: RuleId = RuleId({count});").unwrap();
            writeln!(
                table,
                "Requirement {{ id: {id:?}, label: {label:?}, family: Family::{family}, section: {section:?}, \
                 actor: {actor:?}, visibility: Visibility::{visibility}, summary: {summary:?}, check: {check:?} }},"
            )
            .unwrap();
            count += 1;
        }
    }
    let out = env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    fs::write(Path::new(&out).join("ids.rs"), ids).unwrap();
    fs::write(Path::new(&out).join("requirements.rs"), format!("&[\n{table}]")).unwrap();
}
