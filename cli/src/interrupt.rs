//! Ctrl-C and its kin. A signal removes every draft and ends the process, wherever the work is.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use rhibe::{Error, ErrorKind, Result};

use crate::report::warn;

/// A step that ends sooner needs no word about the wait.
const MOMENT: Duration = Duration::from_millis(200);
const DELIVERY: Duration = Duration::from_millis(100);

/// What the first signal does. A second always ends the process.
enum Policy {
    End,
    Wait,
    Call(Box<dyn FnOnce() + Send>),
}

/// What to clear away if the work does not finish.
pub(crate) enum Cleanup {
    Drafts(PathBuf),
    IfEmpty(PathBuf),
    Undo(Box<dyn FnOnce() + Send>),
}

pub(crate) struct State {
    pub(crate) cleanups: Vec<Cleanup>,
    policy: Policy,
    is_waiting: bool,
}

impl State {
    fn clean_up(&mut self) {
        while !self.cleanups.is_empty() {
            self.undo_last();
        }
    }

    pub(crate) fn undo_last(&mut self) {
        match self.cleanups.pop() {
            Some(Cleanup::Drafts(path)) => drop(fs::remove_dir_all(path)),
            Some(Cleanup::IfEmpty(path)) => drop(fs::remove_dir(path)),
            Some(Cleanup::Undo(undo)) => undo(),
            None => {}
        }
    }

    fn end(&mut self, signal: i32) -> ! {
        self.clean_up();
        // Dying of the signal itself tells a calling shell to stop its script too. A container's
        // first process cannot.
        #[cfg(unix)]
        if std::process::id() != 1 {
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
        std::process::exit(128 + signal)
    }
}

static STATE: Mutex<State> =
    Mutex::new(State { cleanups: Vec::new(), policy: Policy::End, is_waiting: false });

/// The latest signal, noted as it arrives and so before the thread that acts on it wakes.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// No signal is acted on while this is held.
pub(crate) fn lock() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn has_arrived() -> bool {
    ARRIVED.load(Ordering::SeqCst) != 0
}

/// Ends the process if a signal has arrived.
pub(crate) fn check() {
    let signal = ARRIVED.load(Ordering::SeqCst);
    if signal != 0 {
        lock().end(signal as i32);
    }
}

/// Windows delivers Ctrl-C on a new thread, so the end of a program that it stopped can come first.
pub(crate) fn wait_for_delivery() {
    std::thread::sleep(DELIVERY);
}

/// Lets the command finish before a signal ends it, since stopping now would lose something.
/// The library still gives up a wait, and a change that it has not committed.
pub(crate) fn finish_first() {
    lock().policy = Policy::Wait;
}

/// Makes the first request to stop call `stop`, and nothing else.
pub(crate) fn call_instead(stop: impl FnOnce() + Send + 'static) {
    lock().policy = Policy::Call(Box::new(stop));
}

/// Removes the drafts of a command that is over, and acts on a signal that waited for it.
pub(crate) fn finish() {
    let mut state = lock();
    state.clean_up();
    let signal = ARRIVED.load(Ordering::SeqCst);
    let policy = std::mem::replace(&mut state.policy, Policy::End);
    if signal != 0 && (state.is_waiting || matches!(policy, Policy::Wait)) {
        state.end(signal as i32);
    }
}

fn receive(signal: i32, asks_to_stop: bool) {
    ARRIVED.store(signal as usize, Ordering::SeqCst);
    let mut state = lock();
    match std::mem::replace(&mut state.policy, Policy::End) {
        Policy::Call(stop) if asks_to_stop => stop(),
        Policy::Wait if !state.is_waiting => {
            state.is_waiting = true;
            drop(state);
            std::thread::sleep(MOMENT);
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
    use libc::{
        SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGPROF, SIGQUIT, SIGSYS, SIGTERM, SIGTRAP,
        SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ,
    };

    // Caught and dropped, so that the write fails with an error and the drafts are removed.
    let dropped = [SIGPIPE, SIGXFSZ];
    let requests = [SIGINT, SIGTERM, SIGHUP];
    // All the rest that end a process, but for those of a crash, after which nothing can be trusted.
    let others =
        [SIGQUIT, SIGABRT, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1, SIGUSR2, SIGXCPU, SIGSYS, SIGTRAP];
    #[cfg(target_os = "linux")]
    let others = {
        let own = [libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT];
        others.into_iter().chain(own).chain(libc::SIGRTMIN()..=libc::SIGRTMAX())
    };
    let mut signals = signal_hook::iterator::Signals::new(dropped)?;
    let heeded = requests.into_iter().chain(others).filter(|it| !crate::inherited::is_ignored(*it));
    for signal in heeded {
        // Valgrind and emulators keep a few to themselves.
        if signals.add_signal(signal).is_ok() {
            signal_hook::flag::register_usize(signal, ARRIVED.clone(), signal as usize)?;
        }
    }
    let work = move || {
        let heeded = signals.forever().filter(|signal| !dropped.contains(signal));
        heeded.for_each(|signal| receive(signal, requests.contains(&signal)));
    };
    std::thread::Builder::new().spawn(work).map(drop)
}

#[cfg(windows)]
fn listen() -> std::io::Result<()> {
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};

    const SIGINT: i32 = 2;
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    // Windows ends the process when the handler of the last two returns, which Tokio's never does.
    let mut events = (ctrl_c()?, ctrl_break()?, ctrl_close()?, ctrl_shutdown()?);
    let watch = std::future::poll_fn(move |context| {
        while events.0.poll_recv(context).is_ready()
            || events.1.poll_recv(context).is_ready()
            || events.2.poll_recv(context).is_ready()
            || events.3.poll_recv(context).is_ready()
        {
            receive(SIGINT, true);
        }
        std::task::Poll::<()>::Pending
    });
    std::thread::Builder::new().spawn(move || runtime.block_on(watch)).map(drop)
}
