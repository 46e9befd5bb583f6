//! Writes files so that a crash or a full disk leaves the old contents or the new, never a part.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;

const MAX_LINKS: usize = 40;
const DRAFT_PREFIX: &str = ".ecprove-";
const DRAFT_SUFFIX: &str = ".tmp";

/// Replaces the file at `path` with `bytes`, atomically, and waits until they are on the disk.
///
/// A symbolic link is followed. A device or pipe is written in place, since a rename would remove it.
/// So is a name for an open descriptor, such as `/dev/stderr`, whose file keeps what it has.
/// A kill part-way may leave a file named `.ecprove-*.tmp` beside `path`.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_with(path, |file| file.write_all(bytes))
}

/// The same, for contents too long to hold in memory. `fill` writes them.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    match descriptor(path) {
        Some(2) => return fill(&mut io::stderr()),
        Some(_) => return fill(&mut OpenOptions::new().append(true).open(path)?),
        None => {}
    }
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return fill(&mut OpenOptions::new().write(true).open(path)?);
    }
    let path = follow_links(path)?;
    let draft = draft_beside(&path, fill)?;
    if let Some(existing) = existing {
        // Some file systems have no permissions to keep.
        let _ = draft.as_file().set_permissions(existing.permissions());
    }
    draft.persist(&path).map_err(|fault| fault.error)?;
    sync_directory(&path);
    Ok(())
}

/// Like [`write`], but fails with [`ErrorKind::AlreadyExists`] rather than replace anything.
pub fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    draft_beside(path, |file| file.write_all(bytes))?
        .persist_noclobber(path)
        .map_err(|fault| fault.error)?;
    sync_directory(path);
    Ok(())
}

/// Makes the directory if need be, and fails if files cannot be written in it.
pub fn prepare_directory(directory: &Path) -> Result<(), Error> {
    fs::create_dir_all(directory)
        .and_then(|()| check_writable(&directory.join(".ecprove-probe")))
        .map_err(|fault| Error::file("write in", directory, &fault))
}

/// Whether this is the name of a file that [`write`] has yet to rename.
pub fn is_draft(name: &str) -> bool {
    name.starts_with(DRAFT_PREFIX) && name.ends_with(DRAFT_SUFFIX)
}

/// Fails if [`write`] would be refused now. It leaves `path` as it is.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        // Opening a pipe would wait for its reader, and closing it would end the stream.
        Ok(found) if !found.is_file() => return Ok(()),
        found if descriptor(path).is_some() => return found.map(drop),
        Ok(_) => drop(OpenOptions::new().append(true).open(path)?),
        Err(fault) if fault.kind() != ErrorKind::NotFound => return Err(fault),
        Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(ErrorKind::IsADirectory.into());
        }
        Err(_) => {}
    }
    // Writing one byte is enough to detect a full disk.
    empty_draft_beside(&follow_links(path)?)?
        .as_file()
        .write_all(&[0])
}

/// The number of the open file that `path` names, as `/dev/stdout` and `/dev/fd/3` do.
pub fn descriptor(path: &Path) -> Option<u32> {
    links(path).take(MAX_LINKS).find_map(|path| {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let directory = fs::canonicalize(directory_of(&path)).ok()?;
        let is_own = |own| fs::canonicalize(own).is_ok_and(|own| own == directory);
        ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"]
            .into_iter()
            .any(is_own)
            .then_some(number)
    })
}

/// `path`, and each place that symbolic links lead to from there.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let target = |path: &PathBuf| Some(directory_of(path).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), target)
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    match links(path).enumerate().take(MAX_LINKS + 1).last() {
        Some((..MAX_LINKS, end)) => Ok(end),
        _ => Err(io::Error::other("too many levels of symbolic links")),
    }
}

fn directory_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

fn empty_draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Opened here, the file gets the usual permissions and errors do not name the draft.
    tempfile::Builder::new()
        .prefix(DRAFT_PREFIX)
        .suffix(DRAFT_SUFFIX)
        .make_in(directory_of(path), |draft| File::create_new(draft))
}

fn draft_beside(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<NamedTempFile> {
    let draft = empty_draft_beside(path)?;
    fill(&mut draft.as_file())?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// Makes a rename durable, on the systems that let a directory be synced.
fn sync_directory(path: &Path) {
    let _ = File::open(directory_of(path)).and_then(|directory| directory.sync_all());
}
