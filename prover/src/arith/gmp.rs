//! The portable back end: GMP's own products and division.

use rug::Integer;
use rug::ops::RemRounding;

use super::power;
use super::ring::{Modular, Ring, Setting};
use crate::context::{check_cancellation, is_cancellable};

/// Below this many bits an exponentiation is too short to report progress or to resume, so it is
/// one call of `mpz_powm`.
const RESUMABLE_FROM: u32 = 20_000;
/// From this many bits, `mpz_powm` would delay a cancellation for a good part of a second.
const CANCELLED_FROM: u32 = 12_000;

/// Elements are integers of absolute value below n.
pub struct Gmp(Setting);

impl Gmp {
    pub fn new(setting: Setting) -> Self {
        Self(setting)
    }

    fn whole_powers(&self) -> bool {
        let bits = self.0.n.significant_bits();
        (self.0.journal.is_none() || bits < RESUMABLE_FROM)
            && (bits < CANCELLED_FROM || !is_cancellable())
    }
}

impl Ring for Gmp {
    type Element = Integer;
    type Wide = Integer;

    fn setting(&self) -> &Setting {
        &self.0
    }

    fn import(&self, coordinates: &[Integer]) -> Integer {
        coordinates
            .first()
            .map(|c| Integer::from(c % self.n()))
            .unwrap_or_default()
    }

    fn export(&self, a: &Integer) -> Vec<Integer> {
        vec![a.clone().rem_euc(self.n())]
    }

    fn is_zero(&self, a: &Integer) -> bool {
        a.is_zero()
    }

    fn invert(&self, a: &Integer) -> Option<Integer> {
        a.invert_ref(self.n()).map(Integer::from)
    }

    fn combine(&self, terms: &[(i64, &Integer)]) -> Integer {
        self.reduce(self.sum(terms))
    }

    fn product(&self, a: &Integer, b: &Integer) -> Integer {
        Integer::from(a * b)
    }

    fn square(&self, a: &Integer) -> Integer {
        Integer::from(a.square_ref())
    }

    fn sum(&self, terms: &[(i64, &Integer)]) -> Integer {
        let mut total = Integer::with_capacity(terms[0].1.significant_bits() as usize + 128);
        for &(c, w) in terms {
            match c {
                1 => total += w,
                -1 => total -= w,
                _ => total += w * c,
            }
        }
        total
    }

    fn reduce(&self, w: Integer) -> Integer {
        check_cancellation();
        if w.cmp_abs(self.n()).is_lt() {
            w
        } else {
            Integer::from(&w % self.n())
        }
    }

    fn capacity(&self) -> i64 {
        1 << 60
    }

    fn pow(&self, a: &Integer, e: &Integer) -> Integer {
        check_cancellation();
        match a.pow_mod_ref(e, self.n()) {
            Some(power) if self.whole_powers() => power.into(),
            _ => power::sliding_window(self, a, e),
        }
    }
}

impl Modular for Gmp {
    fn karatsuba_from(&self) -> usize {
        if self.n().significant_bits() > 1200 {
            2
        } else {
            6
        }
    }

    fn pow_small(&self, base: u32, e: &Integer) -> Integer {
        if self.whole_powers() {
            self.pow(&base.into(), e)
        } else {
            power::small_base(self, base, e)
        }
    }
}
