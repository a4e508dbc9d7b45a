//! The key folder: a user's device keys, her keys, and the address of each system.
//!
//! An address comes only from the user, or from a service that she has signed in at. A grant only
//! ever adds files.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};

use zeroize::Zeroizing;

use super::inspect::inspect;
use super::locking::lock_data;
use crate::device::{DeviceKey, DeviceRequest, Grant};
use crate::diagnostics::{Error, Result};
use crate::format::frame::Fingerprint;
use crate::format::unarmor::with_binary;
use crate::identity::Identity;
use crate::keys::lock::{Lock, Locked, is_locked};
use crate::keys::{PrivateKey, PublicParams};
use crate::limits::MAX_KEY_BYTES;
use crate::net::{Address, address_with_login};
use crate::support::codec::hex;
use crate::support::disk::{self, Visibility};
use crate::support::hash::{Label, hash};
use crate::support::platform::variable;

const CHOSEN: &str = "chosen";
const ADDRESS: &str = "address";
const SUITE: &str = "suite";
const DEVICE: &str = "device-";
/// How the names of the files of her own name's keys start, and those of her groups'.
const OWN: &str = "own-";
const GROUP: &str = "group-";
const DEFAULT_LABEL: &str = "device";
/// The armor of the largest key of any suite.
const LARGEST: u64 = 256 * MAX_KEY_BYTES as u64;

/// A key in the folder, as far as it shows with no passphrase.
pub struct StoredKey {
    /// Its file.
    pub path: PathBuf,
    /// Its name.
    pub identity: Identity,
    /// Whether it was granted as the person's own.
    pub is_own: bool,
    /// Whether it is under a passphrase.
    pub is_locked: bool,
}

/// A user's key folder. Nothing is made until a request is.
pub struct KeyFolder {
    path: PathBuf,
    passphrase: Option<Zeroizing<String>>,
    /// The last one that was opened. The files share it, so the passphrase is stretched once.
    lock: RefCell<Option<Lock>>,
}

fn about(path: &Path, error: Error) -> Error {
    Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn read(path: &Path) -> Result<Zeroizing<Vec<u8>>> {
    disk::read_regular(path, LARGEST)
        .map(Zeroizing::new)
        .map_err(|error| Error::of_file(path, error))
}

fn read_line<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
    if disk::is_missing(path) {
        return Ok(None);
    }
    let line = parse(String::from_utf8_lossy(&read(path)?).trim_end_matches(['\r', '\n']));
    line.map(Some).map_err(|error| about(path, error))
}

/// The names in a folder, in order.
fn list(folder: &Path) -> Result<Vec<String>> {
    if disk::is_missing(folder) {
        return Ok(Vec::new());
    }
    let name =
        |entry: io::Result<std::fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into());
    let names = disk::read_folder(folder).and_then(|entries| entries.map(name).collect());
    let mut names: Vec<String> = names.map_err(|error| Error::of_file(folder, error))?;
    names.sort_unstable();
    Ok(names)
}

/// Whether it wrote the file. One that is there stays.
fn add(path: &Path, text: &str) -> Result<bool> {
    let created = disk::create(path, text.as_bytes(), Visibility::Owner);
    match created.and_then(|()| disk::sync_folder(path.parent().unwrap_or(path))) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        created => created.map(|()| true).map_err(|error| Error::of_file(path, error)),
    }
}

fn replace(path: &Path, line: &str) -> Result<()> {
    let text = Zeroizing::new([line, "\n"].concat());
    disk::replace(path, text.as_bytes(), Visibility::Owner)
        .map_err(|error| Error::of_file(path, error))
}

impl KeyFolder {
    /// The one at `path`, or at `RHIBE_HOME`, or in the platform's folder for an app's data.
    pub fn new(path: Option<PathBuf>) -> Result<Self> {
        let home = |rest| variable("HOME").map(|home| home.join(rest));
        let data = match std::env::consts::OS {
            // The cache is the folder rhibe there, and may be deleted at any time.
            "windows" => variable("LOCALAPPDATA").map(|data| data.join("rhibe-keys")),
            "macos" => home("Library/Application Support/rhibe"),
            _ => {
                let data = variable("XDG_DATA_HOME").filter(|it| it.is_absolute());
                data.or_else(|| home(".local/share")).map(|data| data.join("rhibe"))
            }
        };
        let path = path.or_else(|| variable("RHIBE_HOME")).or(data);
        let path =
            path.ok_or_else(|| Error::invalid("there is no key folder; set RHIBE_HOME to one"))?;
        Ok(Self { path: std::path::absolute(path)?, passphrase: None, lock: RefCell::default() })
    }

