//! The lines above the numbers: titles, the names of columns, and the headers of other tools.

use super::comment::{CELL_ERROR, is_prose};
use super::entry::{is_entry, split_label};
use super::expression::{is_date, parses};
use super::fault::at_line;
use super::grammar::Grammar;
use super::text::{has_digit, is_hex};
use crate::Error;

/// The name of the column that a table is about.
pub static SUBJECT: Grammar = Grammar::new(
    r"(?i)^(primes?|prime[\ _]number|probable[\ _]prime|prp|numbers?|value|candidate|expression
      |formula|description|a\(n\)|modulus|decimal|input)$",
);
/// A name that the column of numbers may have, though it is not enough to choose that column.
pub static PROMISING: Grammar =
    Grammar::new(r"(^|[^a-zA-Z])(?i:primes?|prp)([^a-zA-Z]|$) | ^[A-Z]_?\(?[np]\)?$ | \^[np]");
/// The name of a column that only describes the numbers, such as their index or length.
pub static BOOKKEEPING: Grammar = Grammar::new(
    r"(?i)^\#$|(^|[^a-z])(index|idx|rank|id|no|nr|row|line|position|digits|bits|size|length|count
      |exponent|year|date|time|who|offset|gap|base|total)([^a-z]|$)",
);
pub static CAPTION: Grammar = Grammar::new(
    r"(?i)^((table|list|page|part|appendix|chapter|section)\s+(\d{1,3}\b|\D)|rfc\s
      |(top|first)\s+\S+\s+\pL)",
);
/// A line that only draws or closes a table.
pub static RULE: Grammar = Grammar::new(
    r"^([-=_+|:~`─═│┼\s]{3,} | [-,;]{2,} | (?i:end\.)
      | \\(hline|centering|[a-z]+rule|caption\{.*|(begin|end|label)(\{[^}]*\}+|\[\w*\])+))$",
);
pub static YEAR: Grammar = Grammar::new(r"^(1[4-9]|2[01])\d\d$");
/// The header of a sieve or a script, wherever it stands.
pub static SIEVE: Grammar = Grammar::new(
    r"ABC.*\$a | \d:[A-Z]: | ^(ABC[D2Z]?|CPAP|DECIMAL|SCRIPT|SCRIPTFILE)(\s*$|\s+\S*\d)",
);
/// What other tools put above their rows: a word in capitals with any values, a setting, or a section.
static KEYWORD: Grammar =
    Grammar::new(r"^([A-Z]{3,}(\s+\(?\d\S*)*$ | \w+\s*= | [\w\ ]+=[\d\s,_;]*$ | \[\pL.*\]$)");
/// The parts of a title that only mention a number: in brackets, or after a preposition. Such a
/// number is not one to prove.
static ASIDE: Grammar = Grammar::new(
    r"(?i)(^|\s)\([^)]*\s[^)]*\) | \b(top|first)\s+\S+\s+\pL | \b(of|to|from|below|above|near|after
      |before|and|than|between|under|over|upto|through|until|around|for|dividing|mod|modulo|version)\s+\S+(\s[-+]\s\S+)*",
);
/// A short or round number, a power or a span, none of which is a candidate.
static MEASURE: Grammar = Grammar::new(r"^(\d{1,4}|[\d,_]*0|\d+\^\d+|\d{4}[-–]\d+|\d+[-–]\d+0)$");
/// Long digits, or a row's cells.
static CELLS: Grammar =
    Grammar::new(r#"^(0x)?[[:xdigit:]]{8,}$ | ^[\d,_]+$ | [,;|&]"?[(\d] | \d"?[,;|]"?\pL"#);
/// A cell of digits, and whether another follows; an odd number that ends the line; or a formula.
static ROW: Grammar = Grammar::new(
    r#"(?:^|\D[,;|&\t]|[,;|\s]\s) \s*"?(\d+)"?\s* (?:$|([,;|\t]|\s\s)\s*\S) | \s(\d+[1379])$
       | \^\d+\s[-+]\s\d"#,
);

pub const SIEVED: &str = "this looks like some tool's keyword, or the header of a sieve or a SCRIPT, \
     so the lines below it may not be numbers in themselves: start it with # if it is a title, or \
     give an ABC or NewPGen header alone on its line";
pub const TEMPLATE: &str = "this formula has a variable, so the lines below could be its values or \
     numbers in themselves: put `ABC` before it and write the variable as $a, or give `column` 1";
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

/// Whether a title has such a formula, and does not say that the numbers are of that form.
pub fn names_formula(title: &str) -> bool {
    let is_formula = |word: &str| word.contains(['^', '!', '#', '*']) && has_variable(word);
    title.split(' ').any(is_formula) && !title.contains("of the form")
}

/// Why this line, which is no number, may change the meaning of those below it.
pub fn tool_header(line: &str) -> Option<&'static str> {
    if has_variable(line) && !is_prose(line) && !line.ends_with("a(n)") {
        return Some(TEMPLATE);
    } else if line.contains('=') && is_hex(split_label(line).1) && is_prose(split_label(line).1) {
        return Some("a hexadecimal number needs 0x before it");
    }
    let is_name = is_known_name(line.trim_end_matches('S')) && !line.contains('=');
    let is_harmless = is_name || line.starts_with("sep=") || CAPTION.matches(line);
    let is_keyword = KEYWORD.matches(line) && is_prose(line) && !is_harmless;
    (is_keyword || SIEVE.matches(line)).then_some(SIEVED)
}

/// Whether the line is prose that gives no number to prove, such as `Primes below 10^9 (Gödel,
/// 1931)`.
pub fn is_title(line: &str) -> bool {
    static WORDS: Grammar = Grammar::new(r#"^[("]*([^("\pN]|\d+[-\ ](bit|digit))"#);
    if has_digit(line) && !(WORDS.matches(line) && is_prose(line) && !is_entry(line)) {
        return is_date(line);
    }
    !offers_number(line) && !CELL_ERROR.matches(line) && tool_header(line).is_none()
}

/// Whether a line of words may be a table's row, or give a number to prove.
pub fn offers_number(line: &str) -> bool {
    let is_offered = |word: &str| {
        let word = word.trim_matches(['"', '\'', '.', ',', ';', ':']);
        let bare = word.trim_matches(['(', ')']);
        !MEASURE.matches(bare) && (CELLS.matches(bare) || (has_digit(word) && parses(word)))
    };
    let rest = ASIDE.regex().replace_all(line, " ");
    let is_row = |parts: [&str; 3]| !YEAR.matches(&parts.concat()) && !CAPTION.matches(line);
    rest.split_whitespace().any(is_offered) || ROW.parts(&rest).is_some_and(is_row)
}

/// Refuses the first of these lines, each with its number, that is no title.
pub fn require_titles<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>) -> Result<(), Error> {
    let refusal = |(line, text)| Err(at_line(line, tool_header(text).unwrap_or(NO_TITLE)));
    lines.find(|line| !is_title(line.1)).map_or(Ok(()), refusal)
}
