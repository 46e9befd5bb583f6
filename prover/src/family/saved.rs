//! How far a search has come, as a file of [records](super::records) that the same search resumes from.
//!
//! ```text
//! done N GAMMA        every candidate up to this one is tested
//! found N GAMMA       a probable prime; any number of these lines
//! ```

use std::path::{Path, PathBuf};

use super::records::{Fault, Records, stem};
use super::scope::{Place, SearchScope};
use crate::Error;
use crate::describe::shown;

const HEADER: &str = "ecprove family 1";

pub struct Saved {
    /// If there is no path, nothing is saved.
    path: Option<PathBuf>,
    records: Records,
    /// What `done` is in the file, once this run has written it.
    written: Option<Option<Place>>,
    pub done: Option<Place>,
    pub found: Vec<Place>,
}

impl Saved {
    pub fn path_in(directory: &Path, scope: &SearchScope) -> PathBuf {
        directory.join(format!("{}.progress", stem(scope)))
    }

    /// The progress of `scope` in `directory`, which is none if there is no file for it.
    pub fn open(directory: Option<&Path>, scope: &SearchScope) -> Result<Self, Error> {
        let mut saved = Self {
            path: directory.map(|directory| Self::path_in(directory, scope)),
            records: Records::new(HEADER, scope),
            written: None,
            done: None,
            found: Vec::new(),
        };
        if let Some(path) = saved.path.clone() {
            saved.read(&path, scope).map_err(|fault| {
                let path = shown(&path);
                Error::Checkpoint(format!("{path} {fault}; remove it to search afresh"))
            })?;
        }
        Ok(saved)
    }

    fn read(&mut self, path: &Path, scope: &SearchScope) -> Result<(), Fault> {
        for record in self.records.read(path)?.unwrap_or_default().lines() {
            let [kind, n, gamma] = Vec::from_iter(record.split(' '))[..] else {
                return Err(Fault::Damaged);
            };
            let place = scope.read_place(n, gamma).ok_or(Fault::Damaged)?;
            match kind {
                "done" => self.done = Some(place),
                "found" => self.found.push(place),
                _ => return Err(Fault::Damaged),
            }
        }
        Ok(())
    }

    /// The file, if it holds any progress.
    pub fn resumed_from(&self) -> Option<&Path> {
        self.done.as_ref().and(self.path.as_deref())
    }

    /// Replaces the file, unless this run has written the same already.
    pub fn write(&mut self) -> Result<(), Error> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        if self.written.replace(self.done.clone()).as_ref() == Some(&self.done) {
            return Ok(());
        }
        let done = self.done.iter().map(|place| format!("done {place}\n"));
        let found = self.found.iter().map(|place| format!("found {place}\n"));
        let records = String::from_iter(done.chain(found));
        self.records.write(path, &records)
    }
}
