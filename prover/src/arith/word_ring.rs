//! Z/n for an n of a few machine words, where the back ends' overhead for each call would exceed
//! the arithmetic.

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRounding;

use super::ring::{Ring, Setting};
use super::word_field::word_inverse;
use crate::context::check_cancellation;

/// An element a is held as a·2^(64W) mod n, below n. The modulus is below 2^(64W − 1).
pub struct WordRing<const W: usize> {
    setting: Setting,
    n: [u64; W],
    /// −1/n modulo 2^64.
    multiplier: u64,
}

fn words<const W: usize>(x: &Integer) -> [u64; W] {
    let mut words = [0; W];
    x.write_digits(&mut words, Order::Lsf);
    words
}

/// a·b + c + d, low word first.
fn multiply_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (wide as u64, (wide >> 64) as u64)
}

/// a + (b & mask), without its last carry.
fn add_masked<const W: usize>(mut a: [u64; W], b: &[u64; W], mask: u64) -> [u64; W] {
    let mut carry = 0;
    for (a, b) in a.iter_mut().zip(b) {
        (*a, carry) = multiply_add(1, *a, b & mask, carry);
    }
    a
}

impl<const W: usize> WordRing<W> {
    pub fn new(n: &Integer) -> Self {
        assert!(n.significant_digits::<bool>() < 64 * W);
        Self {
            setting: Setting::new(n, None),
            n: words(n),
            multiplier: word_inverse(n.to_u64_wrapping()).wrapping_neg(),
        }
    }

    /// a − b modulo n, where that lies in \[−n, n).
    fn difference(&self, mut a: [u64; W], b: &[u64; W]) -> [u64; W] {
        let mut carry = 1;
        for (a, b) in a.iter_mut().zip(b) {
            (*a, carry) = multiply_add(1, *a, !b, carry);
        }
        add_masked(a, &self.n, carry.wrapping_sub(1))
    }
}

impl<const W: usize> Ring for WordRing<W> {
    type Element = [u64; W];
    type Wide = [u64; W];

    fn setting(&self) -> &Setting {
        &self.setting
    }

    fn import(&self, coordinates: &[Integer]) -> [u64; W] {
        let value = coordinates.first().cloned().unwrap_or_default();
        words(&(value << (64 * W)).rem_euc(self.n()))
    }

    fn export(&self, a: &[u64; W]) -> Vec<Integer> {
        let plain = self.product(a, &words(Integer::ONE));
        vec![Integer::from_digits(&plain, Order::Lsf)]
    }

    fn is_zero(&self, a: &[u64; W]) -> bool {
        *a == [0; W]
    }

    fn invert(&self, a: &[u64; W]) -> Option<[u64; W]> {
        let inverse = self.export(a).swap_remove(0).invert(self.n());
        Some(self.constant(inverse.ok()?))
    }

    fn combine(&self, terms: &[(i64, &[u64; W])]) -> [u64; W] {
        let multiples = terms.iter().map(|&(c, a)| self.mul(&self.constant(c), a));
        multiples.fold([0; W], |total, term| self.add(&total, &term))
    }

    /// Montgomery's product, a word of b at a time. The running total stays below 2n.
    fn product(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        let mut total = [0; W];
        for &word in b {
            let (low, mut carry) = multiply_add(a[0], word, total[0], 0);
            let quotient = low.wrapping_mul(self.multiplier);
            let (_, mut reducing) = multiply_add(self.n[0], quotient, low, 0);
            for i in 1..W {
                let sum;
                (sum, carry) = multiply_add(a[i], word, total[i], carry);
                (total[i - 1], reducing) = multiply_add(self.n[i], quotient, sum, reducing);
            }
            total[W - 1] = carry + reducing;
        }
        self.difference(total, &self.n)
    }

    fn square(&self, a: &[u64; W]) -> [u64; W] {
        check_cancellation();
        self.product(a, a)
    }

    fn sum(&self, terms: &[(i64, &[u64; W])]) -> [u64; W] {
        self.combine(terms)
    }

    fn reduce(&self, w: [u64; W]) -> [u64; W] {
        w
    }

    fn capacity(&self) -> i64 {
        i64::MAX
    }

    fn add(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        self.difference(add_masked(*a, b, u64::MAX), &self.n)
    }

    fn sub(&self, a: &[u64; W], b: &[u64; W]) -> [u64; W] {
        self.difference(*a, b)
    }
}
