//! PFGW's ABC, ABCD and ABC2 files: a formula in `$a`, `$b`, …, and then their values.
//!
//! ABC has a row of values for each number. ABCD has the first values in its header, and then rows
//! of differences. ABC2 has a range for each variable.

use rug::Integer;

use super::item::{Item, List};
use super::pfgw::{TOWER, has_tower, translated};
use super::record::{ListRecord, sections, values};
use crate::Error;
use crate::input::entry::is_entry;
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::groups::seems_prime;
use crate::input::text::{is_decimal, trim};

/// The dialect, the formulas, ABCD's first values, and a comment, which has a letter of its own.
static HEADER: Grammar =
    Grammar::new(r"^(?i:ABC([D2]?)) ([\s$(].*?) (?:\[([^\[]*)\])? \s* (?://(?:.*[^$])?\pL.*)? $");
static VARIABLE: Grammar = Grammar::new(r"\$[a-zA-Z]");
static RANGE: Grammar = Grammar::new(
    r"(?i)^([a-z])\s*:\s* (?: in\s*\{?([-+\d\s]*)\}?
      | (primes\s+)? from\s+(\S+)\s+ (to|downto)\s+(\S+) (?:\s+step\s+(\S+))? ) \s*(?://.*)?$",
);

/// Bounds the text of all the expressions together, beyond [`GROWTH`] bytes for each row.
const MAX_BYTES: usize = 1 << 27;
const GROWTH: usize = 256;
/// Bounds the numbers that the ranges of an ABC2 file stand for.
const MAX_COMBINATIONS: usize = 1 << 22;

const BAD_ROW: &str = "this row does not have one whole number for each variable of its header";
const BAD_RANGE: &str = "an ABC2 file has one line for each variable, in order: `a: from 1 to 9 \
     step 2`, `a: from 9 downto 1`, `a: primes from 2 to 9` or `a: in { 1 4 9 }`";
const TOO_MANY: &str = "this file stands for too many numbers, or too long ones: split it";
const GAUSSIAN: &str = "to LLR this header stands for the norms of (1+i)^p-1, and to PFGW for \
     4^p+1: write norm((1+I)^$a-1) or 2^(2*$a)+1";
const NO_FIRST: &str = "an ABCD header ends with a first value for each variable, as in [3 189]";
const UNREAD: &str = "this header's formula is not one that is read; the manual lists \
     the functions";
const RUN_TOGETHER: &str = "a value without a sign would run into the digits beside it, where it \
     could also be added: write the sign or the operator";
const NEGATIVE_BASE: &str = "a negative value before ^, ! or # could be taken with its sign or \
     without: put brackets in the header";

type Checked<T> = Result<T, &'static str>;

/// The items so far, and the header that makes further ones.
#[derive(Default)]
struct Expansion<'a> {
    /// `&` and `|` join several, each of which is a number to prove.
    formulas: Vec<String>,
    variables: usize,
    items: Vec<Item<'a>>,
    /// The bytes that further items may take.
    room: usize,
}

pub fn read<'a>(records: &[ListRecord<'a>]) -> Result<Option<List<'a>>, Error> {
    let is_header = |line: &str| HEADER.matches(line) && line.contains(['$', '^', '!', '#']);
    let (mut all, mut form) = (Expansion::default(), None);
    all.room = MAX_BYTES + GROWTH * records.len();
    for (head, rows) in sections(records, is_header)? {
        let [dialect, formulas, first] = HEADER.parts(&head.text).expect("it is a header");
        let refusal = |reason| at_line(head.line, reason);
        all.take_header(trim(formulas)).map_err(refusal)?;
        match (dialect, all.integers(first)) {
            ("D" | "d", Some(first)) => all.differences(head.line, first, rows)?,
            ("D" | "d", None) => return Err(refusal(NO_FIRST)),
            _ if !first.is_empty() => return Err(refusal(UNREAD)),
            ("2", _) => all.ranges(head.line, rows)?,
            _ => all.rows(rows)?,
        }
        form = Some(format!("an ABC{} file", dialect.to_uppercase()));
    }
    Ok(form.map(|form| List::new(&form, 0, all.items)))
}

/// The place of the variable whose letter starts `text`.
fn variable(text: &str) -> usize {
    (text.as_bytes()[0].to_ascii_lowercase() - b'a').into()
}

impl<'a> Expansion<'a> {
    fn take_header(&mut self, text: &str) -> Checked<()> {
        if text.contains("//") {
            return Err("// starts a comment to PFGW, and divides to Python: write / or remove it");
        } else if has_tower(text) {
            return Err(TOWER);
        } else if text.replace(' ', "") == "4^$a+1" {
            return Err(GAUSSIAN);
        }
        let names = Vec::from_iter(VARIABLE.regex().find_iter(text));
        let last = names.iter().map(|name| variable(&name.as_str()[1..])).max();
        let last = last.filter(|_| names.len() == text.matches('$').count());
        self.variables = last.ok_or("the variables of an ABC header are $a, $b and so on")? + 1;
        let formulas = text.split(['&', '|']).map(trim);
        self.formulas = formulas.map(translated).collect();
        // A variable may stand for a term with its sign, as in $a*2^$b$c.
        let with = |formula, one| is_entry(&VARIABLE.regex().replace_all(formula, one));
        let mut formulas = self.formulas.iter();
        let is_read = formulas.all(|formula| with(formula, "1") || with(formula, "+1"));
        is_read.then_some(()).ok_or(UNREAD)
    }

