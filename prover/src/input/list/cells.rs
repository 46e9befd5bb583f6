//! Cuts a row into cells, and tells what each holds.

use std::cell::RefCell;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::record::ListRecord;
use crate::input::comment::CELL_ERROR;
use crate::input::entry::is_entry;
use crate::input::expression::is_date;
use crate::input::grammar::Grammar;
use crate::input::groups::thousands;
use crate::input::text::{SEPARATORS, SIGNS, has_digit, is_decimal, is_space, trim};

/// Brackets or quotes that stay open for more cells than this are stray marks.
const MAX_JOINED: usize = 64;

/// What stands between a table's cells.
pub struct Separator {
    pub mark: u8,
    reader: RefCell<Reader>,
}

impl Separator {
    pub fn new(mark: u8) -> Self {
        let reader = RefCell::new(ReaderBuilder::new().delimiter(mark).build());
        Self { mark, reader }
    }

    pub fn name(&self) -> &'static str {
        let names = "tabs bars semicolons ampersands commas spaces colons".split(' ');
        let found = names.zip(SEPARATORS).find(|&(_, &mark)| mark == self.mark);
        found.map_or("", |(name, _)| name)
    }

    /// Whether one number, or its label, may have it inside.
    pub fn is_ambiguous(&self) -> bool {
        b", :".contains(&self.mark)
    }

    /// Whether it marks a cell on this line, though that may be an empty one.
    pub fn is_in(&self, record: &ListRecord) -> bool {
        self.mark != b' ' && record.source.contains(char::from(self.mark))
    }

    /// The cells without their quotes. Empty ones at the end are left out.
    pub fn cells(&self, record: &ListRecord) -> Vec<String> {
        let text = &*record.text;
        let is_boxed = text.starts_with('|') && text.ends_with('|');
        let cells = match self.mark {
            b'\t' => {
                let indent = record.source.chars().take_while(|&c| is_space(c));
                self.split(&(String::from_iter(indent.filter(|&c| c == '\t')) + text))
            }
            b'|' if is_boxed => self.split(&text[1..]),
            b',' => self.split(without_list_brackets(text)),
            b' ' if text.contains('|') || text.starts_with('>') => vec![text.into()],
            b' ' => join_formulas(self.split(&text.replace('\t', " "))),
            _ => self.split(text),
        };
        let mut cells = Vec::from_iter(cells.iter().map(|cell| unquoted(cell).to_owned()));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }

    /// The fields as CSV has them, with those joined that brackets or a late quote hold together,
    /// as in `Phi(3,2)` and `1, "1,009"`. A line whose quote is not closed is one cell.
    fn split(&self, text: &str) -> Vec<String> {
        let (line, mut reader) = (format!("{text}\n"), self.reader.borrow_mut());
        let (mut rest, mut field) = (line.as_bytes(), vec![0; line.len()]);
        let (mut fields, mut opens) = (Vec::new(), Vec::new());
        reader.reset();
        while !rest.is_empty() {
            let (result, read, written) = reader.read_field(rest, &mut field);
            if !matches!(result, ReadFieldResult::Field { .. }) {
                return vec![text.into()];
            }
            // Quotes that CSV has taken off hold all that belongs to their cell.
            let field = String::from_utf8_lossy(&field[..written]).into_owned();
            opens.push(isize::from(rest[0] != b'"') * self.opens(trim(&field)));
            fields.push(field);
            rest = &rest[read..];
        }
        let (mark, mut cells, mut at) = (char::from(self.mark).to_string(), vec![], 0);
        while at < fields.len() {
            let mut open = 0;
            let closes = |more: &isize| {
                open += more;
                open <= 0
            };
            let later = opens[at..].iter().take(MAX_JOINED).position(closes);
            cells.push(fields[at..=at + later.unwrap_or(0)].join(&mark));
            at += 1 + later.unwrap_or(0);
        }
        cells
    }

    /// How many more quotes a field opens than it closes; and brackets, where those may hold it.
    fn opens(&self, field: &str) -> isize {
        let count = |marks| field.matches(marks).count() as isize;
        let brackets = count(['(', '[', '{']) - count([')', ']', '}']);
        let quotes = isize::from(field.trim_start_matches('=').starts_with('"'))
            - isize::from(field.ends_with('"'));
        quotes + brackets * isize::from(self.is_ambiguous())
    }
}

/// Without the brackets around a program's list of integers, such as `[2, 3, 5]`.
fn without_list_brackets(text: &str) -> &str {
    static LIST: Grammar = Grammar::new(r"^[\d,\ ]*$");
    let inside = text.trim_start_matches(['(', '[', '{']);
    let inside = inside.trim_end_matches([')', ']', '}', ',', ';']);
    if LIST.matches(inside) { inside } else { text }
}

