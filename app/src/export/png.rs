//! Our own SVG as pixels.

use anyhow::{Context, Result, ensure};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

/// Sharp on a dense screen.
const SCALE: f32 = 2.0;
const MOST_PIXELS: f32 = 64e6;

/// The fonts in the program, so that a picture is the same on every machine.
struct BuiltIn;

impl FontResolver for BuiltIn {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        Some(FontKey((font.weight() > 500).into()))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        Some(FontData::new(if key.0 == 0 { dejavu::sans::regular() } else { dejavu::sans::bold() }, 0))
    }
}

/// The scale is lowered, but never below 1, to keep the picture within a limit.
pub(crate) fn rasterise(svg: &str, scale: f32) -> Result<Pixmap> {
    let tree = Tree::from_str(svg, &Options::default(), &Resolvers { font: &BuiltIn, ..Resolvers::default() })?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = scale.min((MOST_PIXELS / (width * height)).sqrt());
    ensure!(scale >= 1.0, "the ladder is too large for a PNG; save it as SVG");
    let mut pixmap = Pixmap::new((width * scale) as u32, (height * scale) as u32).context("the picture is empty")?;
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Ok(pixmap)
}

pub(super) fn encode(svg: &str) -> Result<Vec<u8>> {
    Ok(rasterise(svg, SCALE)?.encode_png()?)
}
