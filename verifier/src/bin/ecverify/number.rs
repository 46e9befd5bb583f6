//! The decimal number of `--number`, as people paste it.

use rug::Integer;

/// Reads digits in any number of lines and groups, with comment lines, `N =` and a final `;`.
pub fn parse(text: &str) -> Result<Integer, &'static str> {
    let is_comment = |line: &str| ["#", "//", r"\\"].iter().any(|mark| line.starts_with(mark));
    let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    let lines = lines.filter(|line| !is_comment(line)).map(|line| line.trim_end_matches('\\'));
    let text: String = lines.flat_map(str::split_whitespace).collect();
    let text = match text.split_once('=') {
        Some((name, value)) if name.chars().all(char::is_alphabetic) => value,
        _ => &text,
    };
    let text = text.trim_end_matches(';');
    let digits = text.replace([',', '_'], "");
    if digits.contains(['.', '…']) {
        Err("a number that is rounded or shortened has lost digits: give all of them")
    } else if !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        Err("expected decimal digits (`ecprove eval` gives those of a formula)")
    } else if text.split(',').skip(1).any(|group| group.len() != 3) {
        Err("the commas do not mark thousands: is this a list?")
    } else {
        digits.parse().or(Err("there are no digits"))
    }
}
