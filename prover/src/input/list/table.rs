//! Tables: b-files, CSV and its kin, and columns lined up with spaces.

use super::cells::{Content, content, row_number};
use super::column::{ColumnChoice, column_name, evident_column};
use super::item::{Item, List};
use super::layout::Layout;
use super::record::{ListRecord, thousands_mark};
use crate::Error;
use crate::input::comment::is_prose;
use crate::input::entry::{is_entry, is_labelled};
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::groups::{looks_like_list, seems_prime, thousands};
use crate::input::headings::{self, PROMISING, RULE, SUBJECT, is_known_name};
use crate::input::text::{has_digit, is_decimal, is_padded};

const MISSING: &str = "this row has nothing in the column of numbers";
const MISFIT: &str = "this line has another shape than the rows, so it could be a footer, or its \
     number could be in another column or cut in two";
const MISCOUNTED: &str = "this number does not have the count of digits that its row gives";
const SECOND: &str = "this line could head another table, with other columns: give each table its \
     own file, or start the line with #";
const HEX: &str = "this column is headed as hexadecimal: put 0x before each number";
const GROUPED: &str = "each line could be one number with its thousands marked, or a row of a \
     table: for numbers, remove the marks; for a table, give `column`";

/// The numbers of a table; none if the records are single numbers.
pub fn read<'a>(
    records: &[ListRecord<'a>],
    wanted: Option<&ColumnChoice>,
) -> Result<Option<List<'a>>, Error> {
    let Some(layout) = Layout::find(records) else {
        return Ok(None);
    };
    let (above, body) = records.split_at(layout.start);
    let refusal = |reason: &str| at_line(body.first().map_or(1, |row| row.line), reason);
    let place = match wanted {
        Some(choice) => choice.find(&layout).map_err(Error::BadInput)?,
        None if is_grid(&layout) => None,
        None if has_whole_lines(&layout, records).map_err(refusal)? => return Ok(None),
        None => Some(evident_column(&layout).map_err(|reason| refusal(&reason))?),
    };
    let titles = (0..above.len()).filter(|&at| Some(at) != layout.header);
    headings::require_titles(titles.map(|at| (above[at].line, &*above[at].text)))?;
    let is_hex = |at| layout.name(at).to_lowercase().contains("hex");
    if place.is_some_and(|at| is_hex(at) && layout.column(at).any(is_decimal)) {
        return Err(refusal(HEX));
    }
    let is_b_file = layout.names.is_empty() && layout.numeric == [true; 2] && layout.is_counted;
    let (mut items, mut passed, mut heading, mut index) = (Vec::new(), above.len(), None, None);
    let end = body.iter().rposition(|row| !may_be_footer(&layout, row));
    for (at, record) in body.iter().enumerate() {
        let (cells, text) = (layout.separator.cells(record), &*record.text);
        if RULE.matches(text) || cells == layout.names {
            passed += 1;
            continue;
        }
        // The rows of a second table would hardly go on with the count.
        let before = std::mem::replace(&mut index, cells.first().and_then(|cell| row_number(cell)));
        let leaps = before.is_some_and(|before| index > Some(before.max(64).saturating_mul(16)));
        if is_b_file && wanted.is_none() && leaps {
            return Err(at_line(record.line, SECOND));
        }
        let row = numbers(&layout, record, &cells, place);
        match (if Some(at) > end { Err(MISFIT) } else { row }, heading) {
            (Ok(_), Some(line)) => return Err(at_line(line, SECOND)),
            (Ok(numbers), None) if wanted.is_none() && is_miscounted(&layout, &cells, &numbers) => {
                items.push(Item::doubtful(record, MISCOUNTED));
            }
            (Ok(numbers), None) => {
                let item = |cell| Item::new(record.line, ungrouped(cell, layout.is_spaced()));
                items.extend(numbers.into_iter().map(item));
            }
            (Err(reason), _) => {
                let is_apart = at > 0 && body[at - 1].line + 1 < record.line;
                let heads = reason == MISFIT && is_heading(&layout, text, &cells, is_apart);
                heading = heading.or(heads.then_some(record.line));
                items.push(Item::doubtful(record, reason));
            }
        }
    }
    let separator = &layout.separator;
    let table = format!("a table with {} between its cells", separator.name());
    let form = match place {
        None => format!("every cell of {table}"),
        Some(1) if is_b_file && separator.mark.is_ascii_whitespace() => {
            "a b-file, with an index before each number".into()
        }
        Some(place) => format!("column {} of {table}", column_name(&layout, place)),
    };
    Ok(Some(List::new(&form, passed, items)))
}

/// A row's cell at `place`, or all its cells that have a digit; or why it is no row.
fn numbers<'a>(
    layout: &Layout,
    record: &ListRecord,
    cells: &'a [String],
    place: Option<usize>,
) -> Result<Vec<&'a str>, &'static str> {
    let is_word = |cell: &str| !cell.is_empty() && content(cell) == Content::Text;
    let Some(place) = place else {
        let has_word = |(cell, &numeric): (&String, _)| numeric && is_word(cell);
        let numbers = cells.iter().map(|cell| &**cell).filter(|c| has_digit(c));
        let fits = has_digit(&record.text) && !cells.iter().zip(&layout.numeric).any(has_word);
        return fits.then(|| numbers.collect()).ok_or(MISFIT);
    };
    let mut first_rows = layout.rows.iter().take(4);
    let is_setting = is_labelled(&record.text) && !first_rows.all(|row| is_labelled(row.0));
    let has_columns = cells.len() > 1 || layout.separator.is_in(record);
    match cells.get(place).filter(|cell| !cell.is_empty()) {
        _ if is_setting || (!has_columns && layout.numeric.len() > 1) => Err(MISFIT),
        None if has_columns => Err(MISSING),
        Some(cell) if is_word(cell) && !has_digit(cell) => Err(MISFIT),
        Some(cell) if layout.fits(cells, place) => Ok(vec![cell]),
        _ => Err(MISFIT),
    }
}

