//! The formulas that `batch` and `family` leave beside their certificates.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use clap::Parser;
use ecprove_schema::decode_text;
use rug::Integer;

use super::sources::children;
use crate::cli::family::FamilyArgs;
use crate::cli::progress::Progress;
use crate::describe::{escaped, shown};
use crate::family::{Member, Saved};
use crate::{Error, input};

/// What may start a comment after a formula.
const COMMENT_MARKS: [&str; 8] = [" #", "\t#", "#", "//", r"\\", "/*", "(*", ";"];

/// Space, quotes, and LaTeX's marks of mathematics.
const SURROUNDS: [char; 6] = [' ', '\t', '"', '\'', '`', '$'];

/// An expression and its value.
pub struct Formula {
    /// Without the label or comment that it was written with, since nothing checks those.
    pub text: String,
    pub value: Integer,
}

impl Formula {
    pub fn read(written: &str) -> Result<Self, Error> {
        let value = input::Reading::new(written)?.n;
        let unlabelled = written
            .find(['=', ':'])
            .map(|at| written[at..].trim_start_matches(['=', ':']));
        let mut parts = Vec::new();
        for text in unlabelled.into_iter().chain([written]) {
            let ends = COMMENT_MARKS.iter().flat_map(|mark| text.find(mark));
            parts.extend(
                ends.chain([text.len()])
                    .map(|end| text[..end].trim_matches(SURROUNDS)),
            );
        }
        parts.sort_by_key(|part| part.len());
        // Inside brackets, a label or a comment would not be read.
        let is_bare = |part: &&str| {
            input::Reading::new(&format!("({part})")).is_ok_and(|read| read.n == value)
        };
        let text = parts.into_iter().find(is_bare);
        let text = text.map_or_else(|| value.to_string(), str::to_owned);
        Ok(Self { text, value })
    }

    /// Whether it says more than the digits do.
    pub fn is_worth_showing(&self) -> bool {
        let is_plain = |c: char| c.is_ascii_digit() || c.is_whitespace() || ",_'".contains(c);
        !self.text.chars().all(is_plain)
    }
}

/// Reads each directory when it is first asked about.
#[derive(Default)]
pub struct Formulas(HashMap<PathBuf, FormulasBeside>);

#[derive(Default)]
struct FormulasBeside {
    /// The formulas that the directory's tables give for each file name, not yet evaluated.
    claims: HashMap<String, Vec<String>>,
    /// The formula of each prime that a `family` search in the directory has found.
    members: HashMap<Integer, String>,
}

impl Formulas {
    /// A formula for `n`, the number of the certificate at `path`.
    pub fn find(&mut self, path: &Path, n: &Integer, progress: &Progress) -> Option<String> {
        let parent = path.parent().filter(|parent| *parent != Path::new(""));
        let parent = parent.unwrap_or(Path::new("."));
        let directory = self.0.entry(parent.to_owned());
        let directory = directory.or_insert_with(|| FormulasBeside::read(parent, progress));
        let claims = directory.claims.get(&*path.file_name()?.to_string_lossy());
        for written in claims.into_iter().flatten().chain(directory.members.get(n)) {
            match Formula::read(written) {
                Ok(formula) if formula.value != *n => {}
                Ok(formula) if formula.is_worth_showing() => return Some(formula.text),
                Ok(_) => continue,
                // `batch` cuts a very long cell short.
                Err(_) if written.ends_with("...") => continue,
                Err(_) => {}
            }
            let line = format!(
                "{}: not showing {written:.80}, which does not evaluate to its number",
                path.display()
            );
            progress.warn(escaped(&line));
        }
        None
    }
}

impl FormulasBeside {
    fn read(path: &Path, progress: &Progress) -> Self {
        let mut directory = Self::default();
        for file in children(path).unwrap_or_default() {
            let read = match file.extension().and_then(|ending| ending.to_str()) {
                _ if !file.is_file() => continue,
                Some("csv") => directory.read_table(&file, b','),
                Some("tsv") => directory.read_table(&file, b'\t'),
                Some("progress") => directory.read_search(&file, path),
                _ => continue,
            };
            if read.is_none() {
                let file = shown(&file);
                progress.warn(format_args!("cannot read the formulas in {file}"));
            }
        }
        directory
    }

    /// `batch`'s index, or `family`'s output. A table without their columns gives nothing.
    fn read_table(&mut self, path: &Path, separator: u8) -> Option<()> {
        let bytes = fs::read(path).ok()?;
        let text = decode_text(&bytes);
        let mut table = csv::ReaderBuilder::new()
            .delimiter(separator)
            .flexible(true)
            .from_reader(text.as_bytes());
        let header = table.headers().ok()?.clone();
        let column = |name| header.iter().position(|heading| heading == name);
        let columns = [column("expression"), column("input")];
        let Some(file) = column("file") else {
            return Some(());
        };
        for row in table.records() {
            let row = row.ok()?;
            let mut cells = columns.iter().filter_map(|&column| row.get(column?));
            if let (Some(file), Some(cell)) = (row.get(file), cells.find(|cell| !cell.is_empty())) {
                let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
                // `batch` escapes a cell so that a spreadsheet will not change it. Undo that.
                let written = cell.strip_prefix('\'').unwrap_or(cell);
                let written = written.replace(";'", ";").replace("\\t", " ");
                self.claims.entry(name.into()).or_default().push(written);
            }
        }
        Some(())
    }

    /// `family`'s saved progress, which has the search's options and the n and γ of each prime.
    fn read_search(&mut self, path: &Path, directory: &Path) -> Option<()> {
        #[derive(Parser)]
        struct SavedOptions {
            #[command(flatten)]
            args: FamilyArgs,
        }
        let text = fs::read_to_string(path).ok()?;
        let line = text.lines().find(|line| line.starts_with("search "))?;
        let search = SavedOptions::try_parse_from(line.split(' ').chain(["--out", "."])).ok()?;
        let (scope, _) = search.args.search().ok()?;
        let saved = Saved::open(Some(directory), &scope).ok()?;
        for member in saved.found.iter().map(|place| Member::new(&scope, place)) {
            self.members.insert(member.number, member.expression);
        }
        saved.done.map(drop)
    }
}
