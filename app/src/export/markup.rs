//! Text inside HTML, SVG and XML.

use std::fmt::{self, Write};

/// Shows as text in an element or a quoted attribute. What XML cannot hold is spelt out.
pub(crate) struct Escaped<T>(pub T);

impl<T: fmt::Display> fmt::Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.to_string().chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\n' | '\t' => f.write_char(c),
            _ if crate::text::steers(c) || matches!(c, '\u{FFFE}' | '\u{FFFF}') => write!(f, "{}", c.escape_default()),
            _ => f.write_char(c),
        })
    }
}
