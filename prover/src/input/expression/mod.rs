//! Numbers as formulas.

mod algebraic_factors;
mod dry_run;
mod functions;
mod hints;
mod latex;
mod literal;
mod names;
mod nearest_prime;
mod operation;
mod partitions;
mod sequence;
mod size;
mod syntax;
mod value;

use ecprove_schema::MAX_BITS;

use super::fault::Fault;
use crate::context::check_cancellation;
pub use hints::HintCollector;
pub use literal::is_date;
use operation::Operation;
pub use operation::TOO_LARGE;
pub use syntax::parse;
pub use value::{Value, log2};

/// Bounds the bits of all results together, and so the time and memory of one expression.
const MAX_WORK: f64 = 12.0 * MAX_BITS as f64;

/// A formula's value, the hints that it gives, and a remark on how each one-letter name in it was
/// read.
pub type Evaluation = (Value, HintCollector, String);

/// Whether `text` is a well-formed number or formula, with nothing around it. Nothing is computed.
pub fn parses(text: &str) -> bool {
    parse(text, false).is_ok()
}

/// `named` says whether a label or quotes stood around the text.
pub fn run(text: &str, named: bool) -> Result<Evaluation, Fault> {
    let program = parse(text, named)?;
    if let Some(at) = dry_run::find_too_large(&program) {
        return Err(Fault::new(at, TOO_LARGE));
    }
    let (mut stack, mut producers, mut naming) = (Vec::new(), Vec::new(), String::new());
    let (mut collector, mut work) = (HintCollector::default(), 0.0);
    for (at, operation) in program {
        check_cancellation();
        let fail = |reason| Fault::new(at, reason);
        let (value, producer) = match operation {
            Operation::Number(n) => (Value::Rational(n), None),
            Operation::Apply(function) => {
                let operands = stack.split_off(stack.len() - function.arity());
                let function = function.resolved(&operands).map_err(fail)?;
                if let Some(meaning) = function.meaning()
                    && let Some(&[letter, next, ..]) = text.as_bytes().get(at..)
                    && letter.is_ascii_alphabetic()
                    && !next.is_ascii_alphabetic()
                {
                    let name = format!(", reading {} as {meaning}", char::from(letter));
                    naming = naming.replace(&name, "") + &name;
                }
                collector.observe(function, &operands, &producers.split_off(stack.len()));
                (function.apply(operands).map_err(fail)?, Some(function))
            }
        };
        work += value.size();
        if work > MAX_WORK {
            return Err(fail("the expression has too many huge terms"));
        }
        stack.push(value);
        producers.push(producer);
    }
    let value = stack.pop().expect("an expression has a value");
    Ok((value, collector, naming))
}
