//! The table of `--residues`, which gains a row for each test.
//!
//! Rows reach the disk before the progress that covers them. So after a kill the table may run ahead of
//! the progress, and never behind it. A test that is done again is compared with its row.

use std::collections::HashMap;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::cli::Failure;
use crate::cli::inputs::Inputs;
use crate::describe::shown;
use crate::durable;
use crate::family::{Place, SearchScope, Tested};

const HEADER: &str = "gamma\tn\tres64";

pub struct Residues {
    path: PathBuf,
    file: BufWriter<File>,
    /// The rows of candidates that this run may test, by their first two columns.
    ahead: HashMap<(String, u32), u64>,
    /// Whether there is a row from before this run's first candidate.
    pub has_earlier_rows: bool,
}

impl Residues {
    /// Opens the table for a search that is `done` so far, and makes it if need be.
    pub fn open(path: &Path, scope: &SearchScope, done: Option<&Place>) -> Result<Self, Failure> {
        let is_special = fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
        if path == Path::new("-") || is_special || durable::descriptor(path).is_some() {
            return Err(Failure::bad_input(
                "--residues needs an ordinary file, which is read again when the search resumes",
            ));
        }
        let unwritable = |fault| Failure::io("write", path, &fault);
        let file = OpenOptions::new()
            .read(true)
            .append(true)
            .create(true)
            .open(path);
        let file = file.map_err(unwritable)?;
        if matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            return Err(Failure::bad_input(format!(
                "another run is writing {}: wait for it, or give --residues another file",
                shown(path)
            )));
        }
        let to_stdout = Inputs::new([path]).protect_from_stdout();
        to_stdout.map_err(|_| Failure::bad_input("--residues and standard output are one file"))?;
        let mut table = Self {
            path: path.into(),
            file: BufWriter::new(file.try_clone().map_err(unwritable)?),
            ahead: HashMap::new(),
            has_earlier_rows: false,
        };
        table.read(&file, scope, done)?;
        table.sync()?;
        Ok(table)
    }

    /// Reads the rows, and leaves the file ready for more.
    fn read(
        &mut self,
        file: &File,
        scope: &SearchScope,
        done: Option<&Place>,
    ) -> Result<(), Failure> {
        let (mut reader, mut bytes, mut length) = (BufReader::new(file), Vec::new(), 0);
        for number in 1_u64.. {
            bytes.clear();
            let read = reader.read_until(b'\n', &mut bytes);
            read.map_err(|fault| Failure::io("read", &self.path, &fault))?;
            let text = String::from_utf8_lossy(&bytes);
            let line = text
                .trim_start_matches('\u{feff}')
                .trim_end_matches(['\r', '\n']);
            let row = parse(line).filter(|_| number > 1);
            let is_whole = row.is_some() || number == 1 && line == HEADER;
            let is_last = !bytes.ends_with(b"\n");
            if let Some((gamma, n, res64)) = row {
                // An irrational γ has the place 1.
                let place = Place {
                    n,
                    gamma: gamma.parse().unwrap_or(1.into()),
                };
                if done.is_some_and(|done| scope.compare(&place, done).is_le()) {
                    self.has_earlier_rows = true;
                } else if scope.exponents().contains(&n) {
                    self.ahead.insert((gamma.into(), n), res64);
                }
            }
            let mended = match (is_last, is_whole) {
                (true, true) => writeln!(self.file),
                // A kill or a full disk has cut it short.
                (true, false) if number > 1 => file.set_len(length),
                (true, false) if HEADER.starts_with(line) => file
                    .set_len(0)
                    .and_then(|()| writeln!(self.file, "{HEADER}")),
                _ if is_whole || number > 1 && line.is_empty() => {
                    length += bytes.len() as u64;
                    continue;
                }
                _ => return Err(self.refusal(number)),
            };
            return mended.map_err(|fault| self.unwritable(&fault));
        }
        Ok(())
    }

    fn refusal(&self, line: u64) -> Failure {
        let path = shown(&self.path);
        Failure::bad_input(match line {
            1 => format!("{path} is not a table of residues: give --residues another file"),
            _ => format!(
                "line {line} of {path} is not gamma, n and 16 hexadecimal digits, with tabs between \
                 them: mend it, or give --residues another file"
            ),
        })
    }

    /// Adds the row, unless it is there.
    pub fn add(&mut self, scope: &SearchScope, tested: &Tested) -> Result<(), Failure> {
        let key = (scope.gamma(&tested.place.gamma).to_string(), tested.place.n);
        let (earlier, res64, (gamma, n)) = (self.ahead.remove(&key), tested.verdict.res64, key);
        match earlier {
            None => writeln!(self.file, "{gamma}\t{n}\t{res64:016X}")
                .map_err(|fault| self.unwritable(&fault)),
            Some(earlier) if earlier == res64 => Ok(()),
            Some(earlier) => Err(Failure::bad_input(format!(
                "gamma = {gamma}, n = {n} has the residue {res64:016X}, but {} says {earlier:016X}: \
                 the table is of another family, or one of the two tests was wrong",
                shown(&self.path)
            ))),
        }
    }

    /// Waits until each row is on the disk.
    pub fn sync(&mut self) -> Result<(), Failure> {
        let synced = self
            .file
            .flush()
            .and_then(|()| self.file.get_ref().sync_data());
        synced.map_err(|fault| self.unwritable(&fault))
    }

    fn unwritable(&self, fault: &io::Error) -> Failure {
        Failure::io("write", &self.path, fault)
    }
}

fn parse(line: &str) -> Option<(&str, u32, u64)> {
    let [gamma, n, res64] = Vec::from_iter(line.split('\t'))[..] else {
        return None;
    };
    let is_hexadecimal = res64.len() == 16 && res64.bytes().all(|c| c.is_ascii_hexdigit());
    let res64 = u64::from_str_radix(res64, 16)
        .ok()
        .filter(|_| is_hexadecimal)?;
    Some((gamma, n.parse().ok()?, res64))
}
