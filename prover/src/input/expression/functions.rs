//! The values of the operators and functions.

use rug::Integer;

use super::operation::{Function, MAX_FACTORED, MAX_SEARCH_BITS, TOO_LARGE, cyclotomic_index};
use super::sequence::{Divisibility, lucas_pair, moebius_terms};
use super::size::{MAX_VALUE_BITS, bits};
use super::value::Value;
use super::{nearest_prime, partitions};
use crate::algebra::primes::primes_below;
use crate::algebra::quadratic::{Quadratic, fundamental};
use crate::describe::digits;

/// The primorial of a later prime is too large.
const MAX_PRIME_RANK: u32 = 2_000_000;

/// A value, or the reason that there is none.
type Computed<T = Value> = Result<T, &'static str>;

impl Function {
    /// The function's value. It must not be an ambiguous name, and must have [`arity`](Self::arity)
    /// operands.
    pub fn apply(self, mut operands: Vec<Value>) -> Computed {
        if bits(self, &operands) > MAX_VALUE_BITS {
            return Err(TOO_LARGE);
        }
        let x = operands.pop().expect("each function has an operand");
        if let [p, q] = &operands[..] {
            let (p, q) = (rational(p)?, rational(q)?);
            return self.of_sequence(p, q, rational(&x)?).map(Value::Rational);
        }
        let Some(left) = operands.pop() else {
            return match self {
                Self::Negate => Ok(x.negated()),
                Self::Sqrt => sqrt(rational(&x)?),
                Self::Norm => Ok(Value::Rational(x.norm())),
                _ => self.of_integer(rational(&x)?).map(Value::Rational),
            };
        };
        if left.field().zip(x.field()).is_some_and(|(d, e)| d != e) {
            return Err("these lie in two different quadratic fields");
        }
        match self {
            Self::Add => Ok(left.plus(x)),
            Self::Subtract => Ok(left.plus(x.negated())),
            Self::Multiply => Ok(left.times(&x)),
            Self::Divide if x == 0.into() => Err("division by zero"),
            Self::Divide => left.over(&x).ok_or("the division is not exact"),
            Self::Power => power(left, rational(&x)?),
            Self::Cyclotomic => Ok(cyclotomic(cyclotomic_index(rational(&left)?)?, &x)),
            _ => (self.of_pair(rational(&left)?, rational(&x)?)).map(Value::Rational),
        }
    }

    fn of_integer(self, n: &Integer) -> Computed<Integer> {
        let magnitude = || index(&n.as_abs());
        let negated_if = |negative: bool, x: Integer| if negative && *n < 0 { -x } else { x };
        let fibonacci = |part: Self| part.of_sequence(&1.into(), &(-1).into(), n);
        Ok(match self {
            Self::Factorial => Integer::factorial(index(n)?).into(),
            Self::Primorial => Integer::primorial(index(n)?).into(),
            Self::Repunit => Integer::from(Integer::u_pow_u(10, index(n)?)) / 9,
            Self::Mersenne => (Integer::from(1) << index(n)?) - 1,
            Self::Fibonacci => negated_if(n.is_even(), Integer::fibonacci(magnitude()?).into()),
            Self::Lucas => negated_if(n.is_odd(), Integer::lucas(magnitude()?).into()),
            Self::PrimitiveFibonacci => fibonacci(Self::PrimitiveU)?,
            Self::PrimitiveLucas => fibonacci(Self::PrimitiveV)?,
            Self::Partitions => partitions::count(index(n)?),
            Self::NthPrime => nth_prime(n)?,
            _ if n.significant_bits() > MAX_SEARCH_BITS && *n > 0 => {
                return Err("nextprime and precprime take at most 2^17 bits");
            }
            Self::NextPrime | Self::PrimeAbove if *n < 2 => 2.into(),
            Self::NextPrime => nearest_prime::above(&Integer::from(n - 1)),
            Self::PrimeAbove => nearest_prime::above(n),
            Self::PreviousPrime if *n < 2 => Integer::ZERO,
            Self::PreviousPrime => nearest_prime::below(&Integer::from(n + 1)),
            _ if *n <= 2 => return Err("there is no prime below 2"),
            _ => nearest_prime::below(n),
        })
    }

    fn of_pair(self, a: &Integer, b: &Integer) -> Computed<Integer> {
        Ok(match self {
            Self::Gcd => a.gcd_ref(b).into(),
            Self::Shift => Integer::from(a << index(b)?),
            Self::Binomial if *a < 0 || *b < 0 => return Err(NEGATIVE),
            Self::Binomial if b > a => Integer::ZERO,
            Self::Binomial => binomial(a, index(b.min(&Integer::from(a - b)))?),
            Self::Multifactorial if *b == 0 => return Err("a multifactorial's step is 1 or more"),
            Self::Multifactorial => Integer::factorial_m(index(a)?, index(b)?).into(),
            _ if *b == digits(a) => a.clone(),
            _ => return Err("the number does not have this many digits: is a part of it lost?"),
        })
    }

