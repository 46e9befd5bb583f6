//! The table of what became of each number of a batch, safe to open in a spreadsheet.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use ecprove_schema::decode_text;

use super::directory::reserve;
use super::failure::Failure;
use super::inputs::Inputs;
use crate::describe::{escaped, shown};
use crate::durable;
use crate::lock::Reservation;

const HEADER: [&str; 8] = [
    "input", "verdict", "digits", "method", "file", "sha256", "line", "detail",
];
/// A spreadsheet's cell holds 32,767 characters.
const MAX_CHARACTERS: usize = 32_000;
/// A spreadsheet rounds a longer number.
const MAX_EXACT_DIGITS: usize = 15;

#[derive(Default)]
pub struct IndexRow {
    /// Its place in the list. A line may stand for several numbers.
    pub order: usize,
    pub input: String,
    pub verdict: &'static str,
    pub digits: Option<u64>,
    pub method: String,
    pub file: String,
    pub sha256: String,
    pub line: usize,
    pub detail: String,
}

pub struct Index {
    pub path: PathBuf,
    rows: BTreeMap<usize, IndexRow>,
    _reservation: Reservation,
}

impl Index {
    pub fn new(path: PathBuf, inputs: &Inputs) -> Result<Self, Failure> {
        inputs.protect_from(&path)?;
        inputs.protect_from(&Reservation::lock_file(&path))?;
        if is_other_file(&path) {
            return Err(Failure::bad_input(format!(
                "{} is not an index of ecprove's: move it, or give another --out",
                shown(&path)
            )));
        }
        durable::check_writable(&path).map_err(|fault| Failure::io("write", &path, &fault))?;
        Ok(Self {
            _reservation: reserve(&path)?,
            path,
            rows: BTreeMap::new(),
        })
    }

    pub fn add(&mut self, row: IndexRow) {
        self.rows.insert(row.order, row);
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = &IndexRow> {
        self.rows.values()
    }

    pub fn write(&self) -> Result<(), Failure> {
        let encode = || {
            let mut table = csv::Writer::from_writer(Vec::new());
            table.write_record(HEADER)?;
            for row in self.rows() {
                let digits = row.digits.map(|digits| digits.to_string());
                table.write_record([
                    &as_text(&row.input),
                    row.verdict,
                    &digits.unwrap_or_default(),
                    &row.method,
                    &row.file,
                    &row.sha256,
                    &row.line.to_string(),
                    &as_text(&row.detail),
                ])?;
            }
            table.into_inner().map_err(|fault| fault.into_error())
        };
        encode()
            .and_then(|bytes| durable::write(&self.path, &bytes))
            .map_err(|fault| Failure::io("write", &self.path, &fault))
    }
}

/// Whether a file exists there that is not an index. An index that a spreadsheet has saved again
/// still counts as one.
fn is_other_file(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(1024).read_to_end(&mut start);
    if !path.is_file() || matches!(File::open(path).and_then(read), Ok(0) | Err(_)) {
        return false;
    }
    let text = decode_text(&start);
    !HEADER[..6].iter().all(|name| text.contains(name))
}

/// A cell that a spreadsheet will not run as a formula, round, or turn into a date.
fn as_text(text: &str) -> String {
    let mut text = escaped(text);
    if let Some((cut, _)) = text.char_indices().nth(MAX_CHARACTERS) {
        text.replace_range(cut.., "...");
    }
    let guard = |piece: &str| {
        let is_formula = piece
            .trim_start_matches([' ', '"'])
            .starts_with(['=', '+', '-', '@']);
        let is_exact = piece.len() <= MAX_EXACT_DIGITS && piece.bytes().all(|b| b.is_ascii_digit());
        let is_numeric = piece.chars().all(|c| "0123456789 ,.:/+-()%eE".contains(c));
        let mark = if is_formula || (is_numeric && !is_exact) {
            "'"
        } else {
            ""
        };
        format!("{mark}{piece}")
    };
    // In some countries, a spreadsheet splits cells at semicolons.
    Vec::from_iter(text.split(';').map(guard)).join(";")
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn only_what_a_spreadsheet_would_change_is_marked_as_text() {
        for kept in ["97", "2^127-1", "R(19)", "999999999999989", "", "97;"] {
            assert_eq!(as_text(kept), kept);
        }
        for marked in [
            "=1+1",
            "+7",
            "-7",
            "@A1",
            " =1",
            "6/2",
            "1e5",
            "1000000000000037",
        ] {
            assert_eq!(as_text(marked), format!("'{marked}"));
        }
        assert_eq!(as_text("x;=A1\t=B1"), "x;'=A1\\t=B1");
        assert!(as_text(&"7".repeat(40_000)).len() < 32_767);
    }
}
