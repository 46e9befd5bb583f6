//! The decimal number of `--number`, as people paste it.

use rug::{Integer, integer::IsPrime};

/// Reads digits that may be wrapped and grouped, with comment lines, `N =` and a final `;`.
pub fn parse(text: &str) -> Result<Integer, String> {
    let is_comment = |line: &str| ["#", "//", r"\\"].iter().any(|mark| line.starts_with(mark));
    let lines = text.trim_start_matches('\u{feff}').split(['\n', '\r']).map(str::trim);
    let lines = Vec::from_iter(lines.filter(|line| !line.is_empty() && !is_comment(line)));
    let text = lines.join("\n").replace("\\\n", "").replace('_', "");
    // A label or a `;` speaks for one number, which may then have short lines.
    let framed = text.contains(['=', ';']);
    let text = text.trim_end_matches([';', '\\']).trim();
    let lines = Vec::from_iter(text.lines().filter(|line| line.contains(char::is_numeric)));
    let text = match text.split_once('=') {
        Some((name, value)) if name.chars().all(|c| c.is_alphabetic() || c == ' ') => value.trim(),
        _ => text,
    };
    let narrow = text.lines().rev().skip(1).any(|line| line.len() < if framed { 5 } else { 16 });
    // Thousands may be wrapped anywhere, even within a group.
    let text = &text.replace('\n', if text.contains(',') && !narrow { "" } else { " " });
    let pieces = Vec::from_iter(text.split(',').flat_map(str::split_whitespace));
    let digits = pieces.concat();
    if digits.contains(['.', '…']) {
        Err("a number that is rounded or shortened has lost digits: give all of them".into())
    } else if !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        Err("expected decimal digits (`ecprove eval` gives those of a formula)".into())
    } else if may_be_a_list(text, &pieces, narrow) || may_be_apart(&lines, framed) {
        let readings = format!("a list ({:.40}) or one number ({digits:.40})", pieces.join(", "));
        Err(format!("this may be {readings}: give one member of the list, or join the digits"))
    } else {
        digits.parse().or(Err("there are no digits".into()))
    }
}

/// Whether these runs of digits could be numbers in their own right. The groups or lines of one number
/// are regular, and a later one starts with 0, or else they are many or wide and few are primes.
fn may_be_a_list(text: &str, pieces: &[&str], narrow: bool) -> bool {
    let [first, inner @ .., last] = pieces else { return false };
    let width = inner.first().map_or(first.len().max(3), |piece| piece.len());
    let regular = inner.iter().all(|piece| piece.len() == width)
        && (3.max(first.len()).max(last.len()) <= width)
        && (!text.contains(',') || (width, last.len()) == (3, 3) && !text.contains(' '));
    let padded = pieces.iter().any(|piece| piece.starts_with('0'));
    let short = width < 16 && (narrow || pieces.len() == 2);
    !regular || first.starts_with('0') || !padded && (short || are_mostly_prime(pieces))
}

/// Whether these lines could each be a number, as `ecprove batch` would take them, or one line could
/// be a row or hexadecimal words. A line that starts with 0, a short last line or a prime rules it out.
fn may_be_apart(lines: &[&str], framed: bool) -> bool {
    let runs = Vec::from_iter(lines.iter().map(|line| line.replace(|c: char| !c.is_numeric(), "")));
    let is_prime = || lines.len() <= 64 && are_mostly_prime(&[runs.concat()]);
    let Some((last, full @ [first, ..])) = lines.split_last() else {
        let words = lines.iter().flat_map(|it| it.split(|c: char| c == '=' || c.is_whitespace()));
        let groups = Vec::from_iter(words.filter(|word| word.starts_with(char::is_numeric)));
        let size = groups.iter().map(|group| group.len()).max().unwrap_or(0);
        let padded = groups.iter().any(|group| group.starts_with('0')) && size % 8 != 0;
        return groups.len() > 1 && size > 3 && !padded && !is_prime();
    };
    // A label may lengthen the first line, and a line of groups may lose a separator at either end.
    let full = &full[usize::from(framed && full.len() > 1)..];
    let (width, slack) = (full[0].len(), if runs[0].len() == first.len() { 0 } else { 3 });
    let even = full.iter().all(|line| line.len().abs_diff(width) <= slack)
        && last.len() <= width + slack
        && (if framed { 5 } else { 16 }..=1024).contains(&width);
    let ends_short = last.len() < first.len() && (runs.len() > 2 || runs[0].len() >= 50);
    let labelled = framed && (width >= 16 || runs[0].len() == runs[1].len());
    let padded = runs[1..].iter().any(|run| run.len() > 1 && run.starts_with('0'));
    let listed = || are_mostly_prime(&runs[..runs.len().min(16)]);
    first.len() + slack < width
        || !padded && (!even || listed() || !(labelled || ends_short || is_prime()))
}

fn are_mostly_prime(runs: &[impl AsRef<str>]) -> bool {
    let numbers = runs.iter().flat_map(|run| run.as_ref().parse::<Integer>());
    2 * numbers.filter(|number| number.is_probably_prime(1) != IsPrime::No).count() > runs.len()
}
