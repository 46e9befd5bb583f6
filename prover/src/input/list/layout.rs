//! A table's separator, header and shape, from its first rows.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::cells::{Content, Separator, contents, row_number};
use super::record::ListRecord;
use crate::input::entry::is_labelled;
use crate::input::grammar::Grammar;
use crate::input::groups::thousands;
use crate::input::headings::{CAPTION, has_variable, is_known_name, is_title};
use crate::input::text::{SEPARATORS, has_digit, is_decimal};

/// The layout is judged on so many records, or on so many bytes. Each later one must fit it.
const SAMPLE_RECORDS: usize = 10_000;
const SAMPLE_BYTES: usize = 1 << 22;
/// A row is a summary of the others if it starts with a word of `TOTAL`, or has a word of
/// `SENTENCE` after its number.
static TOTAL: Grammar = Grammar::new(r"(?i)^((sub|grand\ )?totals?|sum|page$)\b");
static SENTENCE: Grammar = Grammar::new(r"^(primes|numbers|rows|of|is|are|was|were)$");

pub struct Layout<'a> {
    pub separator: Separator,
    /// How many records come before the rows.
    pub start: usize,
    /// The header's place among those, and its cells.
    pub header: Option<usize>,
    pub names: Vec<String>,
    /// For each column up to the last that holds numbers, whether it does.
    pub numeric: Vec<bool>,
    /// Whether the first column counts the rows.
    pub is_counted: bool,
    /// The first rows that have a digit, each with its text.
    pub rows: Vec<(&'a str, Vec<String>)>,
}

impl<'a> Layout<'a> {
    /// None if most lines are single cells, whatever the separator.
    pub fn find(records: &'a [ListRecord]) -> Option<Self> {
        let mut bytes = 0;
        let fits = |record: &&ListRecord| {
            bytes += record.text.len();
            bytes - record.text.len() < SAMPLE_BYTES
        };
        let sample = &records[..records.iter().take(SAMPLE_RECORDS).take_while(fits).count()];
        let all = Vec::from_iter(sample.iter().filter(|record| has_digit(&record.text)));
        let body = Vec::from_iter(all.iter().copied().filter(|row| !is_title(&row.text)));
        let spaces = Separator::new(b' ');
        // As in `169 1,009`.
        let has_thousands = |record: &ListRecord| {
            let is_whole = |cell: &String| !cell.contains(',') || thousands(cell).is_some();
            let cells = spaces.cells(record);
            cells.len() > 1 && is_decimal(&cells[0]) && cells.iter().all(is_whole)
        };
        SEPARATORS.iter().find_map(|&mark| {
            let separator = Separator::new(mark);
            let splits = |record: &ListRecord| separator.cells(record).len() > 1;
            // A row that starts with a name may look like a title, but a title has spaces too.
            let named_rows = separator.mark != b' ' || body.is_empty();
            let least = if separator.is_ambiguous() { 0.5 } else { 0.49 };
            let is_table = (share(&body, splits) > least
                || named_rows && share(&all, splits) > 0.5)
                && !(separator.mark == b',' && share(&body, has_thousands) > 0.5);
            is_table.then(|| Self::new(sample, separator))?
        })
    }

    fn new(sample: &'a [ListRecord], separator: Separator) -> Option<Self> {
        let is_spaced = separator.mark == b' ';
        let mut split = Vec::from_iter(sample.iter().map(|record| separator.cells(record)));
        let contents = Vec::from_iter(split.iter().map(|cells| contents(cells, is_spaced)));
        let has_number = |at: usize| contents[at].contains(&Content::Number);
        let is_caption = |at: usize| is_spaced && CAPTION.matches(&sample[at].text);
        let is_row = |&at: &usize| split[at].len() > 1 && has_number(at) && !is_caption(at);
        let is_above = |&at: &usize| !has_number(at) || is_title(&sample[at].text);
        let top = (0..sample.len()).take_while(is_above).count();
        // Find the commonest shape of row. A tie goes to the shape with fewer words, and then to
        // the earlier one.
        let mut tally = BTreeMap::new();
        for at in (0..sample.len()).filter(is_row) {
            let words = contents[at].iter().filter(|&&kind| kind == Content::Text);
            let first = (0, 0, Reverse((words.count(), at)));
            let (rows, titles, _) = tally.entry(shape(&contents[at])).or_insert(first);
            let is_prose = is_spaced && contents[at][..2] == [Content::Text; 2];
            let is_text = is_prose || is_title(&sample[at].text) || is_labelled(&sample[at].text);
            *if is_text { titles } else { rows } += 1;
        }
        let (numeric, _) = tally.into_iter().max_by_key(|&(_, tally)| tally)?;
        let is_name = |(cell, kind): (&String, &_)| *kind == Content::Text || has_variable(cell);
        let is_header = |&at: &usize| {
            split[at].len() >= numeric.len().max(2)
                && sample[at].text.contains(char::is_alphabetic)
                && split[at].iter().zip(&contents[at]).all(is_name)
        };
        let is_telling = |name: &String| name.len() > 1 && is_known_name(name);
        let are_letters = |at: usize| split[at].iter().all(|name| name.len() <= 1);
        let is_known = |&at: &usize| split[at].iter().any(is_telling) || are_letters(at);
        let mut headers = (0..top).rev().filter(is_header);
        let header = headers.clone().find(is_known).or(headers.next());
        // Between spaces, what passed for the header may be one of several titles.
        let is_heading = |at: &usize| {
            let has_shape = is_row(at) && shape(&contents[*at]) == numeric;
            (is_spaced || header.is_none()) && !has_shape && is_title(&sample[*at].text)
        };
        let below = header.map_or(0, |header| header + 1);
        let start = below + (below..top).take_while(is_heading).count();
        let texts = sample[start..].iter().map(|record| &*record.text);
        let rows = texts.zip(split.split_off(start));
        let mut layout = Self {
            is_counted: false,
            rows: rows.filter(|(text, _)| has_digit(text)).collect(),
            names: header.map_or(Vec::new(), |at| split.swap_remove(at)),
            header,
            separator,
            start,
            numeric,
        };
        layout.is_counted = layout.counts_rows(0);
        Some(layout)
    }

