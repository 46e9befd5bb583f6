//! Writes files so that a crash or a full disk leaves the old contents or the new, never a part.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Replaces the file at `path` with `bytes`, atomically, and waits until they are on the disk.
///
/// A symbolic link is followed. A device or pipe is written in place, since a rename would remove it.
/// A kill part-way may leave a file named `.ecprove-*.tmp` beside `path`.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return OpenOptions::new().write(true).open(path)?.write_all(bytes);
    }
    let path = follow_links(path)?;
    let draft = draft_beside(&path, bytes)?;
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
    draft_beside(path, bytes)?
        .persist_noclobber(path)
        .map_err(|fault| fault.error)?;
    sync_directory(path);
    Ok(())
}

/// Fails if [`write`] would be refused now. It leaves `path` as it is.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        // To open a pipe would wait for its reader, and to close it would end the stream.
        Ok(found) if !found.is_file() => return Ok(()),
        Ok(_) => drop(OpenOptions::new().append(true).open(path)?),
        Err(fault) if fault.kind() != ErrorKind::NotFound => return Err(fault),
        Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(ErrorKind::IsADirectory.into());
        }
        Err(_) => {}
    }
    // One byte is enough to meet a full disk.
    empty_draft_beside(&follow_links(path)?)?
        .as_file()
        .write_all(&[0])
}

/// Where a chain of symbolic links ends, whether or not a file is there.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path = directory_of(&path).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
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
        .prefix(".ecprove-")
        .suffix(".tmp")
        .make_in(directory_of(path), |draft| File::create_new(draft))
}

fn draft_beside(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let draft = empty_draft_beside(path)?;
    draft.as_file().write_all(bytes)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// Makes a rename last, on the systems that let a directory be synced.
fn sync_directory(path: &Path) {
    let _ = File::open(directory_of(path)).and_then(|directory| directory.sync_all());
}
