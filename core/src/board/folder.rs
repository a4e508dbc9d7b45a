//! A board's folder, as an authority writes it.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::{self, ErrorKind::NotFound};
use std::path::{Path, PathBuf};

use super::files::{File, MANIFEST, Manifest, UPDATES, updates_of};
use crate::diagnostics::{Error, ErrorKind, Result};
use crate::format::frame::Fingerprint;
use crate::keys::{AuthorityId, PublicParams, UpdateKey};
use crate::limits::MAX_QUORUM_MEMBERS;
use crate::net::Address;
use crate::support::codec::unhex;
use crate::support::disk::{
    Visibility, create, create_folder, read_folder, read_regular, replace, sync_folder,
};

pub(crate) struct Folder<'a> {
    path: PathBuf,
    params: &'a PublicParams,
}

/// Whether `folder`, or one just below it, has a file by the name of an authority's secret.
fn shows_secrets(folder: &Path) -> bool {
    let shares = (1..=MAX_QUORUM_MEMBERS).map(|member| format!("evaluator-{member}.key"));
    let names: Vec<_> = shares.chain(["authority.db".into(), "evaluator.key".into()]).collect();
    let entries = read_folder(folder).into_iter().flatten().flatten();
    let below = entries.filter(|it| it.file_type().is_ok_and(|kind| !kind.is_file()));
    let mut folders = below.map(|entry| entry.path()).chain([folder.into()]);
    folders.any(|folder| names.iter().any(|name| folder.join(name).exists()))
}

impl<'a> Folder<'a> {
    /// Refuses a folder that holds another system, or an authority's secrets. It writes nothing.
    pub(crate) fn open(
        address: &Address,
        params: &'a PublicParams,
        secrets: Option<&Path>,
    ) -> Result<Self> {
        let Some(path) = address.folder() else {
            return Err(Error::invalid(
                "publish writes to a folder, not to a URL; give the folder that is served or copied there",
            ));
        };
        let inside = |secrets: &Path| match (secrets.canonicalize(), path.canonicalize()) {
            (Ok(secrets), Ok(path)) => secrets.starts_with(path),
            // Some of Windows' drives have no canonical paths, but its absolute ones have no `..`.
            _ => cfg!(windows) && secrets.starts_with(path),
        };
        if shows_secrets(path) || secrets.is_some_and(inside) {
            return Err(Error::invalid(format!(
                "{} holds an authority's secrets, and a board is public; give another folder",
                path.display()
            )));
        }
        let folder = Self { path: path.into(), params };
        let fingerprint = |bytes: &[u8]| Ok(PublicParams::from_bytes(bytes)?.fingerprint());
        folder.check_system(folder.manifest()?.map(|manifest| manifest.fingerprint))?;
        folder.check_system(folder.read(&File::sender(), fingerprint)?)?;
        folder.check_system(folder.read(&File::params(params)?, fingerprint)?)?;
        Ok(folder)
    }

    fn check_system(&self, found: Option<Fingerprint>) -> Result<()> {
        let own = self.params.fingerprint();
        let Some(found) = found.filter(|found| *found != own) else { return Ok(()) };
        let advice =
            format!("{} is the board of another system; give another folder", self.path.display());
        Err(Error::mismatched("system", own, found, &advice))
    }

    fn read<T>(&self, file: &File, parse: impl Fn(&[u8]) -> Result<T>) -> Result<Option<T>> {
        let path = self.path.join(&file.name);
        let bytes = match read_regular(&path, file.limit) {
            Err(error) if error.kind() == NotFound => return Ok(None),
            result => result.map_err(|error| Error::of_file(&path, error))?,
        };
        parse(&bytes).map(Some).map_err(|error| {
            let advice = "publish replaces no file, so remove this one and publish again";
            let message = format!("{} is damaged ({error}); {advice}", path.display());
            Error::new(ErrorKind::Board, message).with_source(error)
        })
    }

    pub(crate) fn manifest(&self) -> Result<Option<Manifest>> {
        self.read(&File::manifest(), Manifest::from_bytes)
    }

