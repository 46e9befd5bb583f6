//! Lines of a list that may be the pieces of one number.

use super::item::{Item, List};
use super::record::{ListRecord, count_titles};
use crate::Error;
use crate::input::entry::{NumberEntry, is_entry, split_label};
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::groups::seems_prime;
use crate::input::text::{is_decimal, is_hex, is_padded, offset_in, trim};
use crate::input::wrapping::SCREEN_WIDTH;

static DIGITS: Grammar = Grammar::new(r"^[\d\s,_;]*$");
static PADDED: Grammar = Grammar::new(r"^0[\s,_]*\d[\d\s,_]*;?$");

pub const WRAPPED: &str = "these lines could be one wrapped number or a list: for one number, end \
     each line but the last with \\; for a list, give `column` 1";

/// The list of one number, if the lines of `text` make sense only together.
/// Lines that make sense both together and apart are refused.
pub fn one_number<'a>(text: &'a str, all: &[ListRecord<'a>]) -> Result<Option<List<'a>>, Error> {
    let (titles, body @ [first, _, ..]) = all.split_at(count_titles(all)) else {
        return Ok(None);
    };
    // A label may stand alone above the digits, and a page's footer between them.
    let rest = &text[offset_in(text, first.source)..];
    let wholes = &[text, rest][..if rest.len() < text.len() { 2 } else { 1 }];
    let later = body[1..].iter().filter(|line| DIGITS.matches(&line.text));
    let is_wrapped = wholes.iter().any(|all| NumberEntry::may_be_wrapped(all))
        || !DIGITS.matches(&first.text) && may_join(later.clone())
        || may_join([first].into_iter().chain(later));
    let whole = wholes.iter().copied().find(|text| is_entry(text));
    if is_wrapped || whole.is_some() && body.iter().all(|line| is_entry(line.source)) {
        return Err(at_line(first.line, WRAPPED));
    }
    let items = whole.map(|whole| vec![Item::new(first.line, whole)]);
    Ok(items.map(|items| List::new("one number", titles.len(), items)))
}

fn may_join<'a>(lines: impl Iterator<Item = &'a ListRecord<'a>>) -> bool {
    let texts = Vec::from_iter(lines.map(|line| &*line.text));
    texts.len() > 1 && NumberEntry::may_be_wrapped(&texts.join("\n"))
}

/// Refuses a list in which some consecutive lines may be one wrapped number.
pub fn refuse_pieces(body: &[ListRecord]) -> Result<(), Error> {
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
    let is_wrapped = |lines: &&[ListRecord]| may_join(lines.iter()) || starts_wrapped(lines);
    let cut = body.windows(2).find(is_cut);
    match cut.or_else(|| body.chunk_by(goes_on).find(is_wrapped)) {
        Some(lines) => Err(at_line(lines[0].line, WRAPPED)),
        None => Ok(()),
    }
}

/// Whether the first long lines make up a prime, with the short one after them or the one before.
fn starts_wrapped(lines: &[ListRecord]) -> bool {
    let lines = Vec::from_iter(lines.iter().take(64).map(|line| &*line.text));
    let most = lines.iter().map(|line| line.len()).max().unwrap_or(0);
    let is_full = |line: &&str| line.len() + 1 >= most.max(SCREEN_WIDTH);
    let start = lines.iter().position(is_full).unwrap_or(lines.len());
    let full = lines[start..].iter().copied().take_while(is_full).count();
    let end = lines.len().min(start + full + 1);
    let is_one = |run: &[&str]| {
        2 * run.iter().filter(|line| seems_prime(line)).count() < run.len()
            && seems_prime(&run.concat())
    };
    full > 0 && (is_one(&lines[start..end]) || is_one(&lines[start.saturating_sub(1)..end]))
}
