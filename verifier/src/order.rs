//! A factored order m = ∏ q^x.

use rug::{Integer, ops::Pow};

use crate::Verdict;

/// Some of an order's pairs q, x: never none, and always within their ranges.
pub type Factors = [(Integer, u64)];

/// The product of the q^x.
pub fn product(factors: &Factors) -> Integer {
    if let [(q, x)] = factors {
        return q.clone().pow(*x as u32);
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    product(left) * product(right)
}

/// Calls `test(q, base^(m/q))` for each q, in a group whose powers `power` takes. Halving the list
/// makes the work grow with the logarithm of its length.
pub fn for_each_prime<T>(
    factors: &Factors,
    base: &T,
    power: &impl Fn(&T, &Integer) -> Result<T, &'static str>,
    test: &impl Fn(&Integer, &T) -> Verdict,
) -> Verdict {
    if let [(q, _)] = factors {
        return test(q, &power(base, &(product(factors) / q))?);
    }
    let (left, right) = factors.split_at(factors.len() / 2);
    for_each_prime(left, &power(base, &product(right))?, power, test)?;
    for_each_prime(right, &power(base, &product(left))?, power, test)
}
