//! The operators and functions of expressions. Each estimates its result before it computes it.

use std::f64::consts::{E, LOG2_E};

use ecprove_schema::MAX_BITS;
use rug::Integer;

use super::TOO_LARGE;
use super::value::Value;
use crate::algebra::primes::prime_divisors;
use crate::algebra::quadratic::{Quadratic, fundamental};

/// A value on the way may pass the limit a little, as 2^n does in 2^n − 1.
const MOST_BITS: f64 = MAX_BITS as f64 + 4096.0;
/// Bounds the arguments that are factored by trial division.
const MOST_FACTORED: u64 = 1 << 40;
/// Past this, the search for a neighbouring prime takes days.
const MOST_SEARCH_BITS: u32 = 1 << 17;
/// log₂ of the golden ratio.
const FIBONACCI_GROWTH: f64 = 0.694_241_913_630_617;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Factorial,
    Primorial,
    Cyclotomic,
    Repunit,
    Fibonacci,
    Lucas,
    NextPrime,
    PreviousPrime,
    Sqrt,
    Norm,
}

const NAMES: [(&str, Function); 9] = [
    ("sqrt", Function::Sqrt),
    ("norm", Function::Norm),
    ("Phi", Function::Cyclotomic),
    ("polcyclo", Function::Cyclotomic),
    ("R", Function::Repunit),
    ("fibonacci", Function::Fibonacci),
    ("lucas", Function::Lucas),
    ("nextprime", Function::NextPrime),
    ("precprime", Function::PreviousPrime),
];

/// A value, or the reason that there is none.
type Outcome<T = Value> = Result<T, &'static str>;

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        let name = if name == "Φ" { "Phi" } else { name };
        let mut known = NAMES.iter();
        let found = known.find(|(known, _)| known.eq_ignore_ascii_case(name));
        found.map(|&(_, function)| function)
    }

    pub fn names() -> String {
        NAMES.map(|(name, _)| name).join(", ")
    }

    pub fn arity(self) -> usize {
        use Function::{Add, Cyclotomic, Divide, Multiply, Power, Subtract};
        match self {
            Add | Subtract | Multiply | Divide | Power | Cyclotomic => 2,
            _ => 1,
        }
    }

    /// Takes [`arity`](Self::arity) operands from the top of `stack`.
    pub fn apply(self, stack: &mut Vec<Value>) -> Outcome {
        let mut pop = || stack.pop().expect("the parser supplies each operand");
        let x = pop();
        let mut left = || {
            let left = pop();
            match (left.field(), x.field()) {
                (Some(d), Some(e)) if d != e => Err("these lie in two different quadratic fields"),
                _ => Ok(left),
            }
        };
        Ok(match self {
            Self::Add => left()?.plus(x),
            Self::Subtract => left()?.plus(x.negated()),
            Self::Multiply => {
                let left = left()?;
                fits(left.size() + x.size())?;
                left.times(&x)
            }
            Self::Divide if x == 0.into() => return Err("division by zero"),
            Self::Divide => left()?.over(&x).ok_or("the division is not exact")?,
            Self::Power => power(left()?, rational(&x)?)?,
            Self::Cyclotomic => cyclotomic(rational(&left()?)?, &x)?,
            Self::Negate => x.negated(),
            Self::Sqrt => sqrt(rational(&x)?)?,
            Self::Norm => {
                fits(2.0 * x.size())?;
                Value::Rational(x.norm())
            }
            _ => Value::Rational(self.of_integer(rational(&x)?)?),
        })
    }

    fn of_integer(self, n: &Integer) -> Outcome<Integer> {
        let index = |bits: fn(f64) -> f64| {
            let index = n.as_abs().to_u32().ok_or(TOO_LARGE)?;
            fits(bits(index.max(1).into())).map(|()| index)
        };
        let negated_if = |negative: bool, x: Integer| if negative && *n < 0 { -x } else { x };
        Ok(match self {
            Self::Factorial | Self::Primorial | Self::Repunit if *n < 0 => {
                return Err("the argument is negative");
            }
            Self::Factorial => Integer::factorial(index(|n| n * (n / E).log2())?).into(),
            // Near the limit, the logarithm of n# is above 0.999 n.
            Self::Primorial => Integer::primorial(index(|n| 0.999 * n * LOG2_E)?).into(),
            Self::Repunit => {
                let power = Integer::u_pow_u(10, index(|n| n * 10_f64.log2())?);
                Integer::from(power) / 9
            }
            Self::Fibonacci => {
                let term = Integer::fibonacci(index(|n| n * FIBONACCI_GROWTH)?);
                negated_if(n.is_even(), term.into())
            }
            Self::Lucas => {
                let term = Integer::lucas(index(|n| n * FIBONACCI_GROWTH)?);
                negated_if(n.is_odd(), term.into())
            }
            Self::NextPrime if *n <= 2 => 2.into(),
            Self::PreviousPrime if *n < 2 => Integer::ZERO,
            _ if n.significant_bits() > MOST_SEARCH_BITS => {
                return Err("nextprime and precprime take at most 2^17 bits");
            }
            Self::NextPrime => Integer::from(n - 1).next_prime(),
            _ => Integer::from(n + 1).prev_prime(),
        })
    }
}