    /// The same folder, with the passphrase of any locked files.
    pub fn unlocking(&self, passphrase: Option<&str>) -> Self {
        let passphrase = passphrase.map(|passphrase| passphrase.to_owned().into());
        Self { path: self.path.clone(), passphrase, lock: RefCell::default() }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn folder(&self, system: Fingerprint) -> PathBuf {
        self.path.join(system.to_string())
    }

    /// Those that the user has made a request for.
    pub fn systems(&self) -> Result<Vec<Fingerprint>> {
        let systems = list(&self.path)?.into_iter().filter_map(|name| name.parse().ok());
        Ok(systems.filter(|system| self.folder(*system).join(ADDRESS).exists()).collect())
    }

    /// The system whose names the user means. It is that of her first request, until she chooses.
    pub fn chosen(&self) -> Result<Fingerprint> {
        read_line(&self.path.join(CHOSEN), str::parse)?.ok_or_else(|| {
            let path = self.path.display();
            Error::invalid(format!(
                "the key folder {path} is empty; ask for keys with `rhibe login` or `rhibe request`"
            ))
        })
    }

    /// Whether the user has made a request.
    pub fn is_in_use(&self) -> bool {
        !disk::is_missing(&self.path.join(CHOSEN))
    }

    /// Makes one of its systems the chosen one.
    pub fn choose(&self, system: Fingerprint) -> Result<()> {
        self.address(system).and_then(|_| replace(&self.path.join(CHOSEN), &system.to_string()))
    }

    /// The board of one of its systems.
    pub fn address(&self, system: Fingerprint) -> Result<Address> {
        let parse = |line: &str| Address::parse(line)?.pin(system);
        read_line(&self.folder(system).join(ADDRESS), parse)?.ok_or_else(|| {
            let advice = format!("the key folder {} has no request for it", self.path.display());
            let known = self.chosen().map_or("none".into(), |it| it.to_string());
            Error::mismatched("system", known, system, &advice)
        })
    }

    fn load<T>(&self, path: &Path, parse: fn(&[u8]) -> Result<T>) -> Result<(T, bool)> {
        let open = |bytes: &[u8]| match &self.passphrase {
            Some(passphrase) if is_locked(bytes) => {
                let (clear, lock) = Locked::read(bytes)?.open(passphrase, self.lock.take())?;
                self.lock.replace(Some(lock));
                Ok((parse(&clear)?, true))
            }
            _ => Ok((parse(bytes)?, false)),
        };
        with_binary(&read(path)?, open).map_err(|error| about(path, error))
    }

    /// Adds a secret, under the lock that was last used if `is_locked`.
    fn keep(&self, path: &Path, armor: &str, is_locked: bool) -> Result<bool> {
        match &*self.lock.borrow() {
            Some(lock) if is_locked => add(path, &lock_data(lock, armor.as_bytes())?),
            _ => add(path, armor),
        }
    }

    /// The number and the file of each device key, the newest first.
    fn devices(&self, system: Fingerprint) -> Result<Vec<(u32, PathBuf)>> {
        let folder = self.folder(system);
        let device = |name: String| {
            Some((
                name.strip_prefix(DEVICE)?.strip_suffix(".key")?.parse().ok()?,
                folder.join(&name),
            ))
        };
        let mut devices = Vec::from_iter(list(&folder)?.into_iter().filter_map(device));
        devices.sort_unstable_by(|a, b| b.cmp(a));
        Ok(devices)
    }

    /// This device's request to a system.
    ///
    /// The device keeps its secret, unless it is `new`. It stays locked if it was, and otherwise gets
    /// any `lock` if it is new. Earlier device keys are kept, for grants that are on their way.
    pub fn request(
        &self,
        system: Fingerprint,
        label: Option<&str>,
        new: bool,
        lock: Option<Lock>,
    ) -> Result<DeviceRequest> {
        let (folder, newest) = (self.folder(system), self.devices(system)?.into_iter().next());
        let old = newest.as_ref().map(|(_, path)| self.load(path, DeviceKey::from_bytes));
        let (old, was_locked) = old.transpose()?.unzip();
        let label = label.or(old.as_ref().map(DeviceKey::label)).unwrap_or(DEFAULT_LABEL);
        let device = match old.as_ref().filter(|_| !new) {
            Some(_) if lock.is_some() && was_locked != Some(true) => {
                return Err(Error::invalid(
                    "this device's key is on the disk in the clear already; make a new one to lock",
                ));
            }
            Some(old) => old.relabelled(label)?,
            None => DeviceKey::generate(system, label)?,
        };
        let is_locked = was_locked == Some(true) || lock.is_some();
        if was_locked != Some(true) {
            self.lock.replace(lock);
        }
        disk::create_private_folder(&folder).map_err(|error| Error::of_file(&folder, error))?;
        let request = device.request();
        if old.is_none_or(|old| old.request().to_bytes() != request.to_bytes()) {
            let number = newest.map_or(1, |(number, _)| number.saturating_add(1));
            if !self.keep(
                &folder.join(format!("{DEVICE}{number}.key")),
                &device.to_armor(),
                is_locked,
            )? {
                return Err(Error::invalid(
                    "another request was made meanwhile; run this one again",
                ));
            }
        }
        Ok(request)
    }

    /// Keeps the address of a system that has a [request](Self::request). The first is the chosen one.
    pub fn add_system(&self, params: &PublicParams, address: &Address) -> Result<()> {
        let (system, address) = (params.fingerprint(), &address.clone().pin(params.fingerprint())?);
        if address.folder().is_some_and(|folder| folder.to_str().is_none()) {
            return Err(Error::invalid("the board's path is not Unicode; give a link to it"));
        }
        replace(&self.folder(system).join(SUITE), &params.suite().to_string())?;
        replace(&self.folder(system).join(ADDRESS), &address_with_login(address))?;
        add(&self.path.join(CHOSEN), &format!("{system}\n")).map(drop)
    }

    /// Adds a grant's keys, locked if the device key is, and gives them.
    pub fn accept(&self, grant: &Grant) -> Result<Vec<PrivateKey>> {
        let (system, mut found) = (grant.fingerprint(), None);
        self.address(system)?;
        for (_, path) in self.devices(system)? {
            let (device, is_locked) = self.load(&path, DeviceKey::from_bytes)?;
            let answers = grant.answers(&device.request());
            found = Some((device, is_locked));
            if answers {
                break;
            }
        }
        let lacking =
            || Error::invalid("the key folder has lost its device key; make a request again");
        let (device, is_locked) = found.ok_or_else(lacking)?;
        let keys = device.accept(grant)?;
        let suite = read_line(&self.folder(system).join(SUITE), |line| Ok(line.to_owned()))?;
        if keys.iter().any(|key| Some(key.suite().to_string()) != suite) {
            return Err(Error::malformed("the grant is not of its system's suite"));
        }
        for key in &keys {
            // By its hash, so that a forged key never takes the place of a real one.
            let digest = hash(Label::CacheName, |sink| sink.put(&key.to_bytes()));
            let name =
                format!("{}{}.key", if key.0.is_own { OWN } else { GROUP }, hex(&digest[..16]));
            self.keep(&self.folder(system).join(name), &key.to_armor(), is_locked)?;
        }
        Ok(keys)
    }

    fn key_files(&self, system: Fingerprint) -> Result<Vec<(PathBuf, bool)>> {
        let (folder, names) = (self.folder(system), list(&self.folder(system))?);
        let of_kind =
            |start| names.iter().filter(move |it| it.starts_with(start) && it.ends_with(".key"));
        let files = of_kind(OWN).chain(of_kind(GROUP));
        Ok(files.map(|name| (folder.join(name), name.starts_with(OWN))).collect())
    }

    /// What it holds of a system: her own name first, and then the others in order.
    pub fn stored_keys(&self, system: Fingerprint) -> Result<Vec<StoredKey>> {
        let describe = |(path, is_own): (PathBuf, bool)| {
            let info = inspect(&read(&path)?).map_err(|error| about(&path, error))?;
            let (identity, is_locked) = (info.identity.unwrap_or_default(), info.kind.is_locked());
            Ok(StoredKey { path, identity, is_own, is_locked })
        };
        let mut keys =
            self.key_files(system)?.into_iter().map(describe).collect::<Result<Vec<_>>>()?;
        keys.sort_by(|a, b| (!a.is_own, &a.identity).cmp(&(!b.is_own, &b.identity)));
        Ok(keys)
    }

    /// Its keys of a system, of which there is at least one. A keyring of them signs as her own name.
    pub fn keys(&self, system: Fingerprint) -> Result<Vec<PrivateKey>> {
        self.address(system)?;
        let load = |(path, is_own): (PathBuf, bool)| {
            let (mut key, _) = self.load(&path, PrivateKey::from_bytes)?;
            key.0.is_own = is_own;
            Ok(key)
        };
        let keys = self.key_files(system)?.into_iter().map(load).collect::<Result<Vec<_>>>()?;
        Some(keys).filter(|keys| !keys.is_empty()).ok_or_else(|| {
            Error::invalid(format!(
                "the key folder {} has no keys yet; sign in, or accept the grant that answers your request",
                self.path.display()
            ))
        })
    }
}
