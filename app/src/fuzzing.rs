//! The way in for the `filter` target in fuzz/, since what it tests is private to this crate.

use std::sync::{LazyLock, RwLock};

use crate::filter::{Filter, Matcher, complete};
use crate::hexdump;
use crate::options::Options;
use crate::samples::SAMPLES;
use crate::source::Input;
use crate::store::{self, Capture, Progress};

static CAPTURE: LazyLock<RwLock<Capture>> = LazyLock::new(|| {
    let (capture, inputs) = (RwLock::default(), SAMPLES.iter().map(Input::Sample).collect::<Vec<_>>());
    store::load(&inputs, &Options::default(), &capture, &Progress::default()).expect("the samples load");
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
            let matcher = Matcher::new(&filter, &capture);
            // A few of each keeps a run short, and the length of the text varies which.
            for index in (text.len() % 41..capture.message_count()).step_by(41) {
                matcher.message(index).expect("the bytes can be read");
            }
            matcher.call((text.len() % capture.call_count()) as u64 + 1).expect("the bytes can be read");
            matcher.defect(0).expect("the bytes can be read");
        }
    }
    if let Ok(reading) = hexdump::decode(text, None, None, &options) {
        hexdump::headline(&reading);
    }
}
