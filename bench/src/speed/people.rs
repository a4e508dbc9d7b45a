//! A stored history-free root, whose people each have a device and a team.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rhibe::{Authority, DeviceKey, Roster, Scheme, Setup, SyncOptions};

use crate::Result;
use crate::clock::{Entrant, WARM_UP, entrant, on_the_wall, race};
use crate::report::Amount::{Bytes, Seconds};
use crate::report::Report;
use crate::report::Target::{Shown, Within};
use crate::system::{MESSAGE, RHIBE, check};

pub const SCHEME: Scheme = Scheme::HistoryFree;
const TEAM: usize = 10_000;

/// Names of one length, so that a message to either has the same header.
pub fn person(number: usize) -> String {
    format!("p{number:06}@example.org")
}

fn team(number: usize) -> String {
    format!("t{:06}@example.org", number / TEAM)
}

pub struct Firm {
    size: usize,
    pub path: PathBuf,
    pub root: Authority,
}

impl Firm {
    /// Its keys are granted in memory, since a commit for each would take minutes.
    pub fn new(size: usize, folder: &Path) -> Result<Self> {
        let setup = Setup::new(SCHEME).capacity(1024).period_seconds(315_360_000).grow(true);
        let (root, mut roster) = (Authority::setup(setup)?, Roster::new());
        (0..size).for_each(|number| _ = roster.add(&person(number), &[team(number)]));
        root.sync(roster, SyncOptions::new())?;
        for number in 0..size {
            let device = DeviceKey::generate(root.params().fingerprint(), "laptop")?;
            root.grant(&device.request(), person(number))?;
        }
        let path = folder.join(format!("{size}.db"));
        Ok(Self { size, root: root.store_at(&path)?, path })
    }

    /// The command's seconds and peak memory, on a copy. Of each 100 people one leaves, moves or
    /// is replaced by a joiner.
    fn sync(&self) -> Result<(f64, usize)> {
        let [copy, table] = ["copy", "csv"].map(|ending| self.path.with_extension(ending));
        let row = |n: usize| match n % 300 {
            0 => String::new(),
            100 => format!("{},moved\n", person(n)),
            200 => format!("{},{}\n", person(n + self.size), team(n)),
            _ => format!("{},{}\n", person(n), team(n)),
        };
        fs::write(
            &table,
            format!("email,groups\n{}", (0..self.size).map(row).collect::<String>()),
        )?;
        fs::copy(&self.path, &copy)?;
        // Or the sync would pay for writing the copy.
        fs::File::open(&copy)?.sync_all()?;
        let mut command = Command::new("python3");
        command.args(["-c", PEAK, RHIBE, "sync"]).arg(&copy).arg("--from").arg(&table);
        command.args(["--column", "email", "--groups-column", "groups"]).stderr(Stdio::null());
        let output = String::from_utf8(command.output()?.stdout)?;
        let (seconds, kib) = output.trim().split_once(' ').ok_or("the sync failed")?;
        Ok((seconds.parse()?, 1024 * kib.parse::<usize>()?))
    }

    /// A new device for another person in each round. On the wall, since it waits for the disk.
    pub fn grants(&self) -> Entrant<'_> {
        Box::new(move |round| {
            let device = DeviceKey::generate(self.root.params().fingerprint(), "phone")?;
            let (request, owner) = (device.request(), person(round * 7919 % self.size));
            let (grant, seconds) = on_the_wall(|| self.root.grant(&request, owner));
            (device.accept(&grant?)?.len() == 2).then_some(seconds).ok_or("a key is missing".into())
        })
    }
}

/// A child of this process would count the memory that it had before `exec`.
const PEAK: &str = "\
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)";

pub fn measure(report: &mut Report) -> Result {
    // Beside the build, since the system's temporary folder may be in memory.
    let (folder, name) = (tempfile::tempdir_in("target")?, SCHEME.name());
    let [small, middle, large] = [1000, 10_000, 100_000].map(|size| Firm::new(size, folder.path()));
    let (small, middle, large, mut peak) = (small?, middle?, large?, 0);

    let larger = |_| large.sync().map(|(seconds, bytes)| (peak = peak.max(bytes), seconds).1);
    let times = race(1, 11, &mut [Box::new(|_| Ok(middle.sync()?.0)), Box::new(larger)])?;
    let ours = ("Sync, 1% changed, 100,000 people", name, Seconds(times[1]));
    report.add(ours, ("10,000 people", Seconds(times[0])), Within(12.0));
    let ours = ("Sync, peak memory, 100,000 people", name, Bytes(peak));
    report.add(ours, ("200 MB", Bytes(200_000_000)), Within(1.0));

    let times = race(WARM_UP, 201, &mut [small.grants(), large.grants()])?;
    let ours = ("Grant two keys, 100,000 people", name, Seconds(times[1]));
    report.add(ours, ("1,000 people", Seconds(times[0])), Within(1.25));
    messages(report, &middle.root)
}

#[expect(deprecated, reason = "like rhibe, this kind of age identity is not post-quantum")]
fn messages(report: &mut Report, root: &Authority) -> Result {
    let (params, name) = (root.params(), SCHEME.name());
    let period = params.current_period()?;
    let seal = |to: String| Ok(params.encrypt(to, period, &MESSAGE)?);
    let keys = Vec::from_iter((0..TEAM).map(|_| age::x25519::Identity::generate().to_public()));
    let with_age = || -> Result<Vec<u8>> {
        let encryptor = age::Encryptor::with_recipients(keys.iter().map(|key| key as _))?;
        let mut writer = encryptor.wrap_output(Vec::new())?;
        writer.write_all(&MESSAGE)?;
        Ok(writer.finish()?)
    };
    let sealed: Vec<u8> = seal(team(0))?;
    if root.readers(&sealed[..])?.len() != TEAM {
        return Err("the team has another size".into());
    }
    check(params.decrypt(&root.recover(team(0), period)?, &sealed)?)?;

    let ours = ("1 KiB to a team of 10,000, size", name, Bytes(sealed.len()));
    report.add(ours, ("to a person", Bytes(seal(person(0))?.len())), Within(1.0));
    report.add(ours, ("age, to 10,000", Bytes(with_age()?.len())), Shown);
    let times =
        race(WARM_UP, 201, &mut [entrant(|_| seal(team(0))), entrant(|_| seal(person(0)))])?;
    let ours = ("1 KiB to a team of 10,000, encrypt", name, Seconds(times[0]));
    report.add(ours, ("to a person", Seconds(times[1])), Within(1.1));
    let times = race(1, 5, &mut [entrant(|_| with_age())])?;
    report.add(ours, ("age, to 10,000", Seconds(times[0])), Shown);
    Ok(())
}
