//! Lists of numbers. A file is judged as a whole before any line of it is read.

mod abc;
mod cells;
mod column;
mod item;
mod layout;
mod newpgen;
mod pfgw;
mod plain;
mod record;
mod table;
mod wrapped;

use rug::Integer;

use super::entry::{NumberEntry, is_entry};
use super::fault::at_line;
use super::headings::{SIEVE, SIEVED};
use super::reading::Reading;
use super::text::{is_decimal, is_hex, trim};
use super::{parameters, unread};
use crate::Error;
pub use column::ColumnChoice;
pub use item::Item;
use item::List;
use record::ListRecord;

/// The list in `text`. An error refuses all of it; a fault in one item shows when that is read.
pub fn read<'a>(text: &'a str, column: Option<&ColumnChoice>) -> Result<List<'a>, Error> {
    unread::refuse(text)?;
    let records = record::records(text);
    let list = match (read_tool_file(text, &records)?, column) {
        (Some(List { form, .. }), Some(_)) => {
            let reason = format!("`column` is for tables, and this is read as {form}");
            return Err(Error::BadInput(reason));
        }
        (Some(list), None) => list,
        (None, _) => read_rows(text, &records, column)?,
    };
    refuse_bare_hex(list.items.iter().map(|item| (item.line, trim(&item.text))))?;
    match list.items.is_empty() {
        true => Err(Error::BadInput("there is no number".into())),
        false => Ok(list),
    }
}

/// The list, if it is in the form of some program.
fn read_tool_file<'a>(text: &str, records: &[ListRecord<'a>]) -> Result<Option<List<'a>>, Error> {
    if let Some(found) = parameters::read(text)? {
        let numbers = found.numbers.into_iter();
        let items = numbers.map(|number| Item::new(number.line, number.text));
        return Ok(Some(List::new(found.form, 0, items.collect())));
    }
    let mut lists = [newpgen::read, abc::read, pfgw::read].into_iter();
    lists.find_map(|read| read(records).transpose()).transpose()
}

fn read_rows<'a>(
    text: &'a str,
    records: &[ListRecord<'a>],
    column: Option<&ColumnChoice>,
) -> Result<List<'a>, Error> {
    if column.is_none() {
        if let Some(header) = records.iter().find(|record| SIEVE.matches(&record.text)) {
            return Err(at_line(header.line, SIEVED));
        } else if let Some(list) = wrapped::one_number(text, records)? {
            return Ok(list);
        }
    }
    refuse_bare_hex(records.iter().map(|record| (record.line, &*record.text)))?;
    match table::read(records, column)? {
        Some(_) if column.is_none() && is_entry(text) => Err(at_line(1, wrapped::WRAPPED)),
        Some(list) => Ok(list),
        None => plain::read(records, column),
    }
}

/// Refuses numbers, each with its line, that are hexadecimal without `0x`.
fn refuse_bare_hex<'a>(numbers: impl Iterator<Item = (usize, &'a str)>) -> Result<(), Error> {
    const HEX: &str = "these numbers look hexadecimal, and those without a letter would be taken \
         as decimal: put 0x before each, or for a name such as F571 write fibonacci(571)";
    let (decimal, others): (Vec<_>, Vec<_>) = numbers.partition(|(_, text)| is_decimal(text));
    let is_usual = others.len() >= 2 && 2 * others.len() >= decimal.len();
    match is_usual && others.iter().all(|(_, text)| is_hex(text)) {
        true => Err(at_line(others[0].0, HEX)),
        false => Ok(()),
    }
}

/// The numbers of a text that has one on each line, and no other layout.
pub fn one_a_line(text: &str) -> Result<Vec<Integer>, Error> {
    unread::refuse(text)?;
    let among_lines = text.contains(['\n', '\r']);
    let number = |record: &ListRecord| {
        let entry = NumberEntry::new(record.source, among_lines.then_some(record.line))?;
        Ok(Reading::of_entry(&entry)?.n)
    };
    record::records(text).iter().map(number).collect()
}
