//! A checkpoint's directory: its lock, and which of its files are ours to read and to remove.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::record::{self, Body, EXTENSION, MAGIC, NUMBER, Record};
use crate::describe::is_digest;
use crate::lock::Lock;
use crate::{Error, durable};

const LOCK: &str = ".lock";
/// What the name of a mark starts with. A mark is an empty file that records that a step has passed
/// its checks, and the rest of its name is that step's digest. If a mark is lost, the step is only
/// checked again.
const MARK: &str = "passed-";

pub fn mark_of(step: &[u8]) -> String {
    format!("{MARK}{}", hex::encode(Sha256::digest(step)))
}

fn is_mark(name: &str) -> bool {
    name.strip_prefix(MARK)
        .is_some_and(|digest| is_digest(digest, 64))
}

/// The file of the record or mark with this name.
pub fn path_of(directory: &Path, name: &str) -> PathBuf {
    match is_mark(name) {
        true => directory.join(name),
        false => directory.join(format!("{name}.{EXTENSION}")),
    }
}

/// The saved work, by name.
#[derive(Default)]
pub struct Contents {
    pub records: BTreeMap<String, Record>,
    pub marks: BTreeSet<String>,
}

impl Contents {
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.records.keys().chain(&self.marks)
    }
}

/// The right to write in a directory.
pub struct Claim {
    /// If no lock can be taken, as on a read-only disk, the run goes on without one.
    lock: Option<Lock>,
    /// Whether the directory was there before.
    pub existed: bool,
}

impl Claim {
    /// Locks the directory, and reads what it holds of the number with the fingerprint `proving`.
    pub fn new(directory: &Path, proving: &str) -> Result<(Self, Contents), Error> {
        let existed = directory.exists();
        let lock = match Lock::take(&directory.join(LOCK)) {
            Ok(None) => return Err(Error::in_use(directory)),
            taken => taken.ok().flatten(),
        };
        Ok((Self { lock, existed }, read(directory, proving)?))
    }

    /// Whether other runs are kept out.
    pub fn is_guarded(&self) -> bool {
        self.lock.as_ref().is_some_and(Lock::is_enforced)
    }

    /// Removes these records and marks, any temporary file that a killed run has left, and the lock
    /// file.
    pub fn remove<'a>(
        self,
        directory: &Path,
        names: impl Iterator<Item = &'a String>,
    ) -> io::Result<()> {
        let drafts = file_names(directory)?.into_iter();
        let drafts = drafts
            .filter(|name| durable::is_draft(name))
            .map(|name| directory.join(name))
            .filter(|path| starts_as_a_record(path));
        for path in names.map(|name| path_of(directory, name)).chain(drafts) {
            remove_file(&path)?;
        }
        self.lock.iter().for_each(Lock::remove_file);
        Ok(())
    }
}

/// A file that is gone already is no fault.
pub fn remove_file(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(fault) if fault.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

fn starts_as_a_record(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == MAGIC.as_bytes()
}

/// A name that is not Unicode is none of ours, and is left out.
fn file_names(directory: &Path) -> io::Result<BTreeSet<String>> {
    match fs::read_dir(directory) {
        Err(fault) if fault.kind() == ErrorKind::NotFound => Ok(BTreeSet::new()),
        entries => entries?
            .map(|entry| Ok(entry?.file_name().into_string().ok()))
            .filter_map(Result::transpose)
            .collect(),
    }
}

fn unreadable(path: &Path, fault: io::Error) -> Error {
    let path = path.display();
    Error::Checkpoint(format!("cannot read the checkpoint {path}: {fault}"))
}

fn read(directory: &Path, proving: &str) -> Result<Contents, Error> {
    let files = file_names(directory).map_err(|fault| unreadable(directory, fault))?;
    let names = files
        .iter()
        .filter_map(|file| file.strip_suffix(EXTENSION)?.strip_suffix('.'));
    let mut bodies = Vec::new();
    for name in names.filter(|name| record::is_name(name)) {
        let path = path_of(directory, name);
        bodies.push((read_record(&path, name)?, path));
    }
    if let Some((_, path)) = bodies.iter().find(|(body, _)| body.proving != proving) {
        let other = bodies.iter().find_map(|(body, _)| match &body.record {
            Record::Number(n) if body.proving != proving => Some(n.to_string()),
            _ => None,
        });
        return Err(Error::Checkpoint(match other {
            Some(n) => format!(
                "the checkpoint {} is for another number, which has {} digits and begins {n:.20}; choose another directory",
                directory.display(),
                n.len()
            ),
            None => format!(
                "the checkpoint file {} is for another number; move it away",
                path.display()
            ),
        }));
    }
    let named = |(body, _): (Body, _)| (body.record.name(), body.record);
    Ok(Contents {
        records: bodies.into_iter().map(named).collect(),
        marks: files.into_iter().filter(|name| is_mark(name)).collect(),
    })
}

fn read_record(path: &Path, name: &str) -> Result<Body, Error> {
    let bytes = fs::read(path).map_err(|fault| unreadable(path, fault))?;
    let path = path.display();
    // Every other name holds a digest, which shows that the file is ours even if its contents are
    // damaged.
    if name == NUMBER && !bytes.starts_with(MAGIC.as_bytes()) {
        return Err(Error::Checkpoint(format!(
            "{path} is not known to be a file that ecprove wrote: move it, or choose another directory"
        )));
    }
    Body::decode(&bytes)
        .map_err(|fault| Error::Checkpoint(format!("the checkpoint file {path} {fault}")))
}
