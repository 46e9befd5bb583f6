//! Whether several lines are one number.

use std::ops::Range;

use super::groups::{self, Surroundings, lacks_small_factors, looks_like_list, seems_prime};
use super::lines::TextLine;
use super::text::{OPERATORS, SIGNS, is_decimal, is_hex, is_space};

/// Lines of digits count as one wrapped number only at these widths.
const WRAP_WIDTHS: Range<usize> = 16..1025;
/// The least such width after a label, or before a final semicolon.
const MIN_FRAMED_WIDTH: usize = 5;
/// Terminals and editors wrap at this width or more.
pub const SCREEN_WIDTH: usize = 50;
const EVEN: [char; 5] = ['0', '2', '4', '6', '8'];
/// If one number were wrapped over more lines than this, some line would almost surely start with
/// 0.
const MAX_UNPADDED: usize = 64;

/// Whether lines of digits are one wrapped number, separate numbers, or possibly either. `@FILE`
/// reads the first kind, and `batch` the second.
#[derive(PartialEq, Eq)]
pub enum Lines {
    Wrapped,
    Apart,
    Either,
}

/// The number of the first line that may as well start another number as go on with this one.
pub fn doubtful_break(lines: &[TextLine], framed: bool) -> Option<usize> {
    if is_wrapped_hex(lines) || classify(lines, framed) == Lines::Wrapped {
        return None;
    }
    let mut depth = 0_isize;
    let mut pairs = lines.iter().zip(lines.iter().skip(1));
    let doubtful = pairs.find(|(line, next)| {
        let (text, next) = (line.text(), next.text());
        depth += text.matches('(').count() as isize - text.matches(')').count() as isize;
        let is_open = text.ends_with(OPERATORS) || text.ends_with(SIGNS) || text.ends_with(':');
        let goes_on = next.starts_with(OPERATORS) || next.starts_with(':');
        !(line.continued || depth > 0 || is_open || goes_on || framed && next.starts_with(SIGNS))
    });
    doubtful.map(|(_, next)| next.number)
}

/// Whether they hold only decimal digits, and what may stand between groups of those.
pub fn are_digits(lines: &[TextLine]) -> bool {
    let plain = |c: char| c.is_ascii_digit() || is_space(c) || matches!(c, '_' | ',');
    lines.iter().all(|line| line.text().chars().all(plain))
}

/// Whether it is `0x` and digits, with no later line that a list could hold instead.
fn is_wrapped_hex(lines: &[TextLine]) -> bool {
    let mut lines = lines.iter().map(TextLine::text);
    let first = lines.next().and_then(|first| first.strip_prefix("0x"));
    first.is_some_and(|digits| digits.len() >= WRAP_WIDTHS.start && is_hex(digits))
        && lines.clone().all(is_hex)
        && !lines.all(is_decimal)
}

/// Classifies lines of digits. `ecverify --number` and the web page never join lines that this
/// calls [`Lines::Apart`].
pub fn classify(lines: &[TextLine], framed: bool) -> Lines {
    let [first, .., last] = lines else {
        return Lines::Apart;
    };
    let text = || Vec::from_iter(lines.iter().map(TextLine::text)).join("\n");
    let is_row = |text: &str| groups::doubt(text, 10, Surroundings::Frame).is_some();
    let are_rows = || !framed && is_row(first.text()) && is_row(&text());
    if !has_one_width(lines, framed) || !are_digits(lines) || are_rows() {
        return Lines::Apart;
    }
    let digits = |line: &TextLine| line.text().replace(|c: char| !c.is_ascii_digit(), "");
    let runs = Vec::from_iter(lines.iter().map(digits));
    let (count, width) = (runs.len(), runs[runs.len() - 2].len());
    let padded = runs[1..].iter().any(|run| run.starts_with('0'));
    let primes = runs.iter().take(16).filter(|run| seems_prime(run)).count();
    let ends_short = last.text().len() < first.text().len();
    let is_short_end = ends_short && (count > 2 || width >= SCREEN_WIDTH);
    if runs[0].starts_with('0') && !framed
        || !padded && (2 * primes > count.min(16) || count > MAX_UNPADDED && !is_short_end)
    {
        return Lines::Apart;
    }
    let joined = runs.concat();
    let is_labelled = framed && (width >= WRAP_WIDTHS.start || runs[0].len() == width);
    let is_wrapped = padded || is_labelled || is_short_end || seems_prime(&joined);
    let is_listed = looks_like_list(runs.iter().map(String::as_str));
    let is_hex = is_decimal(first.text()) && groups::may_be_hex(&joined, width);
    // A composite may be wrapped too: at an editor's width, or with no small factor as RSA's.
    let has_even = runs.iter().any(|run| run.ends_with(EVEN));
    let is_usual = has_even && matches!(width, 64 | 70 | 72 | 76 | 80);
    let has_sign = has_even || ends_short || width >= SCREEN_WIDTH;
    match (is_wrapped, is_listed) {
        (true, false) if !is_hex => Lines::Wrapped,
        _ if is_wrapped || framed => Lines::Either,
        (_, false) if is_usual || has_sign && lacks_small_factors(&joined, 10) => Lines::Either,
        _ => Lines::Apart,
    }
}

/// Whether two or more lines have one width, but for a shorter last one.
fn has_one_width(lines: &[TextLine], framed: bool) -> bool {
    let (full, last) = (&lines[..lines.len() - 1], &lines[lines.len() - 1]);
    let width = |line: &TextLine| line.text().chars().count();
    // A label may take the place of some digits in the first line.
    let full = &full[usize::from(framed && full.len() > 1)..];
    let usual = width(&full[0]);
    // A line that is wrapped inside groups may lose a separator at either end.
    let slack = if is_decimal(lines[0].text()) { 0 } else { 3 };
    let regular = full.iter().all(|line| width(line).abs_diff(usual) <= slack)
        && width(last) <= usual + slack;
    match framed {
        true if lines[0].whole.len() + 3 < usual => false,
        true if regular => usual >= MIN_FRAMED_WIDTH,
        true => full.iter().all(|line| width(line) >= WRAP_WIDTHS.start),
        false => regular && WRAP_WIDTHS.contains(&usual),
    }
}
