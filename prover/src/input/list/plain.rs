//! Lists with one number a line.

use super::column::ColumnChoice;
use super::item::{Item, List};
use super::record::{ListRecord, count_titles, span, thousands_mark};
use crate::Error;
use crate::input::comment::is_prose;
use crate::input::entry::{NumberEntry, is_entry, split_label};
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::groups::{seems_prime, thousands};
use crate::input::headings::{self, BOOKKEEPING, SAYS_PRIME, SUBJECT, has_variable, is_known_name};
use crate::input::text::{is_decimal, is_hex, is_padded, trim};
use crate::input::wrapping::SCREEN_WIDTH;

static DIGITS: Grammar = Grammar::new(r"^[\d\s,_;]*$");

pub const WRAPPED: &str = "these lines could be one wrapped number or a list: for one number, end \
     each line but the last with \\; for a list, give --column 1";
const DANGLING: &str = "this may be the rest of the line above, which ends with a sign: to join \
     them, end that line with \\";
const DETAIL: &str = "this label names a detail, and not a number to prove: remove the label, or \
     start the line with #";
const EMPTY: &str = "the rows have nothing in this header's column of numbers: to prove the first \
     column, give --column 1";
const SECOND: &str = "this could head another list, of other things: give each list its own file";
/// No sieve runs over values with more digits.
const VALUE_DIGITS: usize = 18;

pub fn read<'a>(
    text: &str,
    records: &[ListRecord<'a>],
    column: Option<&ColumnChoice>,
) -> Result<List<'a>, Error> {
    static OPEN_END: Grammar = Grammar::new(r"\d.*[-+−–*/^×·:(]$");
    let (titles, body) = records.split_at(count_titles(records));
    let header = titles.last().map_or("", |title| &title.text);
    match column {
        None => refuse_headings(titles, body).and_then(|()| refuse_pieces(text, body))?,
        Some(ColumnChoice::All | ColumnChoice::Place(1)) => {}
        Some(ColumnChoice::Name(name)) if names(header)[0].eq_ignore_ascii_case(name) => {}
        Some(_) => {
            return Err(Error::BadInput(
                "--column: the file has only one column".into(),
            ));
        }
    }
    let starts_all = |mark: &&str| body.len() > 1 && body.iter().all(|r| r.text.starts_with(mark));
    let bullet = ["- ", "* ", "• "].into_iter().find(starts_all);
    let (mark, mut items, mut above) = (thousands_mark(body), Vec::new(), "");
    for record in body {
        let (line, text) = (record.line, &*record.text);
        let label = split_label(text).0;
        let is_detail = matches!(label, "k" | "g" | "pmin" | "pmax") || BOOKKEEPING.matches(label);
        let groups = mark.filter(|&mark| text.contains(mark) && !is_entry(text));
        items.push(match (bullet, groups.and_then(|_| thousands(text))) {
            _ if OPEN_END.matches(above) && !is_prose(above) => Item::doubtful(record, DANGLING),
            _ if is_detail && records.len() > 1 => Item::doubtful(record, DETAIL),
            (Some(bullet), _) => Item::new(line, text[bullet.len()..].to_owned()),
            (_, Some(groups)) => Item::new(line, groups.concat()),
            _ => Item::new(line, record.source),
        });
        above = text;
    }
    Ok(List::new("one number a line", titles.len(), items))
}

/// The names in a line that may be a header.
fn names(line: &str) -> Vec<&str> {
    let names = line.split([',', ';', '|', '\t']);
    names.map(|name| name.trim_matches(['"', ' '])).collect()
}

