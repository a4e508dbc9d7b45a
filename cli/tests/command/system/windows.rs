//! Shells and signals on Windows: cmd, and Ctrl-C.
#![allow(unsafe_code, reason = "no safe call presses Ctrl-C")]

use std::env;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

use windows_sys::Win32::System::Console::{
    AttachConsole, CTRL_C_EVENT, FreeConsole, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

use crate::support::{RHIBE, succeeded};

/// Ctrl-C stands for every signal.
#[derive(Clone, Copy)]
pub struct Signal;

pub const INTERRUPT: Signal = Signal;
pub const TERMINATE: Signal = Signal;
pub const NULL_DEVICE: &str = "NUL";
/// The variables that a program needs.
pub const INHERITED: &[&str] = &["PATH", "SYSTEMROOT", "COMSPEC", "TEMP"];

const VICTIM: &str = "RHIBE_TEST_PROCESS";

/// The script must be one that cmd and sh read alike.
pub fn shell(script: &str) -> Command {
    let program = std::path::absolute(RHIBE).unwrap();
    let script = script.replace("$R", &format!("\"{}\"", program.display())).replace('\n', " && ");
    let mut command = Command::new("cmd");
    command.raw_arg(format!("/d /s /c \"{script}\""));
    command
}

/// Readies a command for [`signal`]. Ctrl-C reaches a whole console, so it gets one of its own.
pub fn heed_signals(command: &mut Command) {
    // SAFETY: it takes no pointer. It undoes an order to ignore Ctrl-C, which a child would inherit.
    unsafe { SetConsoleCtrlHandler(None, 0) };
    command.creation_flags(CREATE_NO_WINDOW);
}

pub fn signal(child: &Child, _: Signal) {
    let mut presser = Command::new(env::current_exe().unwrap());
    presser.args(["--ignored", "--exact", "system::press_ctrl_c"]);
    succeeded(&presser.env(VICTIM, child.id().to_string()).output().unwrap());
}

#[test]
#[ignore = "a step of other tests, which needs a process of its own"]
fn press_ctrl_c() {
    let Ok(victim) = env::var(VICTIM) else { return };
    // SAFETY: none of these takes a pointer, and this process's output goes to no console.
    unsafe {
        FreeConsole();
        assert_ne!(AttachConsole(victim.parse().unwrap()), 0);
        assert_ne!(SetConsoleCtrlHandler(None, 1), 0);
        assert_ne!(GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0), 0);
    }
}

pub fn died_of(status: ExitStatus, _: Signal) -> bool {
    status.code() == Some(130)
}

/// `Child::kill` gives this code, which the command never does.
pub fn was_killed(status: ExitStatus) -> bool {
    status.code() == Some(1)
}
