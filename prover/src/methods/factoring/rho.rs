//! Pollard's rho method.

use crate::context::check_cancellation;
use rug::Integer;

/// A proper factor by Pollard's rho method, in Brent's form.
pub fn rho(n: &Integer, steps: u64) -> Option<Integer> {
    const BATCH: u64 = 64;
    let attempt = |shift: u32, batch: u64| {
        let (mut x, mut anchor, mut differences) =
            (Integer::from(2), Integer::from(2), Integer::from(1));
        for step in 1..=steps {
            check_cancellation();
            x.square_mut();
            x += shift;
            x %= n;
            differences *= Integer::from(&x - &anchor);
            differences %= n;
            if let Some(shared) = (step % batch == 0)
                .then(|| differences.clone().gcd(n))
                .filter(|g| *g != 1)
            {
                return Some(shared);
            }
            if step.is_power_of_two() {
                anchor.clone_from(&x);
            }
        }
        None
    };
    // One batched gcd may find every prime at once. A gcd after each step, or another polynomial,
    // then separates them.
    [(1, BATCH), (1, 1), (2, 1)]
        .into_iter()
        .map_while(|(shift, batch)| attempt(shift, batch))
        .find(|factor| factor != n)
}