    /// The authorities and shards that have a folder of updates.
    pub(crate) fn authorities(&self) -> Result<HashSet<AuthorityId>> {
        self.list(UPDATES, |name| unhex(name).map(AuthorityId))
    }

    /// The periods for which there is a file of this authority.
    pub(crate) fn periods(&self, id: AuthorityId) -> Result<BTreeSet<u64>> {
        self.list(&updates_of(id), |name| {
            let period: u64 = name.strip_suffix(".rhibe")?.parse().ok()?;
            (name == format!("{period}.rhibe")).then_some(period)
        })
    }

    fn list<T, All>(&self, folder: &str, parse: impl Fn(&str) -> Option<T>) -> Result<All>
    where
        All: FromIterator<T> + Default,
    {
        let folder = self.path.join(folder);
        let parse = |entry: fs::DirEntry| parse(entry.file_name().to_str()?);
        let listed = read_folder(&folder)
            .and_then(|entries| entries.filter_map(|entry| entry.map(parse).transpose()).collect());
        match listed {
            Err(error) if error.kind() == NotFound => Ok(All::default()),
            listed => listed.map_err(|error| Error::of_file(&folder, error)),
        }
    }

    pub(crate) fn has_update(&self, id: AuthorityId, period: u64) -> Result<bool> {
        Ok(self.has(&File::update(self.params, id, period)?))
    }

    fn has(&self, file: &File) -> bool {
        self.path.join(&file.name).symlink_metadata().is_ok()
    }

    /// It refuses a file that no reader could use.
    pub(crate) fn update(&self, id: AuthorityId, period: u64) -> Result<Option<UpdateKey>> {
        let parse = |bytes: &[u8]| super::updates::parse(self.params, bytes, id, period);
        self.read(&File::update(self.params, id, period)?, parse)
    }

    /// Writes the parameters and then `board.json`, each only where it is lacking.
    pub(crate) fn initialise(&self, manifest: &Manifest) -> Result<()> {
        self.add(&File::params(self.params)?, || self.params.to_bytes())?;
        self.add(&File::sender(), || self.params.sender_params().to_bytes())?;
        let file = File::manifest();
        self.add(&file, || manifest.to_bytes()).map(drop)
    }

    pub(crate) fn replace_manifest(&self, manifest: &Manifest) -> Result<()> {
        self.replace(&File::manifest(), &manifest.to_bytes())
    }

    /// For one that no reader can use.
    pub(crate) fn replace_update(&self, update: &UpdateKey) -> Result<()> {
        let file = File::update(self.params, update.authority_id(), update.period())?;
        self.replace(&file, &update.to_bytes())
    }

    fn replace(&self, file: &File, bytes: &[u8]) -> Result<()> {
        let path = self.path.join(&file.name);
        replace(&path, bytes, Visibility::Like(&self.path.join(MANIFEST)))
            .map_err(|error| Error::of_file(&path, error))
    }

    /// Whether this call was the one to write it.
    pub(crate) fn add_update(&self, update: &UpdateKey) -> Result<bool> {
        let file = File::update(self.params, update.authority_id(), update.period())?;
        self.add(&file, || update.to_bytes())
    }

    fn add(&self, file: &File, bytes: impl FnOnce() -> Vec<u8>) -> Result<bool> {
        if self.has(file) {
            return Ok(false);
        }
        let path = self.path.join(&file.name);
        let (bytes, folder) = (bytes(), path.parent().unwrap_or(&self.path));
        if bytes.len() as u64 > file.limit {
            return Err(Error::invalid(format!(
                "{} would have {} bytes, and readers fetch at most {}; hand it out in another way",
                file.name,
                bytes.len(),
                file.limit
            )));
        }
        // One run from a shell with a strict umask must not hide a period from the web server.
        let manifest = self.path.join(MANIFEST);
        let written = create_folder(folder, Visibility::Like(&manifest))
            .and_then(|()| create(&path, &bytes, Visibility::Like(&manifest)))
            .and_then(|()| sync_folder(folder));
        match written {
            Ok(()) => Ok(true),
            // Another run was quicker.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists && path.is_file() => {
                Ok(false)
            }
            Err(error) => Err(Error::of_file(&path, error)),
        }
    }
}
