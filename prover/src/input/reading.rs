//! One number, as it was read.

use ecprove_schema::MAX_BITS;
use rug::Integer;

use super::entry::NumberEntry;
use super::expression::{Evaluation, HintCollector, TOO_LARGE, Value, parses, run};
use super::fault::Fault;
use super::text::{SIGNS, trim};
use super::{parameters, unread};
use crate::describe::sized;
use crate::{Error, Hints};

/// A spreadsheet keeps so many digits of a number, and turns the rest to zeros.
const SPREADSHEET_DIGITS: usize = 15;

const ROUNDED: &str = "has only zeros after its 15th digit: has a spreadsheet rounded it?";
const EITHER: &str = "// could divide here or start a comment: write / to divide, or start the \
     comment with a word";

pub struct Reading {
    pub n: Integer,
    collector: HintCollector,
    /// For the end of a verdict: such as `, reading F as a Fibonacci number`, or nothing.
    pub naming: String,
    /// How the text was taken, where the user may not expect it.
    pub remark: Option<String>,
    /// Why it may not be the number that was meant.
    pub warning: Option<String>,
}

impl Reading {
    /// All of `text`, as one number.
    pub fn new(text: &str) -> Result<Self, Error> {
        unread::refuse(text)?;
        let Some(parameters) = parameters::read(text)? else {
            return Self::of_entry(&NumberEntry::new(text, None)?);
        };
        let (prime, remark) = parameters.only_prime()?;
        Ok(Self {
            remark: Some(remark),
            ..Self::of_entry(&NumberEntry::new(&prime.text, None)?)?
        })
    }

    pub(super) fn of_entry(entry: &NumberEntry) -> Result<Self, Error> {
        let (value, collector, naming) = evaluate(entry)?;
        let refusal = |reason| Err(entry.explain(Fault::new(0, reason)));
        let n = match value {
            Value::Rational(n) if n.significant_bits() <= MAX_BITS => n,
            Value::Rational(_) => return refusal(TOO_LARGE),
            _ => return refusal("the value is irrational: did you mean its norm(...)?"),
        };
        let lines = entry.wrapped_lines();
        let remark = lines.map(|lines| format!("reading {lines} lines of digits as one number"));
        let is_round = entry.is_digits() && n.is_divisible_u(10);
        let digits = if is_round { n.to_string() } else { "".into() };
        let lost = digits.get(SPREADSHEET_DIGITS..).unwrap_or_default();
        let is_rounded = !lost.is_empty() && lost.bytes().all(|digit| digit == b'0');
        Ok(Self {
            warning: is_rounded.then(|| format!("{} {ROUNDED}", sized(&n))),
            naming,
            collector,
            n,
            remark,
        })
    }

    pub fn with_hints(self) -> (Integer, Hints) {
        let hints = self.collector.hints(&self.n);
        (self.n, hints)
    }
}

/// The integer or quadratic integer that `text` stands for.
pub fn value(text: &str) -> Result<Value, Error> {
    Ok(evaluate(&NumberEntry::new(text, None)?)?.0)
}

/// Evaluates an entry. A `//` that is left in its text must either be clearly a division, or start
/// a comment that repeats the number.
fn evaluate(entry: &NumberEntry) -> Result<Evaluation, Error> {
    let text = entry.text();
    let run = |text| run(text, entry.named);
    let Some((left, right)) = text.split_once("//") else {
        return run(&text).map_err(|fault| entry.explain(fault));
    };
    let repeated = || {
        let first = run(left).ok().filter(|_| left.ends_with([' ', '\t']))?;
        (run(right).ok()?.0 == first.0).then_some(first)
    };
    let is_either = |is_one| may_be_comment(left, right) || is_one && repeated().is_some();
    let outcome = match run(&text) {
        Ok(whole) if is_either(whole.0 == 1.into()) => Err(Fault::new(left.len(), EITHER)),
        Err(Fault { at, reason }) if at >= left.len() => repeated().ok_or_else(|| {
            let advice = "(// divides here; a comment starts with a word)";
            Fault::new(at, format!("{reason} {advice}"))
        }),
        outcome => outcome,
    };
    outcome.map_err(|fault| entry.explain(fault))
}

/// Whether the text before a `//` may be the whole number, although the division is exact.
fn may_be_comment(left: &str, right: &str) -> bool {
    let (is_python, is_apart) = (left.contains("**"), left.ends_with(char::is_whitespace));
    let mut depth = 0;
    let is_sum = trim(left).chars().any(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth == 0 && SIGNS.contains(&c)
    });
    let divides = match is_sum {
        true => is_python && !is_apart,
        false => is_python || !is_apart || trim(left).ends_with(')'),
    };
    !divides && trim(right) != "1" && parses(left)
}
