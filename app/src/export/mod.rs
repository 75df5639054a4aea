//! What leaves the program. The JSON types are a contract, so they are kept apart from the model's own.

pub(crate) mod json;
pub(crate) mod plain;
pub(crate) mod switches;

use trunkscope_callmodel::Requirement;

/// The document and the place in it.
pub(crate) fn citation(requirement: &Requirement) -> String {
    let label = if requirement.label.is_empty() { String::new() } else { format!(", {}", requirement.label) };
    format!("{}: {}{label}", requirement.family.document(), requirement.section)
}
