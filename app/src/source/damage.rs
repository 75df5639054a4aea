//! Whether any input could not be read whole.

use trunkscope_dissectors::container::Remark;

/// The one notice of a capture's reader that is about a sound file.
const DROPS: &str = "The capturing program dropped";

/// The first damage that was met, in words.
#[derive(Debug, Default)]
pub(crate) struct Damage(pub Option<String>);

impl Damage {
    /// Takes a remark from the reader of the input with this name.
    #[cold]
    pub(crate) fn note(&mut self, name: &str, remark: &Remark) {
        if let Remark::Notice(notice) = remark
            && !notice.text.starts_with(DROPS)
        {
            self.0.get_or_insert_with(|| format!("{name}: {}", notice.text));
        }
    }
}
