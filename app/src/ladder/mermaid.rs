//! A ladder as a Mermaid sequence diagram.

use std::io::{self, Write};

use super::{Ladder, Tone};

/// Mermaid reads much punctuation as syntax or HTML, so all but the harmless is written as an entity.
fn escaped(text: &str) -> String {
    let is_harmless = |c: char| c.is_alphanumeric() || " _-.,()/".contains(c);
    text.chars().map(|c| if is_harmless(c) { c.to_string() } else { format!("#{};", u32::from(c)) }).collect()
}

pub(crate) fn write(ladder: &Ladder, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "sequenceDiagram")?;
    for (index, column) in ladder.columns.iter().enumerate() {
        let role = if column.role.is_empty() { String::new() } else { format!("<br/>{}", escaped(column.role)) };
        writeln!(out, "    participant n{index} as {}{role}", escaped(&column.name))?;
    }
    let with_call = ladder.has_several_calls();
    for (index, row) in ladder.rows.iter().enumerate() {
        let (from, to, arrow) = (row.from, row.to, if row.message.is_some() { "->>" } else { "--x" });
        let details = if row.details.is_empty() { String::new() } else { format!("<br/>{}", escaped(&row.details)) };
        let (seconds, title) = (ladder.offsets(index).0, escaped(&row.title(with_call)));
        writeln!(out, "    n{from}{arrow}n{to}: {seconds:.3} {title}{details}")?;
        for (tone, note) in row.notes() {
            let note = if tone == Tone::Join {
                format!("Joined, as {note}")
            } else if tone == Tone::Finding {
                note
            } else {
                tone.drawn(&note)
            };
            writeln!(out, "    Note over n{},n{}:wrap: {}", from.min(to), from.max(to), escaped(&note))?;
        }
        for state in &row.states {
            writeln!(out, "    Note over n{}: {}", state.column, escaped(&state.label()))?;
        }
    }
    Ok(())
}