/// Refuses a line of words which shows that those below it may not be the numbers themselves.
fn refuse_headings(titles: &[ListRecord], body: &[ListRecord]) -> Result<(), Error> {
    let Some(first) = body.first() else {
        return Ok(());
    };
    let is_header = |line: &str| {
        line.split([',', ';', '|', '\t', '"', ' '])
            .all(is_known_name)
    };
    if let Some(ListRecord { line, text, .. }) = titles.last() {
        let has_cells =
            first.source.contains([',', ';', '|', '\t']) && thousands(&first.text).is_none();
        let is_subject = |name: &&str| SUBJECT.matches(name) || SAYS_PRIME.matches(name);
        let names = names(text);
        let is_spaced = is_header(text) && text.find(' ') == Some(1);
        let says_prime = names.iter().rposition(|name| SAYS_PRIME.matches(name));
        let is_later = says_prime.or(names.iter().position(is_subject)) > Some(0);
        if is_later && (has_cells || is_known_name(names[0]))
            || is_spaced && is_subject(&&text[2..])
        {
            return Err(at_line(*line, EMPTY));
        }
    }
    let is_formula = |word: &str| word.contains(['^', '!', '#', '*']) && has_variable(word);
    let is_short = is_decimal(&first.text) && first.text.len() <= VALUE_DIGITS;
    for ListRecord { line, text, .. } in titles {
        if is_short && text.split(' ').any(is_formula) && !text.contains("of the form") {
            return Err(at_line(*line, headings::TEMPLATE));
        }
    }
    let names_prime = |line: &str| names(line)[1..].iter().any(|name| SAYS_PRIME.matches(name));
    for ListRecord { line, text, .. } in &body[..body.len() - 1] {
        let is_title = *line == first.line && text.starts_with(char::is_alphabetic);
        let is_second = !is_decimal(text) && titles.last().is_none_or(|title| title.text != *text);
        let reason = match headings::tool_header(text) {
            None if is_title && is_prose(text) => Some(headings::NO_TITLE),
            None if is_second && (is_header(text) || names_prime(text)) => Some(SECOND),
            reason => reason,
        };
        if let Some(reason) = reason.filter(|_| !is_entry(text)) {
            return Err(at_line(*line, reason));
        }
    }
    Ok(())
}

/// Refuses lines that may be the pieces of a longer number.
fn refuse_pieces(text: &str, body: &[ListRecord]) -> Result<(), Error> {
    static PADDED: Grammar = Grammar::new(r"^0[\s,_]*\d[\d\s,_]*;?$");
    let is_cut = |pair: &&[ListRecord]| {
        let [above, line] = [0, 1].map(|at| split_label(&pair[at].text).1);
        let [is_open, also] = [0, 1].map(|at| trim(pair[at].source).ends_with("\\\\"));
        let is_long_hex = |digits: &str| digits.len() >= 14 && is_hex(digits);
        (PADDED.matches(&pair[1].text) && !is_padded(&body[0].text))
            || (above.strip_prefix("0x").is_some_and(is_long_hex) && is_long_hex(&pair[1].text))
            || (is_open && !also && is_decimal(line))
    };
    // Paragraphs of digits, each of which may start with a label.
    let goes_on = |above: &ListRecord, below: &ListRecord| {
        let are_digits = DIGITS.matches(split_label(&above.text).1) && DIGITS.matches(&below.text);
        above.line + 1 == below.line && are_digits
    };
    let may_join = |lines: &[ListRecord]| NumberEntry::may_be_wrapped(span(text, lines));
    let is_wrapped = |lines: &&[ListRecord]| {
        // Where `fold` has wrapped a list, each number ends with a short line.
        let width = lines[0].text.len();
        let full = lines.iter().take_while(|line| line.text.len() == width);
        let first = &lines[..lines.len().min(full.take(64).count() + 1)];
        let joined = String::from_iter(first.iter().map(|line| &*line.text));
        let is_folded = || width >= SCREEN_WIDTH && may_join(first) && seems_prime(&joined);
        lines.len() > 1 && (may_join(lines) || is_folded())
    };
    let cut = body.windows(2).find(is_cut);
    match cut.or_else(|| body.chunk_by(goes_on).find(is_wrapped)) {
        Some(lines) => Err(at_line(lines[0].line, WRAPPED)),
        None => Ok(()),
    }
}

/// The list of one number, if the lines of `text` make sense only together.
/// Lines that make sense both together and apart are refused.
pub fn one_number<'a>(text: &'a str, all: &[ListRecord<'a>]) -> Result<Option<List<'a>>, Error> {
    let (titles, body) = all.split_at(count_titles(all));
    let whole = span(text, body);
    // A page's footer may stand between the lines of one number.
    let mut lines = body.iter().map(|record| &*record.text).peekable();
    let first = lines.next_if(|line| line.contains(['=', ':']) && !BOOKKEEPING.matches(line));
    let digits = lines.filter(|line| DIGITS.matches(line));
    let digits = Vec::from_iter(first.into_iter().chain(digits)).join("\n");
    let is_wrapped = NumberEntry::may_be_wrapped(&digits);
    if body.len() < 2 || !(is_wrapped || is_entry(whole)) {
        return Ok(None);
    } else if is_wrapped || body.iter().all(|record| is_entry(record.source)) {
        return Err(at_line(body[0].line, WRAPPED));
    }
    let items = vec![Item::new(body[0].line, whole)];
    Ok(Some(List::new("one number", titles.len(), items)))
}
