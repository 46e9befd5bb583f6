//! Trial division by way of primorials, valuations, and roots of perfect powers.

use std::ops::Range;
use std::sync::Arc;

use rug::Integer;

use crate::algebra::primes::{primes_below, primes_in};
use crate::arith::product;
use crate::context::{Context, check_cancellation};
use crate::jobs::lock;

/// The product of the primes in a range. It is cached for the length of one public call.
pub fn primorial(range: Range<u64>) -> Arc<Integer> {
    let primorials = Context::current().primorials;
    let cell = Arc::clone(lock(&primorials).entry(range.clone()).or_default());
    let compute = || match u32::try_from(range.end - 1) {
        // GMP's routine is the quicker, but cannot be cancelled.
        Ok(last) if range.start == 0 && last < 1 << 23 => Integer::from(Integer::primorial(last)),
        _ => product(
            &primes_in(range)
                .chunks(16)
                .map(|primes| primes.iter().product())
                .collect::<Vec<_>>(),
        ),
    };
    Arc::clone(cell.get_or_init(|| compute().into()))
}

/// x without any prime that divides `shared`, itself a divisor of x.
pub fn strip(mut x: Integer, mut shared: Integer) -> Integer {
    while shared != 1 {
        check_cancellation();
        x.div_exact_mut(&shared);
        shared = shared.square().gcd(&x);
    }
    x
}

/// The exponent of q in x ≠ 0.
pub fn valuation(x: &Integer, q: &Integer) -> u32 {
    check_cancellation();
    if x.is_divisible(q) {
        x.clone().remove_factor_mut(q)
    } else {
        0
    }
}

/// The product of the primes below `bound` that divide x > 0.
fn small_radical(x: &Integer, bound: u64) -> Integer {
    Integer::from(&*primorial(0..bound) % x).gcd(x)
}

/// What is left of x > 0 without its primes below `bound`.
pub fn rough_part(x: &Integer, bound: u64) -> Integer {
    strip(x.clone(), small_radical(x, bound))
}

/// The primes below `bound` that divide x > 0, and what is left of x without them.
pub fn small_primes(x: Integer, bound: u64) -> (Vec<Integer>, Integer) {
    let mut shared = small_radical(&x, bound);
    let rest = strip(x, shared.clone());
    let mut primes = Vec::new();
    let root = shared.clone().sqrt().to_u64().unwrap_or(bound);
    for p in primes_below(bound.min(root.saturating_add(1))) {
        check_cancellation();
        if shared < p * p {
            break;
        }
        if shared.is_divisible_u(p as u32) {
            shared.div_exact_u_mut(p as u32);
            primes.push(p.into());
        }
    }
    primes.extend((shared != 1).then_some(shared));
    (primes, rest)
}

/// The least number of which x > 1 is a power.
pub fn least_root(mut x: Integer) -> Integer {
    let mut exponents = (2..)
        .filter(|&e| crate::algebra::primes::factors(e.into()).len() == 1)
        .peekable();
    while x.is_perfect_power() {
        while let Some(&e) = exponents.peek() {
            let (root, remainder) = x.clone().root_rem(Integer::new(), e);
            if remainder.is_zero() {
                x = root;
                break;
            }
            exponents.next();
        }
    }
    x
}