    fn of_sequence(self, p: &Integer, q: &Integer, n: &Integer) -> Computed<Integer> {
        let n = index(n)?;
        let part = |n: u32| Divisibility::Lucas(p.clone(), q.clone()).primitive_part(n);
        let part = match self {
            Self::LucasU => return Ok(lucas_pair(p, q, n).0),
            Self::LucasV => return Ok(lucas_pair(p, q, n).1),
            _ if n == 0 => None,
            Self::PrimitiveU => part(n),
            // V_n = U_2n/U_n.
            _ => part(n.checked_mul(2).ok_or(LONG_INDEX)?),
        };
        part.ok_or("this has no primitive part, since a term is 0")
    }
}

const NEGATIVE: &str = "the argument is negative";
const LONG_INDEX: &str = "the argument is too large";

fn index(n: &Integer) -> Computed<u32> {
    n.to_u32().ok_or(if *n < 0 { NEGATIVE } else { LONG_INDEX })
}

/// For k ≤ n/2. GMP's own routine is slow where both are large.
fn binomial(n: &Integer, k: u32) -> Integer {
    fn falling(n: &Integer, from: u32, to: u32) -> Integer {
        match to - from {
            0 => 1.into(),
            1 => (n - from).into(),
            count => falling(n, from, from + count / 2) * falling(n, from + count / 2, to),
        }
    }
    match n.to_u32() {
        Some(n) if k > n / 16 => Integer::binomial_u(n, k).into(),
        _ => falling(n, 0, k).div_exact(&Integer::factorial(k).into()),
    }
}

fn nth_prime(n: &Integer) -> Computed<Integer> {
    let rank = n.to_u32().filter(|n| (1..=MAX_PRIME_RANK).contains(n));
    let rank = rank.ok_or("prime(n) takes n from 1 to 2,000,000")?;
    // In this range, the n-th prime is below n·(log₂ n + 2).
    let primes = primes_below(u64::from(rank) * u64::from(rank.ilog2() + 3));
    Ok(primes[rank as usize - 1].into())
}

fn rational(x: &Value) -> Computed<&Integer> {
    match x {
        Value::Rational(n) => Ok(n),
        Value::Quadratic(_) => Err("this needs an ordinary integer, not a quadratic one"),
    }
}

fn power(mut base: Value, exponent: &Integer) -> Computed {
    if *exponent < 0 {
        let inverse = Value::from(1).over(&base);
        base = inverse.ok_or("a negative power of this is not an integer")?;
    }
    if base.size() == 0.0 && !exponent.is_zero() {
        // The base is 0, or a root of unity whose order divides 12.
        return Ok(base.power(12 + u64::from(exponent.as_abs().mod_u(12))));
    }
    let exponent = exponent.as_abs().to_u64().ok_or(TOO_LARGE)?;
    Ok(base.power(exponent))
}

fn sqrt(n: &Integer) -> Computed {
    if n.is_perfect_square() {
        return Ok(Value::Rational(n.sqrt_ref().into()));
    }
    let small = n.to_i64().filter(|n| n.unsigned_abs() <= MAX_FACTORED);
    let n = small.ok_or("sqrt takes a square, or a number of at most 40 bits")?;
    let d = fundamental(n);
    let (t, v) = (Integer::ZERO, (4 * n / d).isqrt().into());
    Ok(Quadratic { d, t, v }.into())
}

/// Φ_n(x), the product of (x^(n/s) − 1)^μ(s) over the square-free s that divide n.
fn cyclotomic(n: u64, x: &Value) -> Value {
    // The numerator, then the denominator; and how many factors of each vanish.
    let mut products = [Value::from(1), Value::from(1)];
    let mut zeros = [0, 0];
    for (exponent, side) in moebius_terms(n) {
        let mut factor = x.power(exponent).plus((-1).into());
        if factor == 0.into() {
            // At a root of unity, the zeros cancel by l'Hôpital's rule.
            factor = Value::Rational(exponent.into());
            zeros[side] += 1;
        }
        products[side] = products[side].times(&factor);
    }
    if zeros[0] > zeros[1] {
        return 0.into();
    }
    let quotient = products[0].over(&products[1]);
    quotient.expect("a cyclotomic polynomial has integer coefficients")
}
