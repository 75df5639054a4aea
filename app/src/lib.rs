//! Sources, the store, the command line and the window. Nothing here decides what is a violation.

mod cli;
mod export;
mod ladder;
mod options;
mod samples;
mod source;
mod store;
mod text;
mod window;

pub use cli::main;
#[doc(hidden)]
pub use window::Window;
