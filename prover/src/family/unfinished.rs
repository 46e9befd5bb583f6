//! Sieves and long tests that are under way, each in a file of [records](super::records).
//!
//! ```text
//! block N GAMMA N GAMMA GAMMA WIDTH   its first and last places, and its rectangle's columns
//! sieved BELOW CELLS                  the set of cells that are left, in hexadecimal
//! ```
//! ```text
//! test N GAMMA
//! state KEY ROUNDS RESIDUE            a snapshot that has passed the check, in hexadecimal
//! ```
//!
//! They only save time. So one that is damaged, or cannot be written, costs a warning and no more.

use std::fs;
use std::path::{Path, PathBuf};

use rug::Integer;

use super::block::Block;
use super::fermat::TestState;
use super::records::{Fault, Records, stem};
use super::scope::{Place, SearchScope};
use super::sieve::Sieve;
use crate::arith::journal::Snapshot;
use crate::describe::{sha256, shown};
use crate::{Error, Event, Observer};

const SIEVE_HEADER: &str = "ecprove family sieve 1";
const TEST_HEADER: &str = "ecprove family test 1";

/// The files of one search.
#[derive(Clone)]
pub struct Unfinished {
    /// If there is no directory, nothing is saved.
    directory: Option<PathBuf>,
    stem: String,
    sieve_records: Records,
    test_records: Records,
    observer: Observer,
}

impl Unfinished {
    pub fn new(directory: Option<&Path>, scope: &SearchScope, observer: Observer) -> Self {
        Self {
            directory: directory.map(PathBuf::from),
            stem: stem(scope),
            sieve_records: Records::new(SIEVE_HEADER, scope),
            test_records: Records::new(TEST_HEADER, scope),
            observer,
        }
    }

    pub fn sieve_path(&self, block: &Block) -> Option<PathBuf> {
        self.path(&block.first, "sieve")
    }

    pub fn test_path(&self, place: &Place) -> Option<PathBuf> {
        self.path(place, "test")
    }

    fn path(&self, place: &Place, ending: &str) -> Option<PathBuf> {
        let name = format!(
            "{}.{}.{ending}",
            self.stem,
            &sha256(place.to_string())[..16]
        );
        Some(self.directory.as_ref()?.join(name))
    }

    pub fn save_sieve(&self, sieve: &Sieve) {
        let Sieve {
            block,
            below,
            cells,
        } = sieve;
        let Block {
            first,
            last,
            least_gamma,
            width,
        } = block;
        let records =
            format!("block {first} {last} {least_gamma} {width}\nsieved {below} {cells:x}\n");
        self.write(&self.sieve_records, self.sieve_path(block), &records);
    }

    pub fn save_test(&self, place: &Place, TestState { key, snapshot }: &TestState) {
        let (rounds, residue) = (snapshot.rounds, &snapshot.state[0][0]);
        let records = format!("test {place}\nstate {key} {rounds} {residue:x}\n");
        self.write(&self.test_records, self.test_path(place), &records);
    }

    fn write(&self, kind: &Records, path: Option<PathBuf>, records: &str) {
        if let Some(Err(fault)) = path.map(|path| kind.write(&path, records)) {
            self.warn(fault.to_string());
        }
    }

    pub fn warn(&self, warning: String) {
        (self.observer)(&Event::Warning(warning));
    }

    pub fn announce(&self, resumed: Option<PathBuf>) {
        if let Some(path) = resumed {
            (self.observer)(&Event::Resumed(path));
        }
    }

    pub fn sieves(&self, scope: &SearchScope) -> Result<Vec<Sieve>, Error> {
        self.read_all(&self.sieve_records, ".sieve", |words| {
            let [
                "block",
                n,
                gamma,
                last_n,
                last_gamma,
                least,
                width,
                "sieved",
                below,
                cells,
            ] = *words
            else {
                return None;
            };
            let block = Block {
                first: scope.read_place(n, gamma)?,
                last: scope.read_place(last_n, last_gamma)?,
                least_gamma: least.parse().ok()?,
                width: width.parse().ok()?,
            };
            let area = block.rows().checked_mul(block.width);
            let area = area.filter(|area| (1..=Block::MAX_CELLS).contains(area))?;
            Some(Sieve {
                block,
                below: below.parse().ok().filter(|&below| below >= 2)?,
                cells: hexadecimal(cells).filter(|cells| cells.significant_bits() <= area)?,
            })
        })
    }

    pub fn tests(&self, scope: &SearchScope) -> Result<Vec<(Place, TestState)>, Error> {
        self.read_all(&self.test_records, ".test", |words| {
            let ["test", n, gamma, "state", key, rounds, residue] = *words else {
                return None;
            };
            let snapshot = Snapshot {
                rounds: rounds.parse().ok()?,
                state: vec![vec![hexadecimal(residue)?]],
            };
            let key = key.into();
            Some((scope.read_place(n, gamma)?, TestState { key, snapshot }))
        })
    }

    fn read_all<T>(
        &self,
        kind: &Records,
        ending: &str,
        parse: impl Fn(&[&str]) -> Option<T>,
    ) -> Result<Vec<T>, Error> {
        let is_ours = |name: &str| name.starts_with(&self.stem) && name.ends_with(ending);
        let entries = self
            .directory
            .iter()
            .flat_map(fs::read_dir)
            .flatten()
            .flatten();
        let entries = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_ours));
        let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
        paths.sort();
        let mut all = Vec::new();
        for path in paths {
            let parsed = |text: String| parse(&Vec::from_iter(text.split_whitespace()));
            let read = kind.read(&path);
            match read.and_then(|text| text.and_then(parsed).ok_or(Fault::Damaged)) {
                Ok(item) => all.push(item),
                Err(Fault::Damaged) => {
                    self.warn(format!(
                        "{} is damaged: its work will be done again",
                        shown(&path)
                    ));
                    remove(&path);
                }
                Err(fault) => {
                    let path = shown(&path);
                    return Err(Error::Checkpoint(format!(
                        "{path} {fault}; remove it to do its work again"
                    )));
                }
            }
        }
        Ok(all)
    }
}

/// A file that stays does no harm, and the next run tries again.
pub fn remove(path: &Path) {
    let _ = fs::remove_file(path);
}

fn hexadecimal(text: &str) -> Option<Integer> {
    Integer::from_str_radix(text, 16).ok().filter(|x| *x >= 0)
}
