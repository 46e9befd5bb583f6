//! An element of exact order for a `field` step.

use ecprove_schema::Field;
use rug::Integer;
use rug::ops::Pow;

use super::subgroup::Subgroup;
use crate::algebra::galois::{Galois, presentation};
use crate::algebra::polynomial::evaluate;
use crate::arith::{Modular, Ring, product};
use crate::methods::order::{Order, prime_powers, stored};

/// How many bases are tried before n is taken to be composite. A base gives the full power of a
/// prime q with probability 1 − 1/q.
const MAX_BASES: usize = 200;

impl Subgroup {
    /// `None` if n is not prime.
    pub fn build<M: Modular>(&self, m: &M) -> Option<Field> {
        let (n, ring) = (m.n(), presentation(m, self.k)?);
        // The base x + c has norm ±f(−c). If that is a non-residue, the base's order has the full
        // power of 2.
        let f = [&ring.f[..], &[1.into()]].concat();
        let sign: i32 = if self.k.is_multiple_of(2) { 1 } else { -1 };
        let is_no_square = |&c: &u32| (evaluate(&f, &-Integer::from(c), n) * sign).jacobi(n) == -1;
        let bases = (1..1 << 20).filter(is_no_square).take(MAX_BASES);
        let group = n.clone().pow(self.k as u32) - 1u32;
        let element = if self.k == 1 {
            of_order(m, &self.order, bases, |c, order| {
                m.pow_small(c, &Integer::from(&group / order))
            })?
        } else {
            let field = Galois::new(m, &ring);
            let r = &field.ring;
            of_order(r, &self.order, bases, |c, order| {
                let base = r.add(&r.generator(), &r.constant(c));
                let exponent = Integer::from(&group / order);
                // σ(a)/a is a^(n − 1), and costs no exponentiation.
                match (exponent.clone().div_rem(n.clone() - 1u32), r.invert(&base)) {
                    ((rest, remainder), Some(inverse)) if remainder.is_zero() => {
                        r.pow(&r.mul(&field.sigma(&base), &inverse), &rest)
                    }
                    _ => r.pow(&base, &exponent),
                }
            })?
        };
        Some(Field {
            ring,
            element,
            order: stored(&self.order),
        })
    }
}

/// An element of exactly this order. `project` takes a base into the subgroup of a given order.
fn of_order<R: Ring>(
    ring: &R,
    order: &Order,
    bases: impl Iterator<Item = u32>,
    project: impl Fn(u32, &Integer) -> R::Element,
) -> Option<Vec<Integer>> {
    let (mut element, mut wanted) = (ring.constant(1), order.clone());
    for base in bases {
        let candidate = project(base, &product(&prime_powers(&wanted)));
        let surplus: Order = wanted.iter().map(|(q, x)| (q.clone(), x - 1)).collect();
        wanted = short_of(
            ring,
            &ring.pow(&candidate, &product(&prime_powers(&surplus))),
            &wanted,
        );
        // Keep the prime powers that this base has in full. The next base need supply only the
        // others.
        element = ring.mul(
            &element,
            &ring.pow(&candidate, &product(&prime_powers(&wanted))),
        );
        if wanted.is_empty() {
            return Some(ring.export(&element));
        }
    }
    None
}

/// The entries whose prime is missing from the order of `a`, which divides the product of the primes.
fn short_of<R: Ring>(ring: &R, a: &R::Element, order: &[(Integer, u32)]) -> Order {
    if ring.equal(a, &ring.constant(1)) {
        return order.to_vec();
    }
    if order.len() == 1 {
        return Order::new();
    }
    let (low, high) = order.split_at(order.len() / 2);
    let without = |part: &[(Integer, u32)]| {
        ring.pow(
            a,
            &product(&part.iter().map(|(q, _)| q.clone()).collect::<Vec<_>>()),
        )
    };
    [
        short_of(ring, &without(high), low),
        short_of(ring, &without(low), high),
    ]
    .concat()
}
