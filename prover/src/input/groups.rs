//! Whether groups of digits are one number, or several side by side.

use rug::Integer;
use rug::integer::IsPrime;

use super::text::{is_decimal, is_padded};

const HEX_WORDS: &str = "these groups could be decimal or hexadecimal: remove the gaps, and for \
     hexadecimal put 0x before the digits";
const LISTED: &str = "for a list or a table's row, use `ecprove batch`";
const SIDE_BY_SIDE: &str = "otherwise put in the missing sign, or leave out what is no formula";
const NOT_THOUSANDS: &str = "these commas do not mark thousands: for one number, remove them; \
     for a list, use `ecprove batch`";
/// Typesetters put these between groups, and nobody puts them between columns.
const THIN_SPACES: [char; 3] = ['\u{2009}', '\u{200a}', '\u{202f}'];
const FIXED_SPACES: [char; 2] = ['\u{a0}', '\u{2007}'];
/// This many groups of equal length are too many to be the cells of one row.
const MANY: usize = 6;
/// A longer number is only tried for small factors.
const MAX_TESTED: usize = 1024;

/// What stands around the digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surroundings {
    Nothing,
    /// A label, quotes, or the brackets of a function with one argument.
    Frame,
    /// A `^` before them, and more of the formula after.
    Exponent,
    /// The start or the middle of a formula.
    Formula,
    /// The end of a formula, where another column may have begun.
    FormulaEnd,
}

/// The reason to doubt that `run` is one number despite its separators, or `None` if there is no
/// doubt. The caller has decided already that its lines belong together.
pub fn doubt(run: &str, radix: u32, around: Surroundings) -> Option<String> {
    let commas = run.contains(',');
    let spaced = run.contains(|c: char| c != '\n' && c.is_whitespace());
    if !commas && !spaced {
        return None;
    }
    let text = regrouped(run);
    let groups = Vec::from_iter(text.split(' '));
    if commas && (spaced || !are_thousands(&groups)) {
        return Some(NOT_THOUSANDS.into());
    }
    let no_number = |group: &&str| is_padded(group) || !is_decimal(group);
    let digits = groups.concat();
    if (radix == 16 && groups[1..].iter().any(no_number)) || is_one_number(run, &groups, around) {
        let size = groups.iter().map(|group| group.len()).max().unwrap_or(0);
        return (radix == 10 && may_be_hex(&digits, size)).then(|| HEX_WORDS.into());
    }
    let joined = match digits.len() {
        ..=40 if radix == 10 => format!("write {digits}"),
        _ => "remove the gaps".into(),
    };
    let (other, advice) = match around {
        Surroundings::Nothing | Surroundings::Frame => ("a list", LISTED),
        _ => ("two things side by side", SIDE_BY_SIDE),
    };
    let readings = format!("these groups of digits could be one number or {other}");
    Some(format!("{readings}: for one number, {joined}; {advice}"))
}

fn is_one_number(run: &str, groups: &[&str], around: Surroundings) -> bool {
    use Surroundings::{Exponent, Formula, FormulaEnd, Frame, Nothing};
    let [first, inner @ .., last] = groups else {
        return true;
    };
    // Groups are counted off from one end, so only the other may be short.
    let size = first.len().max(last.len());
    let regular = inner.iter().all(|group| group.len() == size)
        && (3..=1024).contains(&size)
        && (size > 3 || last.len() == 3 || inner.len() > 1);
    if !regular || first.starts_with('0') {
        return false;
    }
    if groups[1..].iter().any(|group| is_padded(group)) {
        return true;
    }
    let gaps = || run.chars().filter(|&c| c != '\n' && c.is_whitespace());
    let commas = run.contains(',');
    let is_typeset =
        |c| THIN_SPACES.contains(&c) || (around == Nothing && FIXED_SPACES.contains(&c));
    if !commas && size == 3 && gaps().all(is_typeset) {
        return true;
    }
    let aligned = run.contains('\t') || run.contains("  ");
    let enough = match (groups.len(), around) {
        (count, _) if aligned => count >= MANY,
        (2, Frame) => size == 3 || first.len() == size,
        (2, Exponent) | (3, Formula) => commas,
        (2, _) | (3, FormulaEnd) => false,
        _ => true,
    };
    // Longer groups are as likely to be the cells of a row, unless they make up a prime.
    enough
        && (size == 3 || seems_prime(&groups.concat()))
        && (around == Exponent || !looks_like_list(groups.iter().copied()))
}

