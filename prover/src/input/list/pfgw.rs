//! The output of PFGW and LLR, and the notation of PFGW's files.

use regex::Captures;

use super::item::{Item, List};
use super::record::{ListRecord, count_titles};
use crate::Error;
use crate::input::entry::is_entry;
use crate::input::fault::at_line;
use crate::input::grammar::Grammar;
use crate::input::reading::Reading;

/// A number, which `openssl prime` gives in two bases; a verb, any qualifiers, and a verdict.
static RESULT: Grammar = Grammar::new(
    r"^(?:[\dA-F]+\ \((\d+)\) | (.*?\d.*?)) \s+(?:is|has|trivially|factors|may\ be)\s
      (?i:\PL|a|not?|small|base|probabl[ey]|proven|strong|s|fermat|and|lucas|frobenius|bpsw
        |vrba|reix|trivially)*
      (?i:prime|prp|composite|factors?)\b",
);
/// Their other lines: one without a digit, progress, or a report of what they are doing.
static MESSAGE: Grammar = Grammar::new(
    r"^\D*$ | ,\ (bit:|iteration)\s | ^[\[*\s]*(?i:PFGW|LLR|primality|running|calling|PRP:|F:|N[-+]1
      |output|recognized|switching|factoring|special|generic|resuming|trial|proof|reading|prime_
      |starting|using|base|V1|candidate|iter|warning|error|sieve|CPU|(mon|tue|wed|thu|fri|sat|sun)\s)",
);
/// In pfgw.log, a line such as `- Twin -` says how the numbers above it are related.
static RELATION: Grammar =
    Grammar::new(r"^-\ .*(Twin|SG|Sophie|CC|Lucky|L[PM]|Triplet|Quad|Complete).*\ -$");
/// Only PFGW and LLR print these.
static SIGNATURE: Grammar =
    Grammar::new(r"PRP! | RES64 | \ds\+\d | PFGW | Time\ :\ \d | \(trial\ div");

pub const TOWER: &str = "PFGW reads a^b^c as (a^b)^c, and others as a^(b^c): put in the brackets";
const MIXED: &str = "this number has no result beside it, as others in the file have: it could \
     be part of a line that was wrapped. Join the line, or list the numbers alone";
const STRAY: &str = "this line is neither a result nor a message of PFGW or LLR";
const UNEQUAL: &str = "the formula on this line does not have the value beside it";

/// Every number that has a result, whatever the result says; or every number of a pfgw.log.
pub fn read<'a>(records: &[ListRecord<'a>]) -> Result<Option<List<'a>>, Error> {
    let body = &records[count_titles(records)..];
    let count = |holds: fn(&str) -> bool| body.iter().filter(|line| holds(&line.text)).count();
    let results = count(|line| tested(line).is_some());
    let relations = count(|line| RELATION.matches(line));
    let is_log = relations > 0 && relations + count(|n| is_entry(&translated(n))) == body.len();
    let signed = is_log || results > 0 && records.iter().any(|line| SIGNATURE.matches(&line.text));
    if !signed && 2 * results <= body.len() {
        return Ok(None);
    }
    let mut items = Vec::new();
    for record in body.iter().filter(|line| !RELATION.matches(&line.text)) {
        let (line, text) = (record.line, &*record.text);
        let value = |text: &str| Reading::new(text).ok().map(|reading| reading.n);
        items.push(match tested(text).or(is_log.then_some((text, None))) {
            Some((n, _)) if signed && has_tower(n) => Item::doubtful(record, TOWER),
            Some((n, Some(digits))) if value(n) != value(digits) => Item::doubtful(record, UNEQUAL),
            Some((n, _)) if signed => Item::new(line, translated(n)),
            Some((n, _)) => Item::new(line, n.to_owned()),
            None if is_entry(text) && !text.contains(':') => return Err(at_line(line, MIXED)),
            None if signed && MESSAGE.matches(text) => continue,
            None => Item::doubtful(record, STRAY),
        });
    }
    let passed = records.len() - items.len();
    Ok(Some(List::new("the results of PFGW or LLR", passed, items)))
}

/// The number, if this line gives a result for one; and its digits, where they follow a formula.
fn tested(line: &str) -> Option<(&str, Option<&str>)> {
    let number = RESULT.parts::<2>(line)?.into_iter().max()?;
    let is_number = |text: &str| text.contains("...") || is_entry(&translated(text));
    match number.split_once(" = ") {
        Some((formula, digits)) if is_entry(formula) => Some((formula, Some(digits))),
        _ => is_number(number).then_some((number, None)),
    }
}

/// PFGW's expression, with `*` for its point, and in names that have only one meaning.
pub fn translated(expression: &str) -> String {
    // With a second argument, U and V are not PFGW's.
    static CALL: Grammar = Grammar::new(r"\.+ | \b(?i:([FUVp]|nextprime)\(([^(),]*,)?)");
    let meaning = |call: &Captures| match &*call[0].to_lowercase() {
        "." => "*".to_owned(),
        "f(" => "fibonacci(".into(),
        "u(" | "v(" => format!("prim{}", call[0].to_uppercase()),
        "p(" => "prime(".into(),
        "nextprime(" => "next_prime(".into(),
        _ => call[0].into(),
    };
    CALL.regex().replace_all(expression, meaning).into()
}

/// Whether one `^` follows the exponent of another, with no brackets to say which comes first.
pub fn has_tower(expression: &str) -> bool {
    // For each open bracket, whether an exponent is being read.
    let (mut outer, mut raised) = (Vec::new(), false);
    for c in expression.chars() {
        match c {
            '^' if raised => return true,
            '^' => raised = true,
            '(' => outer.push(std::mem::take(&mut raised)),
            ')' => raised = outer.pop().unwrap_or(false),
            '+' | '-' | '*' | '/' | ',' | '&' | '|' => raised = false,
            _ => {}
        }
    }
    false
}
