//! Finding a node that has two tables under two spellings, of which only one could take effect.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;
use trunkscope_dissectors::Node;

use super::{File, NodeName, line_at};

/// The keys of `nodes` as they are written.
#[derive(Deserialize)]
struct Spellings {
    #[serde(default)]
    nodes: BTreeMap<Spanned<String>, IgnoredAny>,
}

/// Where the second spelling starts, and what to say of it.
pub(super) fn node_written_twice(text: &str, file: &File) -> Result<Option<(usize, String)>, toml::de::Error> {
    let mut keys: Vec<Spanned<String>> = toml::from_str::<Spellings>(text)?.nodes.into_keys().collect();
    keys.sort_by_key(|key| key.span().start);
    // 2-100-3 is 4899 only in ITU, so a profile that says it is ANSI may have both.
    let can_occur = |node: &Node| match (node, &file.variant) {
        (Node::Point(point), Some(usual)) => {
            let mut variants = file.links.values().chain([usual]).map(|format| format.0.or(usual.0).variant);
            variants.any(|variant| variant.is_none_or(|it| it.user_parts() == point.variant))
        }
        _ => true,
    };
    let mut first_keys = BTreeMap::new();
    for key in &keys {
        let Ok(name) = key.get_ref().trim().parse::<NodeName>() else { continue };
        for node in name.nodes().filter(can_occur).map(Some).chain(name.is_every_node().then_some(None)) {
            if let Some(first) = first_keys.insert(node, key) {
                let (second, line) = (key.get_ref(), line_at(text, first.span().start));
                let message =
                    format!("{second:?} is the same node as {:?} on line {line}: spell it one way", first.get_ref());
                return Ok(Some((key.span().start, message)));
            }
        }
    }
    Ok(None)
}
