//! Hexadecimal in words of one length, without `0x`, as RFCs print it among their prose.

use super::parameter::{Parameter, Parameters, Role};
use crate::Error;
use crate::input::comment::is_prose;
use crate::input::entry::{is_entry, split_label};
use crate::input::expression::run;
use crate::input::fault::at_line;
use crate::input::groups::seems_prime_in;
use crate::input::headings::{BOOKKEEPING, offers_number};
use crate::input::lines::lines;
use crate::input::text::{has_digit, is_decimal, is_hex};

const BROKEN: &str = "this could go on with the block of hexadecimal above or start another: to \
     join them, remove what is between; to part them, start this with a label such as p =";
const UNEVEN: &str = "this line does not fit the block of hexadecimal: is it damaged, or part of \
     something else?";
const LISTED: &str = "this could be one number or a list: for one, put 0x before its digits and \
     remove the gaps; for a list, give each a line and its own 0x";

/// The lines of one number.
struct HexBlock<'a> {
    line: usize,
    /// None for a generator or the like.
    role: Option<Role>,
    rows: Vec<Vec<&'a str>>,
}

pub fn read(text: &str) -> Result<Option<Parameters>, Error> {
    let Some(size) = lines(text).find_map(|line| word_size(split_label(line.text()).1)) else {
        return Ok(None);
    };
    let mut blocks: Vec<HexBlock> = Vec::new();
    let (mut announced, mut formulas) = (None, Vec::new());
    for line in lines(text) {
        let (label, body) = split_label(line.text());
        let (label, words) = ((!label.is_empty()).then_some(label), words(body));
        let is_word = |word: &&str| word.len() == size && (is_hex(word) || has_digit(word));
        let is_alone = |word: &str| word.len() != size || label.is_some();
        let is_number = matches!(words[..], [word] if is_decimal(word) && is_alone(word));
        let is_detail = is_number || label.is_some_and(|name| BOOKKEEPING.matches(name));
        if words.is_empty() || is_detail || !words.iter().all(|word| is_hex(word)) {
            let sized = words.iter().filter(|word| is_word(word)).count();
            let has_long_word =
                size >= 8 && words.iter().any(|word| word.len() == size && is_hex(word));
            // An RFC gives the prime's formula too, with π or e in square brackets.
            let is_formula = body.contains('^') && (body.contains('[') || body.starts_with('='));
            let is_words = (is_prose(body) || !has_digit(body)) && !offers_number(body);
            let is_stray = label.is_none() && (is_entry(body) || !(is_words || is_formula));
            if has_long_word || 2 * sized > words.len() || is_stray {
                return Err(at_line(line.number, UNEVEN));
            }
            if role(label).is_some() && is_entry(body) {
                formulas.push((line.number, body));
            }
            let heads_generator = body.contains("generator") && body.ends_with(':');
            let heads = label.filter(|_| words.is_empty());
            announced = heads.or(heads_generator.then_some("g"));
            continue;
        }
        let label = label.or(announced.take());
        match blocks.last_mut().filter(|_| label.is_none()) {
            Some(block) if block.line + block.rows.len() == line.number => block.rows.push(words),
            Some(_) if words.iter().all(|w| is_decimal(w)) => {
                return Err(at_line(line.number, UNEVEN));
            }
            Some(block) if !block.is_complete() => return Err(at_line(line.number, BROKEN)),
            _ => blocks.push(HexBlock {
                line: line.number,
                role: role(label),
                rows: vec![words],
            }),
        }
    }
    let mut numbers = Vec::new();
    for block in &blocks {
        if let Some(role) = block.role.or((blocks.len() == 1).then_some(Role::Prime)) {
            (block.check(size)).map_err(|reason| at_line(block.line, reason))?;
            let digits = block.rows.concat().concat();
            numbers.push(Parameter::from_hex(block.line, role, &digits));
        }
    }
    // A labelled number beside the blocks may only say one of them again.
    let value = |text: &str| run(text, true).ok().map(|read| read.0);
    let values = Vec::from_iter(numbers.iter().map(|number| value(&number.text)));
    formulas.retain(|(_, text)| !values.contains(&value(text)));
    match formulas.first() {
        Some(&(line, _)) => Err(at_line(line, UNEVEN)),
        None => Ok(Parameters::new("blocks of hexadecimal", numbers)),
    }
}

impl HexBlock<'_> {
    /// Whether no more can belong to it: it ends on a short line, or is prime as it stands.
    fn is_complete(&self) -> bool {
        matches!(&self.rows[..], [.., full, last] if last.len() < full.len())
            || seems_prime_in(16, &self.rows.concat().concat())
    }

    fn check(&self, size: usize) -> Result<(), &'static str> {
        let (words, is_prime) = (self.rows.concat(), |digits: &str| {
            seems_prime_in(16, digits)
        });
        let inner_words = words.iter().rev().skip(1).rev().skip(1);
        let mut inner_rows = self.rows.iter().rev().skip(1).rev().skip(1);
        let width = self.rows.iter().map(Vec::len).max().unwrap_or(0);
        let ends = [words[0].len(), words[words.len() - 1].len()];
        if inner_words.into_iter().any(|word| word.len() != size)
            || inner_rows.any(|row| row.len() != width)
            || (words.len() > 1 && ends[0].max(ends[1]) != size)
        {
            return Err(UNEVEN);
        }
        let rows = self.rows.len() > 1 && self.rows.iter().all(|row| is_prime(&row.concat()));
        match rows || (words.len() > 1 && words.iter().all(|word| is_prime(word))) {
            true => Err(LISTED),
            false => Ok(()),
        }
    }
}

fn words(body: &str) -> Vec<&str> {
    let body = body.strip_suffix(['.', ';']).unwrap_or(body);
    body.split_whitespace().collect()
}

/// The length of its words, if this line can only be from such a block.
fn word_size(body: &str) -> Option<usize> {
    body.find(|c: char| c.is_ascii_alphabetic())?;
    let words = words(body);
    let (size, last) = (words.get(1)?.len(), words.len() - 1);
    let enough = matches!((size, last), (8 | 16, 2..) | (2 | 4, 5..));
    let even = words[1..last].iter().all(|word| word.len() == size)
        && words[0].len().max(words[last].len()) == size;
    (enough && even && words.iter().all(|word| is_hex(word))).then_some(size)
}

fn role(label: Option<&str>) -> Option<Role> {
    match label.unwrap_or_default().to_lowercase().as_str() {
        "g" | "generator" | "a" | "b" | "x" | "y" | "gx" | "gy" | "s" | "seed" | "h" => None,
        "q" | "n" | "order" => Some(Role::Order),
        name => (!BOOKKEEPING.matches(name)).then_some(Role::Prime),
    }
}
