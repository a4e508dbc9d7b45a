//! Shells and signals on Unix.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::{Arc, Once};

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};
use signal_hook::flag::register_conditional_default;

use crate::support::RHIBE;

pub const INTERRUPT: Signal = Signal::INT;
pub const TERMINATE: Signal = Signal::TERM;
pub const NULL_DEVICE: &str = "/dev/null";
/// The variables that a program needs.
pub const INHERITED: &[&str] = &["PATH"];

pub fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("R=$0; {script}"), RHIBE]);
    command
}

/// Readies a command for [`signal`].
pub fn heed_signals(_: &mut Command) {
    // In the background these are ignored, which a child would inherit. A handler it does not.
    static HEEDED: Once = Once::new();
    HEEDED.call_once(|| {
        for signal in [Signal::INT, Signal::QUIT, Signal::HUP] {
            register_conditional_default(signal.as_raw(), Arc::new(true.into())).unwrap();
        }
    });
}

pub fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

pub fn died_of(status: ExitStatus, signal: Signal) -> bool {
    status.signal() == Some(signal.as_raw())
}

pub fn was_killed(status: ExitStatus) -> bool {
    status.signal().is_some()
}
