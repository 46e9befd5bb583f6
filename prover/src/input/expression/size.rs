//! The sizes of results before they are computed.

use std::f64::consts::{E, LOG2_10, LOG2_E};

use ecprove_schema::MAX_BITS;
use rug::Integer;

use super::operation::{Function, cyclotomic_index};
use super::partitions;
use super::sequence::{Divisibility, totient};
use super::value::{Value, log2};

/// A value on the way may pass the limit a little, as 2^n does in 2^n − 1.
pub const MAX_VALUE_BITS: f64 = MAX_BITS as f64 + 4096.0;
/// log₂ of the golden ratio.
const FIBONACCI_GROWTH: f64 = 0.694_241_913_630_617;

/// About the [`Value::size`] of the result; 0 if it is no larger than the operands, or is an error.
pub fn bits(function: Function, operands: &[Value]) -> f64 {
    match (function, operands) {
        (Function::Multiply, [a, b]) => a.size() + b.size(),
        (Function::Norm, [x]) => 2.0 * x.size(),
        (Function::Power, [base, Value::Rational(exponent)]) if base.size() > 0.0 => {
            base.size() * exponent.to_f64().abs()
        }
        (Function::Cyclotomic, [Value::Rational(n), x]) => {
            cyclotomic_index(n).map_or(0.0, |n| x.size() * totient(n) as f64)
        }
        (_, [Value::Rational(p), Value::Rational(q), Value::Rational(n)]) => {
            let growth = Divisibility::Lucas(p.clone(), q.clone()).growth();
            steps(function, n) * growth
        }
        (_, [Value::Rational(a), Value::Rational(b)]) if *b > 0 => match function {
            Function::Shift if *a != 0 => log2(a) + b.to_f64(),
            Function::Binomial if a > b => binomial_bits(a, b),
            Function::Multifactorial if *a > 2 => {
                let terms = Integer::from(a / b).to_f64();
                terms * (log2(a) - LOG2_E)
            }
            _ => 0.0,
        },
        (_, [Value::Rational(n)]) => match (function, n.to_f64().min(f64::MAX)) {
            (Function::Factorial, n @ 3.0..) => n * libm::log2(n / E),
            (Function::Primorial, n @ 9.0..) => (n - 3.0 * n.sqrt()) * LOG2_E,
            (Function::Repunit, n @ 1.0..) => (n - 1.0) * LOG2_10,
            (Function::Fibonacci | Function::Lucas, n) => n.abs() * FIBONACCI_GROWTH,
            (Function::PrimitiveFibonacci | Function::PrimitiveLucas, _) => {
                steps(function, n) * FIBONACCI_GROWTH
            }
            (Function::Mersenne, n) => n,
            (Function::Partitions, n @ 1.0..) => partitions::bits(n),
            _ => 0.0,
        },
        _ => 0.0,
    }
}

/// How many steps of a sequence's growth make up its n-th term, or that term's primitive part.
fn steps(function: Function, n: &Integer) -> f64 {
    use Function as F;
    match (function, n.to_u32().map(u64::from)) {
        (F::PrimitiveU | F::PrimitiveFibonacci, Some(n @ 1..)) => totient(n) as f64,
        (F::PrimitiveV | F::PrimitiveLucas, Some(n @ 1..)) => totient(2 * n) as f64,
        _ => n.to_f64().clamp(0.0, f64::MAX),
    }
}

/// For 0 < k < n.
fn binomial_bits(n: &Integer, k: &Integer) -> f64 {
    let k = Integer::from(n - k).min(k.clone());
    // With s = k/n, it is k·log₂(1/s) + (n − k)·log₂(1/(1 − s)).
    let rarity = log2(n) - log2(&k);
    let share = libm::exp2(-rarity).max(f64::EPSILON);
    k.to_f64() * (rarity - (1.0 - share) * libm::log1p(-share) / share * LOG2_E)
}
