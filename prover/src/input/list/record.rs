//! A list's records: its lines, with those that a backslash or an open quote joins to them.

use std::borrow::Cow;

use crate::Error;
use crate::input::entry::is_entry;
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::groups::thousands;
use crate::input::headings::is_title;
use crate::input::lines::{TextLine, lines};
use crate::input::text::{is_decimal, is_padded, is_space, offset_in};

/// A quoted cell that does not close within so many lines is a stray quote.
const MAX_QUOTED_LINES: usize = 32;

pub struct ListRecord<'a> {
    /// The number of its first line.
    pub line: usize,
    /// Its lines, as they stand in the file.
    pub source: &'a str,
    /// Its lines joined, without comments.
    pub text: Cow<'a, str>,
}

pub fn records(text: &str) -> Vec<ListRecord<'_>> {
    let lines = Vec::from_iter(lines(text));
    let (mut records, mut rest) = (Vec::new(), &lines[..]);
    while let [first, ..] = rest {
        let continued = || 1 + rest.iter().take_while(|line| line.continued).count();
        let count = quoted_lines(rest).unwrap_or_else(continued).min(rest.len());
        let (joined, last) = (&rest[..count], &rest[count - 1]);
        rest = &rest[count..];
        let end = offset_in(text, last.whole) + last.whole.len();
        let (line, source) = (first.number, &text[offset_in(text, first.whole)..end]);
        let text: Cow<str> = match joined {
            [line] => line.text().into(),
            _ => joined.iter().map(TextLine::text).collect(),
        };
        // A spreadsheet saves an empty row as its separators.
        let is_empty = text.chars().all(|c| is_space(c) || ",;\"".contains(c));
        records.extend((!is_empty).then_some(ListRecord { line, source, text }));
    }
    records
}

/// How many lines the first record has, if a quoted cell runs past its first.
fn quoted_lines(lines: &[TextLine]) -> Option<usize> {
    static OPENS: Grammar = Grammar::new(r#"(^|[,;\t])""#);
    let is_odd = |line: &TextLine| line.text().matches('"').count() % 2 == 1;
    (is_odd(&lines[0]) && OPENS.matches(lines[0].text())).then_some(())?;
    let closing = lines[1..].iter().take(MAX_QUOTED_LINES).position(is_odd)?;
    Some(closing + 2)
}

/// How many records at the start are titles.
pub fn count_titles(records: &[ListRecord]) -> usize {
    let is_title = |record: &&ListRecord| is_title(&record.text);
    records.iter().take_while(is_title).count()
}

/// Each of a sieve's headers, with its rows. A title may stand above the first, but no row.
pub fn sections<'a, 'b>(
    records: &'a [ListRecord<'b>],
    is_header: fn(&str) -> bool,
) -> Result<impl Iterator<Item = (&'a ListRecord<'b>, &'a [ListRecord<'b>])>, Error> {
    const HEADLESS: &str = "this line comes before the sieve's header, so it could be a row or a \
         number in itself: put it below a header, or in a file of its own";
    let start = records.iter().position(|record| is_header(&record.text));
    let above = &records[..start.unwrap_or(0)];
    if let Some(record) = above.get(count_titles(above)) {
        return Err(at_line(record.line, HEADLESS));
    }
    let body = &records[start.unwrap_or(records.len())..];
    let sections = body.chunk_by(move |_, next| !is_header(&next.text));
    Ok(sections.map(|section| (&section[0], &section[1..])))
}

/// The words of a sieve's row, in which `//` always starts a comment.
pub fn values(row: &str) -> Vec<&str> {
    let row = row.split_once("//").map_or(row, |(row, _)| row);
    Vec::from_iter(row.split(is_space).filter(|word| !word.is_empty()))
}

/// The comma or space that marks thousands in this list, if some lines prove that it does and none
/// contradicts them.
pub fn thousands_mark(records: &[ListRecord]) -> Option<char> {
    [',', ' '].into_iter().find(|&mark| {
        let texts = records.iter().map(|record| &*record.text);
        let mut marked =
            texts.filter(|text| text.contains(mark) && text.split(mark).all(is_decimal));
        let count = |text: &str| text.matches(mark).count();
        let first = marked.clone().next().map(count);
        let is_ragged = marked.clone().any(|text| Some(count(text)) != first);
        let proves = |text: &str| text.split(mark).any(is_padded) || (is_ragged && is_entry(text));
        marked.clone().any(proves) && marked.all(|text| thousands(text).is_some())
    })
}
