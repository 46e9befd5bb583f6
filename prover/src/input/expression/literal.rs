//! Numbers written out in digits.

use ecprove_schema::MAX_BITS;
use rug::Integer;

use super::operation::TOO_LARGE;
use crate::input::fault::Fault;
use crate::input::grammar::Grammar;
use crate::input::groups::{self, Surroundings};
use crate::input::text::{is_decimal, is_hex, is_space, offset_in, trim};

const ROUNDED: &str = "a number in scientific notation may have been rounded: give all its \
     digits, or an exact formula such as 123*10^43";
const POINT: &str = "a point may be a decimal point or mark thousands, or stand for times: give \
     the digits alone, or write * for times";
const FLOAT: &str = "this ends in .0, as a floating-point number does, so it may have been \
     rounded: save it as an integer, or remove the .0 if it is exact";
const COLONS: &str = "this could be bytes in hexadecimal, or a row's number and its value: write \
     0x and the digits without colons, or the value alone";
const BYTE: &str = "expected two hexadecimal digits after the colon";
pub const DATE: &str =
    "this could be a date or a formula: for a formula, put spaces around its signs";
pub const SHORTENED: &str = "the number is shortened with \"...\": give all its digits";

/// The value of a digit, which may be a full-width one.
pub fn digit(c: char, radix: u32) -> Option<u32> {
    match c {
        '０'..='９' => Some(u32::from(c) - u32::from('０')).filter(|&d| d < radix),
        _ => c.to_digit(radix),
    }
}

/// Reads the number that starts at `text[start]`, and returns where it ends.
///
/// `commas` says whether a comma may mark thousands here, and `around` what surrounds digits that
/// end at a given offset.
pub fn read(
    text: &str,
    start: usize,
    commas: bool,
    around: impl FnOnce(usize) -> Surroundings,
) -> Result<(Integer, usize), Fault> {
    let rest = &text[start..];
    let (body, radix) = match rest.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&rest[2..], 16),
        [b'0', b'o', b'0'..=b'7', ..] => (&rest[2..], 8),
        [b'0', b'b', b'0' | b'1', ..] => (&rest[2..], 2),
        _ => (rest, 10),
    };
    let is_digit = |c| digit(c, radix).is_some();
    if !body.starts_with(is_digit) {
        return Err(Fault::new(start, "0x needs hexadecimal digits after it"));
    }
    let is_separator = |c| is_space(c) || matches!(c, '_' | '\'' | '’') || (commas && c == ',');
    let length = body.find(|c| !is_digit(c) && !is_separator(c));
    let mut run = &body[..length.unwrap_or(body.len())];
    if body[run.len()..].starts_with("iv") {
        run = run.strip_suffix(" d").unwrap_or(run);
    }
    let run = run.trim_end_matches(is_separator);
    let end = text.len() - body.len() + run.len();
    let doubt = suffix_doubt(&text[end..]).map(String::from);
    match doubt.or_else(|| groups::doubt(run, radix, around(end))) {
        Some(reason) => Err(Fault::new(start, reason)),
        None => Ok((value(run, radix, start)?, end)),
    }
}

/// The number, if all of `text` is bytes in hexadecimal between colons, as OpenSSL prints them.
pub fn colon_hex(text: &str) -> Option<Result<Integer, Fault>> {
    let bytes = text.split(':').map(trim);
    let is_byte = |byte: &str| byte.len() == 2 && is_hex(byte);
    if !bytes.clone().next().is_some_and(is_byte) || !text.contains(':') {
        return None;
    }
    let is_row = text.len() <= 10 && bytes.clone().all(is_decimal) && !text.starts_with("00");
    Some(match bytes.clone().find(|byte| !is_byte(byte)) {
        Some(byte) => Err(Fault::new(offset_in(text, byte), BYTE)),
        None if is_row => Err(Fault::new(0, COLONS)),
        None => value(text, 16, 0),
    })
}

/// Whether it is such as 2024-01-31, 31/1/2024 or 31.01.2024.
pub fn is_date(text: &str) -> bool {
    static PARTS: Grammar = Grammar::new(r"^(\d{1,4})([-/.])(\d\d?)([-/.])(\d{1,4})$");
    let Some([a, mark, b, again, c]) = (text.len() <= 10).then(|| PARTS.parts(text)).flatten()
    else {
        return false;
    };
    let [a, b, c] = [a, b, c].map(|part| part.parse().unwrap_or(0_u16));
    let is_day = |x: u16, y: u16| x.max(y) <= 31 && (1..=12).contains(&x.min(y));
    let is_year = |year| (1400..2200).contains(&year);
    mark == again && (is_year(a) && is_day(b, c) && text.len() == 10 || is_year(c) && is_day(a, b))
}

fn value(run: &str, radix: u32, at: usize) -> Result<Integer, Fault> {
    let digits = run.chars().filter_map(|c| digit(c, radix));
    let digits = digits.skip_while(|&d| d == 0);
    let digits = digits.filter_map(|d| char::from_digit(d, radix));
    let digits: String = std::iter::once('0').chain(digits).collect();
    if (digits.len() as f64 - 2.0) * libm::log2(radix.into()) > f64::from(MAX_BITS) {
        return Err(Fault::new(at, TOO_LARGE));
    }
    Ok(Integer::from_str_radix(&digits, radix as i32).expect("only digits are left"))
}

/// Why digits that are followed by `after` may not be the whole number.
fn suffix_doubt(after: &str) -> Option<&'static str> {
    static EXPONENT: Grammar = Grammar::new(r"^(\.\d*)?\ *[eE][-+]*\d");
    match after {
        ".0" | ".00" => Some(FLOAT),
        _ if after.starts_with("..") => Some(SHORTENED),
        _ if after.starts_with(['.', ' ', 'e', 'E']) && EXPONENT.matches(after) => Some(ROUNDED),
        _ => after.starts_with('.').then_some(POINT),
    }
}
