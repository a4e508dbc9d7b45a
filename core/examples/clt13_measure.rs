//! The sizes and times of one `history-free` life cycle, at the default capacity and depth.
//!
//! The argument names the backend. CPU time and memory come from /proc, so it needs Linux.

use std::error::Error;
use std::time::Instant;
use std::{env, fs};

use rhibe::{Authority, PublicParams, Scheme, Setup};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PERIOD: u64 = 7;

fn main() -> Result<()> {
    let backend = env::args().nth(1).ok_or("name a backend, such as insecure-clt13-large")?;
    let setup = Setup::new(Scheme::HistoryFree).backend(backend.parse()?);
    let root = timed("setup", || Authority::setup(setup))?;
    let stored = root.params().to_bytes();
    let params = timed("load the parameters", || PublicParams::from_bytes(&stored))?;

    let (mut key, mut update) = (root.issue("a")?, root.update(PERIOD, None, None)?);
    for depth in 2..=params.max_depth() {
        let authority = Authority::create(&params, &key)?;
        key = timed(&format!("issue at depth {depth}"), || authority.issue("a"))?;
        let step = format!("update for depth {depth}");
        update = timed(&step, || authority.update(PERIOD, Some(&update), None))?;
    }
    let derived = timed("derive", || params.derive(&key, &update, None))?;
    let ciphertext = timed("encrypt", || params.encrypt(key.identity(), PERIOD, b"hello"))?;
    if timed("decrypt", || params.decrypt(&derived, &ciphertext))? != b"hello" {
        return Err("the message came back changed".into());
    }

    for (object, size) in [
        ("parameters", stored.len()),
        ("sender parameters", params.sender_params().to_bytes().len()),
        ("private key", key.to_bytes().len()),
        ("update key", update.to_bytes().len()),
        ("decryption key", derived.to_bytes().len()),
        ("ciphertext", ciphertext.len()),
    ] {
        println!("{object:<22}{size:>12} bytes");
    }
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    println!("{:<22}{:>15}", "peak memory", peak.ok_or("the peak is not reported")?.trim());
    Ok(())
}

fn timed<T>(step: &str, work: impl FnOnce() -> rhibe::Result<T>) -> Result<T> {
    let (cpu, start) = (cpu_seconds()?, Instant::now());
    let value = work()?;
    let (wall, cpu) = (start.elapsed().as_secs_f64(), cpu_seconds()? - cpu);
    println!("{step:<22}{cpu:>12.2} s CPU{wall:>12.4} s wall");
    Ok(value)
}

/// User and system time of all threads, which Linux counts in hundredths of a second.
fn cpu_seconds() -> Result<f64> {
    let stat = fs::read_to_string("/proc/self/stat")?;
    let after_name = stat.rsplit(") ").next().unwrap_or_default();
    after_name.split(' ').skip(11).take(2).map(|ticks| Ok(ticks.parse::<f64>()? / 100.0)).sum()
}
