//! Where a line's comment starts. `#` is also a primorial, and `//` is also Python's division.

use super::expression::parses;
use super::grammar::Grammar;
use super::text::{is_space, trim};

/// A line or cell that starts with what a spreadsheet or a data frame saves for no value.
pub static CELL_ERROR: Grammar =
    Grammar::new(r"^(\#(N/?[AV]\b|[A-Z/0]+[!?]|\#\#+\ ?[,;|\t])|(?i:nan|inf|null)$)");

/// The offset of the comment in `line`, or its length if it has none.
pub fn start(line: &str) -> usize {
    let indent = line.len() - line.trim_start_matches(is_space).len();
    let python = line.find("**").unwrap_or(line.len());
    let mut marks = marks(line, indent).peekable();
    while let Some(at) = marks.next() {
        let end = marks.peek().map_or(line.len(), |&next| next);
        let may_divide = at > indent && line[at..].starts_with("//");
        if !may_divide || is_remark(&line[..at], &line[at + 2..end], python < at) {
            return at;
        }
    }
    line.len()
}

/// The offsets of the marks that may start a comment.
fn marks(line: &str, indent: usize) -> impl Iterator<Item = usize> {
    let last_quote = line.rfind('"').unwrap_or(0);
    let (mut quoted, mut resume) = (false, 0);
    let signs = line.match_indices(['#', '/', '\\', '"']);
    signs.filter_map(move |(at, sign)| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        let has_word = || after.trim_start().starts_with(char::is_alphabetic);
        quoted ^= sign == "\"" && (quoted || at < last_quote);
        let is_mark = match sign {
            _ if sign == "\"" || quoted || at < resume => false,
            "#" if CELL_ERROR.matches(&line[at..]) || after.starts_with([',', ';']) => false,
            // After a number, # is a primorial unless it stands apart and a word follows.
            "#" => at == indent || (before.ends_with(is_space) && has_word()),
            // A web address is no comment.
            _ => after.starts_with(sign) && !(sign == "/" && before.ends_with(':')),
        };
        resume = if is_mark { at + 2 } else { resume };
        is_mark.then_some(at)
    })
}

/// Whether what stands `after` a `//` is a remark, and not a divisor.
fn is_remark(before: &str, after: &str, is_python: bool) -> bool {
    static VALUE: Grammar = Grammar::new(r"^[^\pL\pN]*(\pN|[\w.]+[(\[{])");
    // What may follow a number at the start of a comment, and cannot follow a divisor.
    static UNIT: Grammar = Grammar::new(r"^\PL*(digit|decimal|bit|(th|st|nd|rd)\s)");
    let remark = trim(after);
    let spaced = before.ends_with(is_space) && after.starts_with(is_space);
    let is_dividend = before.trim_end().ends_with(')') || is_python;
    match (is_prose(remark), VALUE.matches(remark)) {
        _ if !remark.contains(char::is_alphanumeric) => true,
        (true, false) => true,
        (true, true) => spaced && (!is_dividend || UNIT.matches(remark)),
        // A name such as p25, but not one such as M127, which has a value.
        (false, false) => spaced && !is_dividend && !parses(remark),
        (false, true) => false,
    }
}

/// Whether `text` has a word that could be no part of a formula.
pub fn is_prose(text: &str) -> bool {
    static WORD: Grammar = Grammar::new(r"\\?[\pL\pN_.]+[(\[{]?");
    static LETTERS: Grammar = Grammar::new(r"[a-zA-Z]{2} | [\pL--[[:ascii:]Φˆ]]");
    static SYNTAX: Grammar = Grammar::new(r"^\\ | ^0[xX] | ^div$ | [(\[{]$");
    let is_word = |word: &str| LETTERS.matches(word) && !SYNTAX.matches(word);
    let mut words = WORD.regex().find_iter(text);
    text.contains(char::is_alphabetic) && words.any(|word| is_word(word.as_str()))
}