fn fits(bits: f64) -> Outcome<()> {
    (bits <= MOST_BITS).then_some(()).ok_or(TOO_LARGE)
}

fn rational(x: &Value) -> Outcome<&Integer> {
    match x {
        Value::Rational(n) => Ok(n),
        Value::Quadratic(_) => Err("this needs an ordinary integer, not a quadratic one"),
    }
}

fn power(mut base: Value, exponent: &Integer) -> Outcome {
    if *exponent < 0 {
        let inverse = Value::from(1).over(&base);
        base = inverse.ok_or("a negative power of this is not an integer")?;
    }
    if base.size() == 0.0 && !exponent.is_zero() {
        // The base is 0, or a root of unity whose order divides 12.
        return Ok(base.power(12 + u64::from(exponent.as_abs().mod_u(12))));
    }
    let exponent = exponent.as_abs().to_u64().ok_or(TOO_LARGE)?;
    fits(base.size() * exponent as f64)?;
    Ok(base.power(exponent))
}

fn sqrt(n: &Integer) -> Outcome {
    if n.is_perfect_square() {
        return Ok(Value::Rational(n.sqrt_ref().into()));
    }
    let small = n.to_i64().filter(|n| n.unsigned_abs() <= MOST_FACTORED);
    let n = small.ok_or("sqrt takes a square, or a number of at most 40 bits")?;
    let d = fundamental(n);
    let (t, v) = (Integer::ZERO, (4 * n / d).isqrt().into());
    Ok(Quadratic { d, t, v }.into())
}

/// Φ_n(x), the product of (x^(n/s) − 1)^μ(s) over the square-free s that divide n.
fn cyclotomic(n: &Integer, x: &Value) -> Outcome {
    if *n < 1 {
        return Err("the first argument must be positive");
    }
    let n = n.to_u64().filter(|&n| n <= MOST_FACTORED);
    let n = n.ok_or(TOO_LARGE)?;
    let primes = prime_divisors(n);
    let degree = primes.iter().fold(n, |degree, p| degree / p * (p - 1));
    fits(x.size() * degree as f64)?;
    // The numerator, then the denominator; and how many factors of each vanish.
    let mut products = [Value::from(1), Value::from(1)];
    let mut zeros = [0, 0];
    for subset in (0..1_u32 << primes.len()).rev() {
        let chosen = (0..primes.len()).filter(|i| subset >> i & 1 == 1);
        let exponent = chosen.fold(n, |exponent, i| exponent / primes[i]);
        let side = (subset.count_ones() % 2) as usize;
        let mut factor = x.power(exponent).plus((-1).into());
        if factor == 0.into() {
            // At a root of unity, the zeros cancel by l'Hôpital's rule.
            factor = Value::Rational(exponent.into());
            zeros[side] += 1;
        }
        products[side] = products[side].times(&factor);
    }
    if zeros[0] > zeros[1] {
        return Ok(0.into());
    }
    let quotient = products[0].over(&products[1]);
    Ok(quotient.expect("a cyclotomic polynomial has integer coefficients"))
}
