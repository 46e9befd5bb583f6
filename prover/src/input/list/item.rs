//! A list, once its form is known.

use std::borrow::Cow;

use super::record::ListRecord;
use crate::Error;
use crate::describe::counted;
use crate::input::entry::NumberEntry;
use crate::input::fault::at_line;
use crate::input::headings::tool_header;
use crate::input::lines::lines;
use crate::input::reading::Reading;
use crate::input::text::{has_digit, trim};

pub struct List<'a> {
    /// How the file was read, such as `an ABC file`.
    pub form: String,
    pub items: Vec<Item<'a>>,
}

/// What stands for one number of a list, or for a bad row.
pub struct Item<'a> {
    /// Counted from 1.
    pub line: usize,
    /// Borrowed where it is whole lines of the file, and owned where it was cut out or put together.
    pub(super) text: Cow<'a, str>,
    /// Why its place in the file makes it unsafe to read.
    doubt: Option<&'static str>,
}

impl<'a> List<'a> {
    /// `passed` counts the titles, headers and other lines that were skipped.
    pub(super) fn new(form: &str, passed: usize, items: Vec<Item<'a>>) -> Self {
        let form = match passed {
            0 => form.into(),
            _ => format!("{form}, without {} of text", counted(passed as u64, "line")),
        };
        Self { form, items }
    }
}

impl<'a> Item<'a> {
    pub(super) fn new(line: usize, text: impl Into<Cow<'a, str>>) -> Self {
        let (text, doubt) = (text.into(), None);
        Self { line, text, doubt }
    }

    /// A record that cannot be read, for this reason.
    pub(super) fn doubtful(record: &ListRecord<'a>, doubt: &'static str) -> Self {
        let (line, text, doubt) = (record.line, record.source.into(), Some(doubt));
        Self { line, text, doubt }
    }

    /// A line among a sieve's rows that is not a valid row. If it may be a header, the file is
    /// refused, since the rows below it would stand for other numbers.
    pub(super) fn bad_row(record: &ListRecord<'a>, doubt: &'static str) -> Result<Self, Error> {
        let is_heading = !has_digit(&record.text) && record.text.contains(char::is_alphabetic);
        match tool_header(&record.text).or(is_heading.then_some(doubt)) {
            Some(reason) => Err(at_line(record.line, reason)),
            None => Ok(Self::doubtful(record, doubt)),
        }
    }

    /// The expression, on one line.
    pub fn written(&self) -> String {
        let lines = lines(&self.text).map(|line| trim(line.whole).trim_end_matches('\\'));
        lines.collect()
    }

    pub fn read(&self) -> Result<Reading, Error> {
        if let Some(doubt) = self.doubt {
            return Err(at_line(self.line, doubt));
        }
        let first_line = matches!(self.text, Cow::Borrowed(_)).then_some(self.line);
        Reading::of_entry(&NumberEntry::new(&self.text, first_line)?)
    }
}