/// Puts together the words that an operator joins, as in `3 * 2^189 + 1`.
fn join_formulas(mut words: Vec<String>) -> Vec<String> {
    static GOES_ON: Grammar = Grammar::new(r"^([*/^×·=!\\]|:=|(div|x)$)");
    static WANTS_MORE: Grammar = Grammar::new(r"[-+−–*/^×·]$ | ^(div|x|\\)$ | \\(cdot|times)$");
    words.retain(|word| !trim(word).is_empty());
    let (mut cells, mut is_open, mut in_formula) = (Vec::<String>::new(), false, false);
    for (index, word) in words.iter().enumerate() {
        // Between two integers, a dash may be an empty cell, and a sign may start a number.
        let after_integer = cells.last().is_some_and(|cell| is_decimal(cell));
        let is_dash = after_integer
            && word.strip_prefix(&SIGNS[1..]) == Some("")
            && words.get(index + 1).is_none_or(|next| is_decimal(next));
        let is_signed = after_integer && word.strip_prefix(SIGNS).is_some_and(is_decimal);
        let is_term = in_formula && word.starts_with(SIGNS) && !is_dash && !is_signed;
        let joins = is_open || is_term || GOES_ON.matches(word);
        match cells.last_mut().filter(|_| joins) {
            Some(cell) => cell.extend([" ", word]),
            None => cells.push(word.clone()),
        }
        in_formula = (joins && in_formula) || has_digit(word);
        is_open = word.ends_with('=') || (in_formula && !is_dash && WANTS_MORE.matches(word));
    }
    cells
}

/// Without quotes, or the marks that keep a spreadsheet from rounding it.
fn unquoted(cell: &str) -> &str {
    let cell = trim(cell);
    let inside = cell.strip_prefix('=').unwrap_or(cell);
    let between = |mark| inside.strip_prefix(mark)?.strip_suffix(mark);
    let quoted = ['"', '\'', '`'].into_iter().find_map(between);
    trim(quoted.or(cell.strip_prefix('\'')).unwrap_or(cell))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// Nothing, words, a date or a measurement.
    Text,
    /// A number, or a formula that can be read.
    Number,
    /// What was meant for one, but cannot be read: it may be rounded, shortened or ambiguous.
    Garbled,
}

/// What each cell of a row holds. Between spaces, the words after a formula are one remark, which
/// may start with a finder's code such as the Prime Pages' L4561.
pub fn contents(cells: &[String], is_spaced: bool) -> Vec<Content> {
    let (mut after_formula, mut in_remark) = (false, false);
    let mut next = |cell: &String| {
        let content = content(cell);
        let is_code = cell.strip_prefix('L').is_some_and(is_decimal);
        in_remark |= is_spaced && after_formula && (is_code || content == Content::Text);
        after_formula |= content != Content::Text && is_formula(cell);
        if in_remark { Content::Text } else { content }
    };
    cells.iter().map(&mut next).collect()
}

/// Whether a cell that holds a number has more than digits.
pub fn is_formula(cell: &str) -> bool {
    has_digit(cell) && (cell.contains(['^', '*', '!', '#', '(']) || cell.starts_with('M'))
}

pub fn content(cell: &str) -> Content {
    // A time of day, or a fraction that can be neither thousands nor a rounded integer's `.0`.
    static MEASUREMENT: Grammar =
        Grammar::new(r"^(\d\d?(:\d\d?){1,2} | 0[.,]\d+ | \d{1,6}[.,](\d{1,2}|\d{4,}))$");
    static WHOLE: Grammar = Grammar::new(r"^[1-9]\d*[.,]0+$");
    static GARBLED: Grammar = Grammar::new(
        r"^[\pN\s.,+\-*/()…'_:\#!eE]+$ | ^(\d[[:xdigit:]]*|[[:xdigit:]]{6,})$ | \^ | ^.\(\pN | \d{10}",
    );
    let is_dated = || cell.split([' ', 'T']).next().is_some_and(is_date);
    match cell {
        _ if is_decimal(cell) || thousands(cell).is_some() => Content::Number,
        "thousand" | "million" | "billion" | "trillion" => Content::Garbled,
        _ if WHOLE.matches(cell) => Content::Number,
        _ if CELL_ERROR.matches(cell) => Content::Garbled,
        _ if !has_digit(cell) || MEASUREMENT.matches(cell) || is_dated() => Content::Text,
        _ if is_entry(cell) => Content::Number,
        _ if GARBLED.matches(cell) => Content::Garbled,
        _ => Content::Text,
    }
}

/// The number of a row, which may have a mark after it, as in `7.`, `7)` or the Prime Pages' `7e`.
pub fn row_number(cell: &str) -> Option<i128> {
    let is_mark = |c: char| c.is_ascii_lowercase() || ".):".contains(c);
    let digits = cell.strip_suffix(is_mark).unwrap_or(cell);
    digits.parse().ok().filter(|_| digits.len() < 38)
}
