//! What Ctrl-C, `kill` and a closed terminal do: end a live capture, or else end the program with no file half written.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// With the flag that stops a live capture, the signals set it, and only a second Ctrl-C ends the program.
///
/// This starts a thread, so privilege must be given up first.
#[cfg(unix)]
pub(crate) fn handle(stop_capture: Option<Arc<AtomicBool>>) -> io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // A script's background job ignores SIGINT unasked, and its capture must still be stoppable.
    let is_wanted = |&signal: &i32| stop_capture.is_some() && signal != SIGHUP || !is_ignored(signal);
    let mut signals = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_wanted))?;
    // A file that outgrows its quota then fails to write, as on a full disk.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    std::thread::spawn(move || {
        let mut was_interrupted = false;
        for signal in signals.forever() {
            let is_second_interrupt = signal == SIGINT && std::mem::replace(&mut was_interrupted, true);
            match &stop_capture {
                Some(stop) if !is_second_interrupt => stop.store(true, std::sync::atomic::Ordering::Relaxed),
                _ => {
                    crate::output::remove_unfinished();
                    // It fails only for a signal that it does not know.
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            }
        }
    });
    Ok(())
}

/// Whether the program was started with the signal ignored, as `nohup` does with SIGHUP.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Only Linux tells. Elsewhere we know that `nohup` never leaves standard output on a terminal.
    let may_be_nohup = || signal == signal_hook::consts::SIGHUP && !io::IsTerminal::is_terminal(&io::stdout());
    ignored.map_or_else(may_be_nohup, |ignored| ignored >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
pub(crate) fn handle(stop_capture: Option<Arc<AtomicBool>>) -> io::Result<()> {
    use signal_hook::{consts, flag};

    let Some(stop) = stop_capture else { return Ok(()) };
    flag::register_conditional_default(consts::SIGINT, stop.clone())?;
    [consts::SIGINT, consts::SIGTERM].into_iter().try_for_each(|signal| flag::register(signal, stop.clone()).map(drop))
}
