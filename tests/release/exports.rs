//! Runs a release's commands again, and compares what scripts rely on in the two outputs. Wording and values may change.

use polars::prelude::{ParquetReader, SerReader};

use crate::*;

/// The keys whose values a script or a filter may name: requirement ids, and the lines of a field tree.
const NAMING_KEYS: [&str; 3] = ["[].id", ".requirements[].id", ".fields[].name"];
/// Jenkins' schema does not allow it.
const WITHDRAWN_ATTRIBUTE: &str = "testsuites skipped";

/// The path and type of each value.
fn json_keys(path: &str, value: &Value, keys: &mut BTreeSet<String>) {
    keys.insert(path.to_owned());
    match value {
        Value::Array(items) => items.iter().for_each(|item| json_keys(&format!("{path}[]"), item, keys)),
        // Its keys are the names of nodes.
        Value::Object(_) if path.ends_with(".states") => {}
        Value::Object(members) => {
            // A field has the same keys at any depth.
            let path = path.replace(".fields[].fields[]", ".fields[]");
            members.iter().for_each(|(key, member)| json_keys(&format!("{path}.{key}"), member, keys));
        }
        Value::String(text) if NAMING_KEYS.contains(&path) => _ = keys.insert(format!("{path} = {text}")),
        Value::String(_) => _ = keys.insert(format!("{path}: text")),
        Value::Number(_) => _ = keys.insert(format!("{path}: number")),
        Value::Bool(_) => _ = keys.insert(format!("{path}: flag")),
        Value::Null => {}
    }
}

/// Each attribute of each element, as `(element, attribute, value)`.
fn attributes(markup: &str) -> impl Iterator<Item = (&str, &str, &str)> {
    let tags = markup.split('<').filter_map(|tag| tag.split_once('>')?.0.split_once(' '));
    tags.flat_map(|(element, rest)| {
        let parts: Vec<&str> = rest.split('"').collect();
        parts.chunks_exact(2).map(|pair| (element, pair[0].trim_matches([' ', '=']), pair[1])).collect::<Vec<_>>()
    })
}

/// Each flag, with its short form and with each of its values, and each command.
fn offered_in_help(help: &str) -> BTreeSet<String> {
    let (mut offered, mut flag) = (BTreeSet::new(), "");
    let mut words = help.split_whitespace().peekable();
    while let Some(word) = words.next() {
        if word.starts_with("--") {
            flag = word;
            offered.insert(word.to_owned());
        } else if let [b'-', _, b','] = word.as_bytes() {
            offered.insert(format!("{word} {}", words.peek().unwrap()));
        } else if word == "values:" || word == "[default:" {
            for value in words.by_ref() {
                offered.insert(format!("{flag} {word} {}", value.trim_end_matches([',', ']'])));
                if !value.ends_with(',') {
                    break;
                }
            }
        }
    }
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    offered.extend(commands.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).map(str::to_owned));
    offered
}

/// What must stay in a file of this name.
fn promises(name: &str, bytes: &[u8]) -> BTreeSet<String> {
    let text = String::from_utf8_lossy(bytes);
    let first_line = text.lines().next().unwrap_or_default();
    let numbered = |(place, column): (usize, String)| format!("column {place}: {column}");
    match name.rsplit('.').next().unwrap() {
        "json" | "jsonl" => {
            let mut keys = BTreeSet::new();
            json(bytes).iter().for_each(|document| json_keys("", document, &mut keys));
            keys
        }
        "csv" => first_line.split(',').map(str::to_owned).enumerate().map(numbered).collect(),
        "parquet" => {
            let frame = ParquetReader::new(std::io::Cursor::new(bytes)).finish().unwrap();
            frame.schema().iter().map(|(name, kind)| format!("{name} {kind}")).enumerate().map(numbered).collect()
        }
        "xml" => attributes(&text)
            .map(|(element, attribute, value)| match attribute {
                "name" | "classname" => format!("{element} {attribute} {value}"),
                _ => format!("{element} {attribute}"),
            })
            .filter(|promise| promise != WITHDRAWN_ATTRIBUTE)
            .collect(),
        // Links into a report keep working.
        "html" => attributes(&text).filter(|it| it.1 == "id" && it.0 != "article").map(|it| it.2.to_owned()).collect(),
        "help" => offered_in_help(&text),
        "mmd" => [first_line.to_owned()].into(),
        "png" | "svg" | "pcapng" => [format!("signature {:02x?}", bytes.get(..4))].into(),
        // Text is for people, who still need to see the switch or the message.
        "txt" => ["241-1-2", "REL"].into_iter().filter(|word| text.contains(word)).map(str::to_owned).collect(),
        other => panic!("no way to compare .{other}"),
    }
}

#[test]
fn no_flag_exit_code_key_column_or_requirement_has_gone() {
    for release in releases() {
        let commands = fs::read_to_string(release.join("commands.txt")).unwrap();
        for line in commands.lines().filter(|line| !line.starts_with('#')) {
            let [name, code, ref arguments @ ..] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let output = run(&release, arguments);
            assert_eq!(output.status.code(), code.parse().ok(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
            assert_none_gone(name, promises(name, &export(&release, name)), promises(name, &output.stdout));
        }
    }
}

/// Its output depends on the machine, so no copy is kept.
#[test]
#[cfg(target_os = "linux")]
fn interfaces_keep_their_keys() {
    let old = br#"[{"name": "lo", "description": "", "addresses": ["127.0.0.1"], "up": true, "loopback": true}]"#;
    let new = printed(Path::new("."), &["interfaces", "--format", "json"]);
    assert_none_gone("interfaces", promises(".json", old), promises(".json", &new));
}

#[test]
fn each_kind_of_loss_would_be_noticed() {
    let release = &releases()[0];
    for (name, from, to) in [
        ("audit.json", "\"culprit_name\"", "\"name\""),
        ("audit.json", "\"schema\":1", "\"schema\":\"1\""),
        ("requirements.json", "\"CAIN-58\"", "\"CAIN-58a\""),
        ("detail-cain.jsonl", "\"Nature of address\"", "\"Nature\""),
        ("calls.csv", "calling,called", "called,calling"),
        ("audit.xml", " failures=", " failed="),
        ("audit.html", "id=\"defects\"", "id=\"faults\""),
        ("audit.help", "--mask", "--hide"),
        ("audit.help", "-o,", "-O,"),
        ("audit.help", "junit", "xml"),
        ("trunkscope.help", "  ladder ", "  flow "),
    ] {
        let old = String::from_utf8(export(release, name)).unwrap();
        let changed = promises(name, old.replace(from, to).as_bytes());
        assert!(!promises(name, old.as_bytes()).is_subset(&changed), "{from} in {name}");
    }
}
