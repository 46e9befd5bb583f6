//! The lines above the numbers: titles, the names of columns, and the headers of other tools.

use super::comment::{CELL_ERROR, is_prose};
use super::entry::is_entry;
use super::expression::{is_date, parses};
use super::fault::at_line;
use super::grammar::Grammar;
use super::text::has_digit;
use crate::Error;

/// The name of the column that a table is about.
pub static SUBJECT: Grammar = Grammar::new(
    r"(?i)^(primes?|prime[\ _]number|probable[\ _]prime|prp|numbers?|value|candidate|expression
      |formula|description|a\(n\)|modulus|decimal|input)$",
);
pub static SAYS_PRIME: Grammar = Grammar::new(r"(?i)(^|[^a-z])(primes?|prp)([^a-z]|$)");
/// The name of a column that only says something about the subject.
pub static BOOKKEEPING: Grammar = Grammar::new(
    r"(?i)^\#$|(^|[^a-z])(index|idx|rank|id|no|nr|row|line|position|digits|bits|size|length|count
      |exponent|year|date|time|who|offset|gap|base|total|sum|average|mean)([^a-z]|$)",
);
pub static CAPTION: Grammar =
    Grammar::new(r"(?i)^(table|list|top|first|page|part|appendix|chapter|section|version)\s");
/// A line that only draws part of a table.
pub static RULE: Grammar =
    Grammar::new(r"^([-=_+|:*~─═│┼\s]+|\\(hline|toprule|midrule|bottomrule|(begin|end)\{.*))$");
pub static YEAR: Grammar = Grammar::new(r"^(1[4-9]|2[01])\d\d$");
/// The header of a sieve or a script, wherever it stands.
pub static SIEVE: Grammar = Grammar::new(
    r"ABC.*\$a | \d:[A-Z]: | ^(ABC[D2Z]?|CPAP|DECIMAL|SCRIPT|SCRIPTFILE)(\s*$|\s+\S*\d)",
);
/// What other tools put above their rows: a word in capitals with values, a setting, or a section.
static KEYWORD: Grammar =
    Grammar::new(r"^([A-Z]{3,}\s+\S*\d\S*(\s+\S*\d\S*)*$|\w+\s*=|\[\pL.*\]$)");
/// A title says something about a number in brackets or after a preposition, and does not offer it.
static ASIDE: Grammar = Grammar::new(
    r"(?i)(^|\s)\([^)]*\) | \b(of|to|from|below|above|near|after|before|and|than|between|under|over
      |upto|through|until|around|for|dividing|mod|modulo|top|first|version)\s+\S+",
);
/// A short or round number, a power or a span of years, none of which is a candidate.
static MEASURE: Grammar = Grammar::new(r"^(\d{1,4}|[\d,_]*0|\d+\^\d+|\d{4}[-–]\d+)$");
/// Long digits, or a row's cells.
static CELLS: Grammar =
    Grammar::new(r#"^(0x)?[[:xdigit:]]{8,}$ | ^[\d,_]+$ | [,;|&]"?[(\d] | \d"?[,;|]"?\pL"#);

pub const SIEVED: &str = "this looks like the header of a sieve or a SCRIPT, so the lines below \
     it may not be numbers in themselves: give an ABC or NewPGen header alone on its line, or \
     start this line with #";
pub const TEMPLATE: &str = "this formula has a variable, so the lines below could be its values or \
     numbers in themselves: put `ABC` before it and write the variable as $a, or give --column 1";
pub const NO_TITLE: &str = "this line could be a title, or hold a number to prove: start it with \
     #, or give the number alone";

/// Whether it is what columns of numbers are often called.
pub fn is_known_name(name: &str) -> bool {
    SUBJECT.matches(name) || BOOKKEEPING.matches(name) || (name.len() <= 1 && !has_digit(name))
}

/// Whether it is a formula in a letter, such as `3*2^n+1` or `Phi(n,2)`.
pub fn has_variable(text: &str) -> bool {
    static LETTER: Grammar = Grammar::new(r"(^|\PL)[a-hj-z]($|[^\pL(])");
    text.contains(['^', '!', '#', '*', '(']) && LETTER.matches(text) && !is_entry(text)
}

/// Why this line, which is no number, may change the meaning of those below it.
pub fn tool_header(line: &str) -> Option<&'static str> {
    let is_harmless = line.starts_with("sep=") || CAPTION.matches(line) || SAYS_PRIME.matches(line);
    if has_variable(line) && !is_prose(line) && !line.ends_with("a(n)") {
        Some(TEMPLATE)
    } else {
        let is_keyword = KEYWORD.matches(line) && is_prose(line) && !is_harmless;
        (is_keyword || SIEVE.matches(line)).then_some(SIEVED)
    }
}

/// Whether it is words, in which no number is offered: as in `Primes below 10^9 (Gödel, 1931)`.
pub fn is_title(line: &str) -> bool {
    let start = line.trim_start_matches(['(', '"']);
    let is_words = || !start.starts_with(char::is_numeric) && is_prose(line) && !is_entry(line);
    if has_digit(line) && !is_words() {
        return is_date(line);
    }
    !offers_number(line) && !CELL_ERROR.matches(line) && tool_header(line).is_none()
}

/// Whether a line of words may be a table's row, or give a number to prove.
pub fn offers_number(line: &str) -> bool {
    static ROW: Grammar =
        Grammar::new(r#"(?:^|^\S+\s|\D[,;|&\t]|\s\s) \s*"?(\d+)"?\s* (?:$|([,;|\t]|\s\s)\s*\S)"#);
    let is_offered = |word: &str| {
        let word = word.trim_matches(['"', '\'', '.', ',', ';', ':']);
        !MEASURE.matches(word) && (CELLS.matches(word) || (has_digit(word) && parses(word)))
    };
    let rest = ASIDE.regex().replace_all(line, " ");
    let is_row = |[number, next]: [&str; 2]| !YEAR.matches(number) || !next.is_empty();
    let has_quoted_cell = rest.contains("\", \"") && rest.contains('^');
    has_quoted_cell
        || rest.split_whitespace().any(is_offered)
        || ROW.parts(&rest).is_some_and(is_row) && !CAPTION.matches(line)
}

/// Refuses the first of these lines, each with its number, that is no title.
pub fn require_titles<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>) -> Result<(), Error> {
    match lines.find(|(_, text)| !is_title(text)) {
        Some((line, text)) => Err(at_line(line, tool_header(text).unwrap_or(NO_TITLE))),
        None => Ok(()),
    }
}
