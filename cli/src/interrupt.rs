//! Ctrl-C and its kin. A signal removes every draft and ends the process, wherever the work is.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use rhibe::{Error, ErrorKind, Result};

use crate::report::warn;

/// What the first signal does. A second always ends the process.
enum Policy {
    End,
    Wait,
    Call(Box<dyn FnOnce() + Send>),
}

/// A folder to remove if the work does not finish.
pub(crate) enum Litter {
    Drafts(PathBuf),
    IfEmpty(PathBuf),
}

pub(crate) struct State {
    pub(crate) litter: Vec<Litter>,
    policy: Policy,
    waiting: Option<i32>,
}

impl State {
    fn sweep(&mut self) {
        for litter in self.litter.drain(..).rev() {
            let _ = match litter {
                Litter::Drafts(path) => fs::remove_dir_all(path),
                Litter::IfEmpty(path) => fs::remove_dir(path),
            };
        }
    }

    fn end(&mut self, signal: i32) -> ! {
        self.sweep();
        // Dying of the signal itself tells a calling shell to stop its script too.
        #[cfg(unix)]
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal)
    }
}

static STATE: Mutex<State> =
    Mutex::new(State { litter: Vec::new(), policy: Policy::End, waiting: None });

/// The latest signal, noted as it arrives and so before the thread that acts on it wakes.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// No signal is acted on while this is held.
pub(crate) fn lock() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process if a signal has arrived.
pub(crate) fn check() {
    let signal = ARRIVED.load(Ordering::SeqCst);
    if signal != 0 {
        lock().end(signal as i32);
    }
}

/// Lets the command finish before a signal ends it, since stopping now would lose something.
pub(crate) fn finish_first() {
    lock().policy = Policy::Wait;
}

/// Makes the first signal call `stop`, and nothing else.
pub(crate) fn call_instead(stop: impl FnOnce() + Send + 'static) {
    lock().policy = Policy::Call(Box::new(stop));
}

/// Removes the drafts of a command that is over, and acts on a signal that waited for it.
pub(crate) fn finish() {
    let mut state = lock();
    state.sweep();
    state.policy = Policy::End;
    if let Some(signal) = state.waiting {
        state.end(signal);
    }
}

fn receive(signal: i32) {
    let mut state = lock();
    match std::mem::replace(&mut state.policy, Policy::End) {
        Policy::Call(stop) => stop(),
        Policy::Wait if state.waiting.is_none() => {
            state.waiting = Some(signal);
            warn("finishing this step first; interrupt again to abandon it");
        }
        _ => state.end(signal),
    }
}

/// Takes over the signals, for the rest of the process's life.
pub(crate) fn install() -> Result<()> {
    static INSTALLED: OnceLock<std::result::Result<(), String>> = OnceLock::new();
    INSTALLED
        .get_or_init(|| listen().map_err(|error| format!("cannot handle signals: {error}")))
        .clone()
        .map_err(|message| Error::new(ErrorKind::Internal, message))
}

#[cfg(unix)]
fn listen() -> std::io::Result<()> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ};

    // Caught and dropped, so that the write fails with an error and the drafts are removed.
    let dropped = [SIGPIPE, SIGXFSZ];
    let mut signals = signal_hook::iterator::Signals::new(dropped)?;
    // nohup takes standard error off the terminal, and its wish to ignore hang-ups must stand.
    let hang_up = std::io::stderr().is_terminal().then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up) {
        signals.add_signal(signal)?;
        signal_hook::flag::register_usize(signal, ARRIVED.clone(), signal as usize)?;
    }
    let work =
        move || signals.forever().filter(|signal| !dropped.contains(signal)).for_each(receive);
    std::thread::Builder::new().spawn(work).map(drop)
}

#[cfg(windows)]
fn listen() -> std::result::Result<(), ctrlc::Error> {
    const SIGINT: i32 = 2;
    ctrlc::set_handler(|| receive(SIGINT))
}