    /// The row's words, if they are one whole number for each variable.
    fn words<'b>(&self, row: &'b str) -> Option<Vec<&'b str>> {
        let words = values(row);
        let is_integer = |word: &&str| is_decimal(word.strip_prefix(['+', '-']).unwrap_or(word));
        let are_sound = self.formulas == ["$a"] || words.iter().all(is_integer);
        (words.len() == self.variables && are_sound).then_some(words)
    }

    fn integers(&self, row: &str) -> Option<Vec<Integer>> {
        let words = self.words(row)?;
        words.iter().map(|word| word.parse().ok()).collect()
    }

    fn add(&mut self, line: usize, values: &[impl ToString]) -> Result<(), Error> {
        let values = Vec::from_iter(values.iter().map(ToString::to_string));
        for formula in &self.formulas {
            let text = filled(formula, &values, self.room).map_err(|why| at_line(line, why))?;
            let room = self.room.checked_sub(text.len() + size_of::<Item>());
            self.room = room.ok_or_else(|| at_line(line, TOO_MANY))?;
            self.items.push(Item::new(line, text));
        }
        Ok(())
    }

    fn rows(&mut self, rows: &[ListRecord<'a>]) -> Result<(), Error> {
        for row in rows {
            match self.words(&row.text) {
                Some(words) => self.add(row.line, &words)?,
                None => self.items.push(Item::bad_row(row, BAD_ROW)?),
            }
        }
        Ok(())
    }

    /// Reads ABCD's rows of differences. A bad row would make all later values wrong, so it refuses
    /// the file.
    fn differences(
        &mut self,
        line: usize,
        mut values: Vec<Integer>,
        rows: &[ListRecord],
    ) -> Result<(), Error> {
        self.add(line, &values)?;
        for row in rows {
            let steps = self.integers(&row.text);
            let steps = steps.ok_or_else(|| at_line(row.line, BAD_ROW))?;
            values = Vec::from_iter(values.into_iter().zip(steps).map(|(x, step)| x + step));
            self.add(row.line, &values)?;
        }
        Ok(())
    }

    /// The first variable changes fastest.
    fn ranges(&mut self, line: usize, rows: &[ListRecord]) -> Result<(), Error> {
        if rows.len() != self.variables {
            return Err(at_line(line, BAD_RANGE));
        }
        let (mut ranges, mut count) = (Vec::new(), 1);
        for (place, row) in rows.iter().enumerate() {
            let values = range(&row.text, place, MAX_COMBINATIONS / count.max(1));
            ranges.push(values.map_err(|reason| at_line(row.line, reason))?);
            count *= ranges[place].len();
        }
        for mut index in 0..count {
            let next = |range: &Vec<i64>| {
                let value = range[index % range.len()];
                index /= range.len();
                value
            };
            self.add(line, &Vec::from_iter(ranges.iter().map(next)))?;
        }
        Ok(())
    }
}

/// `formula` with the values written in, as PFGW does it.
fn filled(formula: &str, values: &[String], room: usize) -> Checked<String> {
    let mut pieces = formula.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let value = &values[variable(piece)];
        let (before, after) = (text.trim_end(), piece[1..].trim_start());
        let is_digit = |c: char| c.is_ascii_digit();
        let is_term = before.ends_with(|c: char| is_digit(c) || ")!#".contains(c));
        if (before.ends_with(is_digit) && value.starts_with(is_digit))
            || after.starts_with(is_digit)
        {
            return Err(RUN_TOGETHER);
        } else if value.starts_with('-') && !is_term && after.starts_with(['^', '!', '#']) {
            return Err(NEGATIVE_BASE);
        } else if text.len() > room {
            return Err(TOO_MANY);
        }
        text.extend([value, &piece[1..]]);
    }
    Ok(text)
}

/// The values of the variable at `place` in an ABC2 file, if there are at most `most`.
fn range(line: &str, place: usize, most: usize) -> Checked<Vec<i64>> {
    let [name, listed, primes, first, way, last, step] = RANGE.parts(line).ok_or(BAD_RANGE)?;
    let number = |word: &str| word.parse::<i64>().or(Err(BAD_RANGE));
    let listed = values(listed);
    if variable(name) != place || !(primes.is_empty() || step.is_empty()) {
        return Err(BAD_RANGE);
    } else if way.is_empty() && listed.len() <= most {
        return listed.into_iter().map(number).collect();
    }
    let sign = if way.len() == "to".len() { 1 } else { -1 };
    let step = i128::from(if step.is_empty() { sign } else { number(step)? });
    let (first, last) = (i128::from(number(first)?), i128::from(number(last)?));
    if step.signum() != i128::from(sign) {
        return Err(BAD_RANGE);
    } else if (last - first + step) / step > most as i128 {
        return Err(TOO_MANY);
    }
    let all = (0..(last - first + step) / step).map(|index| (first + index * step) as i64);
    let is_wanted = |n: &i64| primes.is_empty() || seems_prime(&n.to_string());
    Ok(all.filter(is_wanted).collect())
}
