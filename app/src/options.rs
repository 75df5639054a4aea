//! How a capture is to be read and judged.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use trunkscope_callmodel::profile::decode_text;
use trunkscope_callmodel::{Profile, Settings};
use trunkscope_dissectors::{DecoderOptions, Node};

const LARGEST_PROFILE: u64 = 16 << 20;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub settings: Settings,
    /// Variants chosen on the command line or in the window. They outrank the profile's.
    pub overrides: DecoderOptions,
}

impl Options {
    pub(crate) fn load_profile(&mut self, path: &Path) -> Result<()> {
        let read = || {
            let mut bytes = Vec::new();
            File::open(path)?.take(LARGEST_PROFILE + 1).read_to_end(&mut bytes)?;
            ensure!(bytes.len() as u64 <= LARGEST_PROFILE, "it is larger than the limit of 16 MiB");
            Ok(Profile::parse(&decode_text(&bytes)?)?)
        };
        self.settings.profile = read().with_context(|| format!("cannot read profile {}", path.display()))?;
        Ok(())
    }

    pub(crate) fn decoder(&self) -> DecoderOptions {
        let mut options = self.settings.profile.decoder_options();
        if self.overrides.variant.is_some() {
            options.variant = self.overrides.variant;
            options.link_variants.clear();
        }
        options.link_variants.extend(self.overrides.link_variants.clone());
        options
    }

    /// The profile's name for a node, or else its address.
    pub(crate) fn name(&self, node: Node) -> String {
        self.settings.profile.name_of(node).map_or_else(|| node.to_string(), crate::text::printable)
    }

    /// The name with the address, for a reader who does not know our names.
    pub(crate) fn full_name(&self, node: Node) -> String {
        self.settings
            .profile
            .name_of(node)
            .map_or_else(|| node.to_string(), |_| format!("{} ({node})", self.name(node)))
    }
}
