//! A dry run of an expression on estimated sizes, so that a huge one is refused at once.

use super::operation::{AmbiguousName, Function, Operation};
use super::size::{MAX_VALUE_BITS, bits};
use super::value::Value;

/// The dry run computes values up to this size, and estimates the size of the rest.
const CHEAP_BITS: f64 = 65_536.0;
/// A value of this size is too large as an exponent, and swamps one that is this much smaller.
const WORD: f64 = 64.0;

/// What the dry run knows of a value.
enum Known {
    Exactly(Value),
    /// Its size, which is at least a [`WORD`].
    About(f64),
    Nothing,
}

impl Known {
    fn about(size: Option<f64>) -> Self {
        let size = size.filter(|&size| size >= WORD);
        size.map_or(Self::Nothing, Self::About)
    }

    fn size(&self) -> Option<f64> {
        match self {
            Self::Exactly(value) => Some(value.size()),
            Self::About(size) => Some(*size),
            Self::Nothing => None,
        }
    }

    fn exact(&self) -> Option<Value> {
        match self {
            Self::Exactly(value) => Some(value.clone()),
            _ => None,
        }
    }
}

/// Runs a program without its costly operations, and returns the offset of one that is too large.
pub fn find_too_large(program: &[(usize, Operation)]) -> Option<usize> {
    let mut stack = Vec::new();
    for (at, operation) in program {
        let known = match operation {
            Operation::Number(n) => Known::Exactly(Value::Rational(n.clone())),
            Operation::Apply(function) => {
                let operands = stack.split_off(stack.len() - function.arity());
                match operands.iter().map(Known::exact).collect() {
                    Some(values) => cheaply(*function, values)?,
                    None => Known::about(roughly(*function, &operands)),
                }
            }
        };
        stack.push(match known.size() {
            Some(size) if size > MAX_VALUE_BITS => return Some(*at),
            Some(size) if size > CHEAP_BITS => Known::About(size),
            _ => known,
        });
    }
    None
}

/// Applies a function to exact operands, or estimates its result if that is costly. `None` ends the
/// dry run: at an error, or in a real quadratic field, where the size of a product is not the sum
/// of its factors' sizes.
fn cheaply(function: Function, operands: Vec<Value>) -> Option<Known> {
    // Resolving this name may take a long primality test, and both meanings have the same size.
    let function = match function {
        Function::Ambiguous(AmbiguousName::NextPrime) => Function::NextPrime,
        _ => function.resolved(&operands).ok()?,
    };
    let size = bits(function, &operands);
    match (function, &operands[..]) {
        _ if size > CHEAP_BITS => Some(Known::About(size)),
        (_, [Value::Rational(n)])
            if is_search(function) && n.is_positive() && operands[0].size() > WORD =>
        {
            Some(Known::About(operands[0].size()))
        }
        _ => {
            let value = function.apply(operands).ok();
            value.filter(|x| x.field() < Some(0)).map(Known::Exactly)
        }
    }
}

fn is_search(function: Function) -> bool {
    use Function::{Ambiguous, NextPrime, PreviousPrime, PrimeAbove, PrimeBelow};
    matches!(
        function,
        NextPrime | PreviousPrime | PrimeAbove | PrimeBelow | Ambiguous(AmbiguousName::NextPrime)
    )
}

/// The size of a result, one of whose operands is not known exactly.
fn roughly(function: Function, operands: &[Known]) -> Option<f64> {
    use Function as F;
    let (a, b) = (operands[0].size()?, operands[operands.len() - 1].size()?);
    if operands.iter().any(|x| x.exact() == Some(0.into())) {
        return None;
    }
    match (function, operands) {
        (F::Add | F::Subtract, _) => ((a - b).abs() >= WORD / 2.0).then(|| a.max(b)),
        (F::Multiply | F::Norm, _) => Some(a + b),
        (F::Divide, _) => Some(a - b),
        (F::Negate | F::WithDigits, _) => Some(a),
        _ if is_search(function) => Some(a),
        (F::Shift, [_, Known::Exactly(Value::Rational(n))]) => Some(a + n.to_f64()),
        (F::Shift, [_, Known::About(_)]) => Some(f64::INFINITY),
        (F::Power, [_, Known::Exactly(Value::Rational(n))]) => Some(a * n.to_f64()),
        (F::Power, [_, Known::About(_)]) => (a > 0.0).then_some(f64::INFINITY),
        (F::Factorial | F::Primorial | F::Repunit | F::Fibonacci | F::Lucas, _)
        | (F::PrimitiveFibonacci | F::PrimitiveLucas | F::Partitions | F::Ambiguous(_), _) => {
            Some(f64::INFINITY)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::super::syntax::parse;
    use super::find_too_large;

    #[test]
    fn a_dry_run_finds_what_is_too_large_and_nothing_else() {
        for (text, at) in [
            ("23000000#*23000000#", Some(9)),
            ("Phi(9699690*4,32)+9^9^9", Some(19)),
            ("(nextprime(10^30000)+1)^400", Some(23)),
            ("norm((2+I)^28000000-1)", Some(0)),
            ("2^(10^6)!", Some(1)),
            ("(2^(2^25)-1)/3*2", None),
            ("(3^(10^7)-3^(10^7))^100", None),
            ("(0*3^(10^7))^100", None),
            ("(3^(10^7)/3^(10^7-1))^(10^6)", None),
            ("norm((1+sqrt(2))^(10^6))^(10^6)", None),
            ("(-1)^(10^(10^6))", None),
        ] {
            assert_eq!(find_too_large(&parse(text, false).unwrap()), at, "{text}");
        }
    }
}