/// Whether a line that is no row may be a header. Words in a row's shape are a damaged row.
fn is_heading(layout: &Layout, text: &str, cells: &[String], is_apart: bool) -> bool {
    let is_name = |cell: &String| cell.len() > 1 && is_known_name(cell) || PROMISING.matches(cell);
    let is_shaped = cells.len() == layout.names.len().max(layout.numeric.len());
    let is_damaged = is_shaped && !is_apart && layout.numeric_places().count() == 1;
    let is_words = !has_digit(text) || is_prose(text) && !cells.iter().any(|c| is_decimal(c));
    is_words && (!is_damaged || cells.iter().any(is_name))
}

/// Whether a row, if it is among the last, may be a summary of the others.
fn may_be_footer(layout: &Layout, row: &ListRecord) -> bool {
    static SUMMARY: Grammar = Grammar::new(
        r"(?i)\b(total|count|found|rows|records|of\ primes)\b|^(min|max|mean|median|average|generated)$",
    );
    let cells = layout.separator.cells(row);
    let first = cells.first().map_or("", String::as_str);
    SUMMARY.matches(first) || layout.numeric[0] && !has_digit(first) && !first.starts_with('#')
}

fn is_miscounted(layout: &Layout, cells: &[String], numbers: &[&str]) -> bool {
    let place = (0..cells.len()).find(|&at| layout.name(at).eq_ignore_ascii_case("digits"));
    let count = place.and_then(|at| cells[at].parse::<usize>().ok());
    matches!((numbers, count), ([n], Some(count)) if is_decimal(n) && n.len() != count)
}

/// Whether it is one rising list of primes, set out several to a row.
fn is_grid(layout: &Layout) -> bool {
    let cells = Vec::from_iter(layout.rows.iter().flat_map(|(_, cells)| cells));
    let rises = |pair: &[&String]| (pair[0].len(), pair[0]) < (pair[1].len(), pair[1]);
    let first = &cells[..cells.len().min(64)];
    let primes = || first.iter().filter(|cell| seems_prime(cell)).count();
    let are_thousands = layout.rows.iter().all(|row| thousands(row.0).is_some());
    let is_plain = |cell: &&String| is_decimal(cell) && !is_padded(cell);
    layout.numeric.len() > 2
        && layout.names.len() != layout.numeric.len()
        && cells.iter().all(is_plain)
        && cells.windows(2).all(rises)
        && match first.len() {
            ..8 => primes() == first.len() && !are_thousands,
            count => 10 * primes() >= 9 * count,
        }
}

/// Whether the separator is only part of one number on each line. If that is in doubt, an error.
fn has_whole_lines(layout: &Layout, records: &[ListRecord]) -> Result<bool, &'static str> {
    let (titles, body) = records.split_at(layout.start);
    let separator = &layout.separator;
    let has_primes = |place| layout.column(place).take(16).all(seems_prime);
    let has_one_name = titles.last().is_some_and(|one| SUBJECT.matches(&one.text));
    let rows = Vec::from_iter(layout.rows.iter().filter(|(_, cells)| cells.len() > 1));
    let width = rows.first().map_or(0, |(_, cells)| cells.len());
    // A title may have a comma, and any has spaces, so only known names make a header here.
    let is_known = layout.names.iter().all(|name| is_known_name(name));
    let is_headed = layout.header.is_some() && !layout.is_spaced() && is_known;
    if !separator.is_ambiguous() || (is_headed && layout.names.len() == width) {
        return Ok(false);
    }
    // One row is no table, and its own error says more.
    let are_entries = || rows.iter().all(|(text, _)| is_entry(text));
    let is_comma = separator.mark == b',';
    if rows.len() == 1 && !is_comma && (layout.header.is_none() || are_entries()) {
        return Ok(true);
    }
    let grouped = Vec::from_iter(rows.iter().filter_map(|(text, _)| thousands(text)));
    let is_whole = |text: &str| thousands(text).is_some() || is_entry(text);
    if 2 * rows.iter().filter(|row| is_whole(row.0)).count() <= rows.len() {
        return Ok(false);
    }
    let padded = grouped.iter().flatten().any(|group| is_padded(group));
    let even = layout.rows.iter().all(|(_, cells)| cells.len() == width);
    let counted = layout.is_counted && (rows.len() > 2 || has_primes(1));
    let has_prime_column = || rows.len() > 2 && (0..width.min(16)).any(has_primes);
    let is_pair = layout.numeric.len() == 2;
    // An index may stand before a number that has marks of its own, as in `1,100,003`.
    let is_cut = |groups: &Vec<&str>| is_padded(groups[1]);
    match (counted, padded) {
        _ if grouped.is_empty() => Ok(!counted),
        (true, false) if is_pair && !(has_one_name && is_comma) => Ok(false),
        (true, _) if is_pair || !grouped.iter().any(is_cut) => Err(GROUPED),
        _ if is_headed => Err(GROUPED),
        _ if thousands_mark(body).is_some() => Ok(true),
        (false, _) if are_entries() && !(even && has_prime_column()) => Ok(true),
        _ => Err(GROUPED),
    }
}

/// The cell, without marks of thousands that would leave it in doubt on a line of its own.
fn ungrouped(cell: &str, is_spaced: bool) -> String {
    let is_one = |groups: &Vec<&str>| is_spaced || !looks_like_list(groups.iter().copied());
    match thousands(cell).filter(|groups| !is_entry(cell) && is_one(groups)) {
        Some(groups) => groups.concat(),
        None => cell.into(),
    }
}
