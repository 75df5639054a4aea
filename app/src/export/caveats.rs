//! What a reader must know before taking an audit with no findings for a clean one.

use trunkscope_callmodel::{Family, Report};
use trunkscope_dissectors::{Notice, Summary};

use super::Mask;
use crate::options::Options;
use crate::store::Capture;
use crate::text;

/// The families that apply to a switch only once its dialect is known.
const NEED_A_DIALECT: [Family; 3] = [Family::Cain, Family::Nbip, Family::In];

/// A way in which the audit saw less than it was meant to.
pub(crate) struct Shortfall {
    /// The name of its JUnit test case.
    pub name: String,
    pub text: String,
}

/// Its text is masked already, if that was asked for.
pub(crate) struct Caveats {
    pub notices: Vec<String>,
    pub shortfalls: Vec<Shortfall>,
    /// Whether a shortfall is an error.
    pub is_strict: bool,
}

pub(crate) fn notice_line(notice: &Notice, mask: Mask) -> String {
    format!("frame {}: {}", notice.frame, mask.prose(&notice.text))
}

impl Caveats {
    pub(crate) fn new(
        report: &Report,
        summary: &Summary,
        damage: Option<&str>,
        options: &Options,
        mask: Mask,
        is_strict: bool,
    ) -> Caveats {
        let mut shortfalls = Vec::new();
        shortfalls.extend(text::no_signalling(summary).map(|text| Shortfall { name: "signalling".to_owned(), text }));
        shortfalls.extend(damage.map(|text| Shortfall { name: "damage".to_owned(), text: mask.prose(text) }));
        let is_asked_for = |&family: &Family| options.settings.families.is_none_or(|named| named.contains(family));
        if NEED_A_DIALECT.iter().any(is_asked_for) {
            shortfalls.extend(report.switches.iter().filter(|it| it.dialect.is_none()).map(|it| Shortfall {
                name: format!("dialect of {}", it.switch),
                text: format!("Switch {} was not audited, because its dialect is unknown.", it.switch),
            }));
        }
        let notices = report.notices.iter().map(|notice| notice_line(notice, mask)).collect();
        Caveats { notices, shortfalls, is_strict }
    }

    pub(crate) fn of(capture: &Capture, mask: Mask, is_strict: bool) -> Caveats {
        let Capture { audit, summary, damage, options, .. } = capture;
        Caveats::new(&audit.report, summary, damage.as_deref(), options, mask, is_strict)
    }
}
