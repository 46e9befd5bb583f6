//! The tests that differed from their rows in a table of residues, as a file of [records](super::records).
//! A double-check that resumes must still end by naming them.
//!
//! ```text
//! tested GAMMA N RES64   this search's residue, in hexadecimal; any number of these lines
//! ```

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::records::{Fault, Records, stem};
use super::scope::SearchScope;
use crate::Error;
use crate::describe::shown;

const HEADER: &str = "ecprove family differences 1";

/// A candidate's γ as it is written, and its n.
pub type RowKey = (String, u32);

pub struct Differences {
    path: PathBuf,
    records: Records,
    residues: BTreeMap<RowKey, u64>,
    is_saved: bool,
}

impl Differences {
    /// Those of `scope` in `directory`, which are none if there is no file for them.
    pub fn open(directory: &Path, scope: &SearchScope) -> Result<Self, Error> {
        let path = directory.join(format!("{}.differences", stem(scope)));
        let records = Records::new(HEADER, scope);
        let parse = |record: &str| {
            let ["tested", gamma, n, res64] = Vec::from_iter(record.split(' '))[..] else {
                return None;
            };
            let res64 = u64::from_str_radix(res64, 16).ok()?;
            Some(((gamma.into(), n.parse().ok()?), res64))
        };
        let residues = records.read(&path).and_then(|text| {
            let residues: Option<_> = text.unwrap_or_default().lines().map(parse).collect();
            residues.ok_or(Fault::Damaged)
        });
        let residues = residues.map_err(|fault| {
            let path = shown(&path);
            Error::Checkpoint(format!(
                "{path} {fault}; remove it to forget the residues that differed"
            ))
        })?;
        Ok(Self {
            path,
            records,
            residues,
            is_saved: true,
        })
    }

    /// This search's residue, if it differed from its row.
    pub fn residue(&self, key: &RowKey) -> Option<u64> {
        self.residues.get(key).copied()
    }

    pub fn insert(&mut self, key: RowKey, res64: u64) {
        self.residues.insert(key, res64);
        self.is_saved = false;
    }

    /// Replaces the file, if there is anything new.
    pub fn write(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.is_saved, true) {
            return Ok(());
        }
        let record = |((gamma, n), res64): (&RowKey, _)| format!("tested {gamma} {n} {res64:x}\n");
        let records = String::from_iter(self.residues.iter().map(record));
        self.records.write(&self.path, &records)
    }
}
