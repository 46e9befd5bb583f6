//! Lists with one number a line.

use super::column::ColumnChoice;
use super::item::{Item, List};
use super::record::{ListRecord, count_titles, thousands_mark};
use super::wrapped::refuse_pieces;
use crate::Error;
use crate::input::comment::is_prose;
use crate::input::entry::{is_entry, split_label};
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::groups::thousands;
use crate::input::headings::{self, NO_TITLE, PROMISING, RULE, SUBJECT, TEMPLATE, is_known_name};
use crate::input::text::is_decimal;

/// Among lines without a label, only these labels name a number.
static NUMBER: Grammar = Grammar::new(r"^(?i:([pqnrmax]|\w*prime|prp|%)_?\d*|out|candidate)$");
/// These never do.
static DETAIL: Grammar = Grammar::new(r"^(?i:[kg]|digits|bits|size|count|total|exponent|year)$");
static OPEN_END: Grammar = Grammar::new(r"\d.*[-+−–*/^×·:(]$");
const CSV_MARKS: [char; 4] = [',', ';', '|', '\t'];

const DANGLING: &str = "this may be the rest of the line above, which ends with a sign: to join \
     them, end that line with \\";
const SETTING: &str = "this label may name a setting or a summary, and not a number to prove: \
     remove the label, or start the line with #";
const EMPTY: &str = "the rows have nothing in this header's column of numbers: to prove the first \
     column, give `column` 1";
const SECOND: &str = "this could head another list, of other things: give each list its own file";
const ONE_COLUMN: &str = "`column`: the file has only one column";
const HEX: &str = "this title says hexadecimal: put 0x before each number";
/// No sieve runs over values with more digits.
const VALUE_DIGITS: usize = 18;

pub fn read<'a>(all: &[ListRecord<'a>], column: Option<&ColumnChoice>) -> Result<List<'a>, Error> {
    // One word below the header is a damaged cell.
    let is_name = |line: &ListRecord| (!line.text.contains(' ')).then(|| is_known_name(&line.text));
    let is_cell = |two: &[_]| [is_name(&two[0]), is_name(&two[1])] == [Some(true), Some(false)];
    let titles = &all[..count_titles(all)];
    let cell = titles.windows(2).position(is_cell);
    let (titles, body) = all.split_at(cell.map_or(titles.len(), |at| at + 1));
    let header = titles.last().map_or("", |title| &title.text);
    let own = names(header)[0];
    let is_row = |line: &&ListRecord| line.text != header && !RULE.matches(&line.text);
    let rows = Vec::from_iter(body.iter().filter(is_row));
    let is_bare = |text: &str| split_label(text).0.is_empty() && !is_prose(text);
    let is_mixed = rows.iter().any(|row| is_bare(&row.text));
    let is_setting = |text: &str| match split_label(text).0 {
        "" => false,
        label => (is_mixed && !NUMBER.matches(label)) || (all.len() > 1 && DETAIL.matches(label)),
    };
    match (column, rows.first()) {
        (None, Some(row)) if is_mixed && is_setting(&row.text) => Err(at_line(row.line, SETTING)),
        (None, _) => refuse_headings(titles, &rows).and_then(|()| refuse_pieces(body)),
        (Some(ColumnChoice::All | ColumnChoice::Place(1)), _) => Ok(()),
        (Some(ColumnChoice::Name(name)), _) if name.eq_ignore_ascii_case(own) => Ok(()),
        _ => Err(Error::BadInput(ONE_COLUMN.into())),
    }?;
    let starts_all = |mark: &&str| rows.len() > 1 && rows.iter().all(|r| r.text.starts_with(mark));
    let bullet = ["- ", "* ", "• "].into_iter().find(starts_all);
    let (mark, mut items, mut above) = (thousands_mark(body), Vec::new(), "");
    for record in &rows {
        let (line, text) = (record.line, &*record.text);
        let groups = mark.filter(|&mark| text.contains(mark) && !is_entry(text));
        items.push(match (bullet, groups.and_then(|_| thousands(text))) {
            _ if OPEN_END.matches(above) && !is_prose(above) => Item::doubtful(record, DANGLING),
            _ if is_setting(text) => Item::doubtful(record, SETTING),
            (Some(bullet), _) => Item::new(line, text[bullet.len()..].to_owned()),
            (_, Some(groups)) => Item::new(line, groups.concat()),
            _ => Item::new(line, record.source),
        });
        above = text;
    }
    let passed = all.len() - rows.len();
    Ok(List::new("one number a line", passed, items))
}

/// The names in a line that may be a header. Spaces part them only if all are known.
fn names(line: &str) -> Vec<&str> {
    let words = Vec::from_iter(line.split_whitespace());
    let is_known = |word: &&str| is_known_name(word) && !word.contains(CSV_MARKS);
    if words.len() > 1 && words.iter().all(is_known) && !SUBJECT.matches(line) {
        return words;
    }
    let names = line.split(CSV_MARKS);
    names.map(|name| name.trim_matches(['"', ' '])).collect()
}

/// Refuses a line of words which shows that those below it may not be the numbers themselves.
fn refuse_headings(titles: &[ListRecord], rows: &[&ListRecord]) -> Result<(), Error> {
    let Some(first) = rows.first() else {
        return Ok(());
    };
    let has_cells = first.source.contains(CSV_MARKS);
    let hides_subject = |line: &str| {
        let names = names(line);
        let last = names.iter().rposition(|name| PROMISING.matches(name));
        last.or(names.iter().position(|name| SUBJECT.matches(name))) > Some(0)
            && (has_cells || is_known_name(names[0]) || !names[0].contains(' '))
    };
    let (is_bare, is_short) = (is_decimal(&first.text), first.text.len() <= VALUE_DIGITS);
    for (at, ListRecord { line, text, .. }) in titles.iter().enumerate() {
        if (at + 1 == titles.len() || has_cells) && hides_subject(text) {
            return Err(at_line(*line, EMPTY));
        } else if is_bare && text.to_lowercase().contains("hexadecimal") {
            return Err(at_line(*line, HEX));
        } else if is_bare && is_short && headings::names_formula(text) {
            return Err(at_line(*line, TEMPLATE));
        }
    }
    let above_last = rows[..rows.len() - 1].iter();
    for ListRecord { line, text, .. } in above_last.filter(|row| !is_decimal(&row.text)) {
        let is_first = *line == first.line && text.starts_with(char::is_alphabetic);
        let is_header = names(text).into_iter().all(is_known_name) || hides_subject(text);
        let is_unclear = is_first && is_prose(text) && !headings::is_title(text);
        let reason = headings::tool_header(text).or(is_header.then_some(SECOND));
        let reason = reason.or(is_unclear.then_some(NO_TITLE));
        if let Some(reason) = reason.filter(|_| !is_entry(text)) {
            return Err(at_line(*line, reason));
        }
    }
    Ok(())
}
