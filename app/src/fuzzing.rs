//! The way in for the `filter` target in fuzz/, since what it tests is private to this crate.

use std::sync::{LazyLock, RwLock};

use crate::filter::{Filter, Items, complete};
use crate::hexdump;
use crate::options::Options;
use crate::samples::SAMPLES;
use crate::source::{Input, Source};
use crate::store::{self, Capture, Progress};
use crate::task::Watch;

static CAPTURE: LazyLock<RwLock<Capture>> = LazyLock::new(|| {
    let (capture, inputs) = (RwLock::default(), SAMPLES.iter().map(Input::Sample).collect::<Vec<_>>());
    let load = |source| store::load(source, &Options::default(), &capture, &Progress::default(), &mut |_, _| {})?;
    Source::open(&inputs).and_then(load).expect("the samples load");
    capture
});

/// Takes `text` as a filter to complete, parse and match, and as pasted hex.
pub fn typed(text: &str) {
    let options = Options::default();
    for cursor in [text.len() / 2, text.len()] {
        assert!(text.get(complete(text, cursor).0).is_some(), "a completion splits a character");
    }
    match Filter::parse(text, &options) {
        Err(error) => assert!(text.get(error.span).is_some(), "an error splits a character"),
        Ok(filter) => {
            let capture = store::read(&CAPTURE);
            // A few messages keep a run short, and the length of the text varies which, and what else is searched.
            let messages: Vec<usize> = capture.messages().skip(text.len() % 41).step_by(41).collect();
            filter.select_messages(&messages, &capture).expect("the bytes can be read");
            if let Some(&items) = [Items::Calls, Items::Defects].get(text.len() % 8) {
                filter.select(items, || &*capture, &Watch::default()).expect("the bytes can be read");
            }
        }
    }
    if let Ok(reading) = hexdump::decode(text, None, None, &options) {
        hexdump::headline(&reading);
    }
}
