//! The directory that a command writes its files in.

use std::fs;
use std::path::{Path, PathBuf};

use super::Failure;
use crate::describe::shown;
use crate::durable;
use crate::lock::Lock;

/// Makes the directory if need be, and fails if files cannot be written in it.
pub fn prepare(directory: &Path) -> Result<(), Failure> {
    fs::create_dir_all(directory)
        .and_then(|()| durable::check_writable(&directory.join(".ecprove-probe")))
        .map_err(|fault| Failure::io("write in", directory, &fault))
}

/// Keeps other runs from rewriting one file, for as long as it lives.
pub struct Reservation(Lock);

impl Reservation {
    /// The lock is on a file beside `kept`, since that itself is replaced at each write.
    pub fn lock_file(kept: &Path) -> PathBuf {
        let name = kept.file_name().unwrap_or_default().to_string_lossy();
        kept.with_file_name(format!(".{name}.lock"))
    }

    pub fn new(kept: &Path) -> Result<Self, Failure> {
        let path = Self::lock_file(kept);
        let lock = Lock::take(&path).map_err(|fault| Failure::io("write", &path, &fault))?;
        lock.map(Self).ok_or_else(|| {
            Failure::bad_input(format!(
                "another run is writing {}: wait for it, or give another --out",
                shown(kept)
            ))
        })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.0.remove_file();
    }
}
