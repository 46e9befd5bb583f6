//! Keeps two runs from writing in one place.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::Error;

/// The most times that a lock file is opened, if earlier runs keep removing it.
const MAX_TRIES: u32 = 8;

/// A file lock. The system releases it when the process ends, however that happens. On a file
/// system without locks it has no effect.
pub struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    /// Locks the file at `path`, which is made if need be, with its directory. `None` if another run
    /// holds it.
    pub fn take(path: &Path) -> io::Result<Option<Self>> {
        let mut tries = 0;
        loop {
            tries += 1;
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            // NFS locks only a file that is open for writing.
            let file = match File::options().create(true).append(true).open(path) {
                Err(fault) if fault.kind() == ErrorKind::NotFound && tries < MAX_TRIES => continue,
                opened => opened?,
            };
            if is_held_elsewhere(&file) {
                return Ok(None);
            }
            // The run before may have removed the file since it was opened.
            if !is_removed(&file) || tries == MAX_TRIES {
                let path = path.into();
                return Ok(Some(Self { file, path }));
            }
        }
    }

    /// Locks a directory itself. If another run holds it, `before_waiting` is called, and this one
    /// waits for its turn.
    pub fn wait_for(directory: &Path, before_waiting: impl FnOnce()) -> io::Result<Self> {
        let file = File::open(directory)?;
        if is_held_elsewhere(&file) {
            before_waiting();
            file.lock()?;
        }
        let path = directory.into();
        Ok(Self { file, path })
    }

    /// Whether the file system has locks at all.
    pub fn is_enforced(&self) -> bool {
        !matches!(self.file.try_lock(), Err(TryLockError::Error(_)))
    }

    /// Removes the lock file, after which the lock keeps nobody out. A file that holds anything is
    /// somebody else's, and stays.
    pub fn remove_file(&self) {
        if fs::symlink_metadata(&self.path).is_ok_and(|found| found.is_file() && found.len() == 0) {
            // A lock file that is left behind does no harm.
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// Tries to lock `file`, and returns true if another run holds the lock.
pub fn is_held_elsewhere(file: &File) -> bool {
    matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

fn is_removed(file: &File) -> bool {
    #[cfg(unix)]
    if let Ok(metadata) = file.metadata() {
        return std::os::unix::fs::MetadataExt::nlink(&metadata) == 0;
    }
    false
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Closing the file is not enough while a forked child shares it.
        let _ = self.file.unlock();
    }
}

/// Keeps other runs from rewriting one file, for as long as it lives.
pub struct Reservation(Lock);

impl Reservation {
    /// The lock is on a file beside `kept`, since that itself is replaced at each write.
    pub fn lock_file(kept: &Path) -> PathBuf {
        let name = kept.file_name().unwrap_or_default().to_string_lossy();
        kept.with_file_name(format!(".{name}.lock"))
    }

    /// `None` if another run has it.
    pub fn take(kept: &Path) -> Result<Option<Self>, Error> {
        let path = Self::lock_file(kept);
        let lock = Lock::take(&path).map_err(|fault| Error::file("write", &path, &fault))?;
        Ok(lock.map(Self))
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.0.remove_file();
    }
}
