//! The table of `--residues`, which gains a row for each test.
//!
//! Rows reach the disk before the progress that covers them. So after a kill the table may run ahead of
//! the progress, and never behind it. A test that is done again is compared with its row.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::comparison::{Comparison, Difference, Row};
use crate::cli::failure::Failure;
use crate::cli::inputs::Inputs;
use crate::cli::progress::Progress;
use crate::describe::{counted, shown};
use crate::durable;
use crate::family::{Differences, Place, Search, SearchScope, Tested};
use crate::lock::is_held_elsewhere;

const HEADER: &str = "gamma\tn\tres64";

pub struct Residues<'a> {
    path: PathBuf,
    file: BufWriter<File>,
    comparison: Comparison,
    progress: &'a Progress,
}

impl<'a> Residues<'a> {
    /// Opens the table for a search that is `done` so far, and makes it if need be.
    pub fn open(
        path: &Path,
        (scope, search): (&SearchScope, &Search),
        (done, differences): (Option<&Place>, Differences),
        progress: &'a Progress,
    ) -> Result<Self, Failure> {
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
        if is_held_elsewhere(&file) {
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
            comparison: Comparison::new(differences),
            progress,
        };
        table.read(&file, scope, done)?;
        table.sync()?;
        let comparison = &table.comparison;
        if comparison.is_of_another_family(search) {
            return Err(Failure::bad_input(format!(
                "{} is of another family, or the rows of its shortest composites are wrong: check \
                 --iota, --k and --root, take out those rows, or give --residues another file",
                shown(path)
            )));
        }
        if done.is_some() && !comparison.has_earlier_rows {
            progress.warn(
                "the table of --residues has no rows for the part of the search that is done",
            );
        }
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
                let key = (gamma.into(), n);
                if let Some(difference) = self.comparison.include((scope, done), key, res64) {
                    self.warn(&difference);
                }
            }
            let mended = match (is_last, is_whole) {
                (true, true) => writeln!(self.file),
                // A kill or a full disk has truncated the last row.
                (true, false) if number > 1 && begins_a_row(line) => file.set_len(length),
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

    /// Adds the row, unless it is there. A row that differs is left as it is.
    pub fn add(&mut self, scope: &SearchScope, tested: &Tested) -> Result<(), Failure> {
        let key = (scope.gamma(&tested.place.gamma).to_string(), tested.place.n);
        let res64 = tested.verdict.res64;
        match self.comparison.compare(&key, res64) {
            Row::Missing => {
                let written = writeln!(self.file, "{}\t{}\t{res64:016X}", key.0, key.1);
                written.map_err(|fault| self.unwritable(&fault))?;
            }
            Row::Agrees => {}
            Row::Differs(difference) => self.warn(&difference),
        }
        Ok(())
    }

    fn warn(&self, difference: &Difference) {
        let ((gamma, n), path) = (&difference.key, shown(&self.path));
        let [tested, listed] = [difference.tested, difference.listed].map(|res64| match res64 {
            1 => format!("{res64:016X} (a probable prime's)"),
            _ => format!("{res64:016X}"),
        });
        self.progress.warn(format_args!(
            "gamma = {gamma}, n = {n} has the residue {tested}, but {path} says {listed}"
        ));
    }

    /// Says how the rows that were there compared with this run's tests, and fails if any differed.
    pub fn conclude(&self) -> Result<(), Failure> {
        let path = shown(&self.path);
        if let Some(summary) = self.comparison.summary() {
            self.progress.tell(format_args!("{path}: {summary}"));
        }
        match self.comparison.differed {
            0 => Ok(()),
            count => Err(Failure::bad_input(format!(
                "{path} differs from this search in {}: a search of those alone, with a new --out and \
                 another --backend or machine, will show which is right",
                counted(count, "row")
            ))),
        }
    }

    /// Waits until each row and each difference is on the disk.
    pub fn sync(&mut self) -> Result<(), Failure> {
        let synced = self
            .file
            .flush()
            .and_then(|()| self.file.get_ref().sync_data());
        synced.map_err(|fault| self.unwritable(&fault))?;
        Ok(self.comparison.differences.write()?)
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

/// A loss of power may leave zero bytes in place of a file's end.
fn begins_a_row(line: &str) -> bool {
    let alphabets = ["0123456789+-*/()sqrt", "0123456789", "0123456789ABCDEF"];
    let fields = Vec::from_iter(line.trim_end_matches('\0').split('\t'));
    let fits = |(field, alphabet): (&&str, &str)| field.chars().all(|c| alphabet.contains(c));
    fields.len() <= alphabets.len() && fields.iter().zip(alphabets).all(fits)
}
