//! The command as people run it. One binary holds every test, to save linking.
#![allow(clippy::unwrap_used, clippy::panic)]

mod arguments;
mod certificates;
mod client;
#[cfg(unix)]
mod descriptors;
mod durability;
mod failed_writes;
mod files;
mod growing;
mod help;
mod life_cycle;
mod lists;
mod load;
mod long_paths;
mod mocks;
mod names;
mod open_files;
mod pipes;
mod proxies;
mod revoking;
mod rivals;
mod scale;
mod service;
mod signals;
mod staff;
mod support;
#[cfg_attr(unix, path = "system/unix.rs")]
#[cfg_attr(windows, path = "system/windows.rs")]
mod system;
#[cfg(unix)]
mod terminal;