/// The digits, with one space between groups. A group that a line's end has cut is made whole.
fn regrouped(run: &str) -> String {
    let plain = |c: char| match c {
        '０'..='９' => char::from_digit(u32::from(c) - u32::from('０'), 10),
        '\n' | ',' => Some(c),
        _ if c.is_whitespace() => Some(' '),
        _ => c.is_ascii_hexdigit().then_some(c),
    };
    let text: String = run.chars().filter_map(plain).collect();
    if text.contains(',') {
        return text.replace('\n', "").replace(',', " ");
    }
    let size = text.split_whitespace().map(str::len).max().unwrap_or(0);
    let (mut whole, mut open) = (String::new(), 0);
    for line in text.lines() {
        for (index, group) in line.split_whitespace().enumerate() {
            if !whole.is_empty() && (index > 0 || open + group.len() > size) {
                whole.push(' ');
                open = 0;
            }
            whole += group;
            open += group.len();
        }
    }
    whole
}

fn are_thousands(groups: &[&str]) -> bool {
    (1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3)
}

/// The groups of `text`, if it is digits with one kind of mark at each thousand.
pub fn thousands(text: &str) -> Option<Vec<&str>> {
    let mark = text.chars().find(|&c| c == ',' || c == ' ')?;
    let groups = Vec::from_iter(text.split(mark));
    let digits = groups.iter().all(|group| is_decimal(group));
    (digits && are_thousands(&groups) && !text.starts_with('0')).then_some(groups)
}

/// Whether these decimal digits are a probable prime; or, if they are many, have no small factor.
pub fn seems_prime(digits: &str) -> bool {
    is_decimal(digits) && seems_prime_in(10, digits)
}

pub fn seems_prime_in(radix: i32, digits: &str) -> bool {
    Integer::from_str_radix(digits, radix).is_ok_and(|n| match digits.len() {
        ..=MAX_TESTED => n.is_probably_prime(1) != IsPrime::No,
        _ => lacks_small_factors(digits, radix),
    })
}

pub fn lacks_small_factors(digits: &str, radix: i32) -> bool {
    let is_rough = |n: Integer| n.gcd(&Integer::primorial(1000).into()) == 1;
    Integer::from_str_radix(digits, radix).is_ok_and(is_rough)
}

/// Whether decimal digits in pieces of this size may be hexadecimal that has no letter.
pub fn may_be_hex(digits: &str, size: usize) -> bool {
    let is_word = size.is_power_of_two() && size <= 64 && digits.len() <= MAX_TESTED;
    is_word && (seems_prime_in(16, digits) || (matches!(size, 8 | 16) && !seems_prime(digits)))
}

/// Whether the first few runs of digits are too orderly to be the pieces of one number.
pub fn looks_like_list<'a>(runs: impl Iterator<Item = &'a str>) -> bool {
    let runs = Vec::from_iter(runs.take(16));
    if runs.len() < 2 || runs.iter().any(|run| is_padded(run)) {
        return false;
    }
    let verdicts = Vec::from_iter(runs.iter().map(|run| seems_prime(run)));
    let (count, primes) = (runs.len(), verdicts.iter().filter(|&&prime| prime).count());
    if runs.iter().all(|run| run.len() <= 3) {
        // One such group in six is prime by chance. The first may be a row's number.
        let from = usize::from(count > 2);
        let rest = !verdicts[from..].contains(&false) && (count > 2 || runs[0].len() == 3);
        return rest || (count > 3 && 4 * primes >= 3 * count);
    }
    let are_neighbours = |pair: &[&str]| {
        let half = pair[0].len().div_ceil(2);
        pair[0].len() == pair[1].len() && pair[0] < pair[1] && pair[0][..half] == pair[1][..half]
    };
    let is_odd = |run: &&str| run.ends_with(['1', '3', '5', '7', '9']);
    (primes >= 2 && 2 * primes >= count)
        || !verdicts[..count - 1].contains(&false)
        || runs.windows(2).all(are_neighbours)
        || (count >= MANY && runs.iter().all(is_odd))
}