    /// A column's header, or nothing.
    pub fn name(&self, place: usize) -> &str {
        self.names.get(place).map_or("", String::as_str)
    }

    pub fn numeric_places(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.numeric.len()).filter(|&place| self.numeric[place])
    }

    pub fn is_spaced(&self) -> bool {
        self.separator.mark == b' '
    }

    /// The cells of one column, in the first rows that have it.
    pub fn column(&self, place: usize) -> impl Iterator<Item = &str> + Clone {
        let rows = self.rows.iter().filter(|(_, cells)| cells.len() > 1);
        rows.filter_map(move |(_, cells)| Some(cells.get(place)?.as_str()))
    }

    /// Whether a column's cells go up or down by one, as the numbers of rows do.
    pub fn counts_rows(&self, place: usize) -> bool {
        let numbers = Vec::from_iter(self.column(place).filter_map(row_number));
        let steps = numbers.windows(2).map(|two| two[1] - two[0]);
        let mostly = |step| 10 * steps.clone().filter(|&s| s == step).count() >= 9 * steps.len();
        let could_be_primes = matches!(numbers[..], [2, 3] | [3, 2]);
        numbers.len() > 1.max(self.rows.len() / 2) && !could_be_primes && (mostly(1) || mostly(-1))
    }

    /// Whether a row's cell at `place` is surely in the column of that place.
    pub fn fits(&self, cells: &[String], place: usize) -> bool {
        let (is_spaced, width, names) = (self.is_spaced(), self.numeric.len(), self.names.len());
        let contents = contents(cells, is_spaced);
        let is_number = |at: usize| contents.get(at).is_some_and(|&c| c != Content::Text);
        // A number where none is usual may be the rest of the one before it, or may have pushed it aside.
        let has_stray = (0..cells.len().min(width + 1)).any(|at| {
            self.numeric.get(at) != Some(&true)
                && is_number(at)
                && (is_spaced || (at > place && at >= names))
        });
        let is_cut = !is_spaced && names > 0 && cells.len() > names && is_number(place + 1);
        // An empty cell keeps its place, but a missing one shifts those after it.
        let keeps_places =
            !is_spaced && (cells.len() >= width || place + 1 < cells.len() || place == 0);
        let is_complete = (0..width).all(|at| !self.numeric[at] || at == place || is_number(at));
        let is_footer = TOTAL.matches(&cells[0])
            || (is_spaced && cells[0] == "Table")
            || cells.get(1).is_some_and(|word| SENTENCE.matches(word))
            || (self.is_counted && !is_number(0) && row_number(&cells[0]).is_none())
            || (is_spaced && !self.numeric[0] && cells.len() > width.max(names));
        !(has_stray || is_cut || is_footer) && (is_complete || keeps_places)
    }
}

/// For each cell up to the last that holds a number, whether it does.
fn shape(contents: &[Content]) -> Vec<bool> {
    let mut shape = Vec::from_iter(contents.iter().map(|&content| content != Content::Text));
    shape.truncate(shape.iter().rposition(|&is| is).map_or(0, |last| last + 1));
    shape
}

fn share(records: &[&ListRecord], holds: impl Fn(&ListRecord) -> bool) -> f64 {
    records.iter().filter(|record| holds(record)).count() as f64 / records.len() as f64
}
