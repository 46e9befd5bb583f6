//! A partly factored number.

use std::collections::BTreeSet;

use rug::Integer;

use super::division::{least_root, small_primes, strip};
use super::rho::rho;
use crate::Backend;
use crate::arith::{probable_prime, product};
use crate::methods::sizes::log2;

/// The known probable primes of a number, and the cofactors that hold its other primes.
pub struct PartialFactorization {
    pub primes: BTreeSet<Integer>,
    /// Each is prime to the others and to `primes`.
    pub cofactors: Vec<Cofactor>,
}

/// A divisor above 1 that is not known to be prime.
#[derive(Clone)]
pub struct Cofactor {
    pub value: Integer,
    /// Its power in the number.
    pub exponent: u32,
    /// How many ECM batches have been run on it, or on the cofactor that it was split from.
    pub batches: u32,
    tested: bool,
}

impl Cofactor {
    fn new(value: Integer, exponent: u32) -> Self {
        Self {
            value,
            exponent,
            batches: 0,
            tested: false,
        }
    }

    pub fn bits(&self) -> u32 {
        self.value.significant_bits()
    }

    /// The bits of the number that it accounts for.
    pub fn share(&self) -> f64 {
        log2(&self.value) * f64::from(self.exponent)
    }

    /// Its coprime parts, given a divisor. Those that are prime to the divisor keep its count of
    /// batches.
    fn parts(self, divisor: &Integer) -> Vec<Self> {
        let mut rest = self.value.clone();
        let part = |value: Integer| Self {
            exponent: self.exponent * rest.remove_factor_mut(&value),
            batches: match divisor.is_divisible(&value) {
                true => 0,
                false => self.batches,
            },
            value,
            tested: false,
        };
        let base = coprime_base(vec![self.value.clone(), divisor.clone()]);
        base.into_iter().map(part).collect()
    }
}

/// A coprime base of these numbers, largest first: pairwise coprime numbers above 1, such that each
/// input is a product of their powers.
fn coprime_base(mut pending: Vec<Integer>) -> Vec<Integer> {
    let mut base: Vec<Integer> = Vec::new();
    while let Some(x) = pending.pop() {
        let mut shared = base.iter().map(|y| y.clone().gcd(&x)).enumerate();
        match shared.find(|(_, g)| *g != 1) {
            Some((i, g)) => {
                let rests = [x, base.swap_remove(i)].map(|y| y.remove_factor(&g).0);
                pending.extend(rests.into_iter().chain([g]));
            }
            None => base.extend((x != 1).then_some(x)),
        }
    }
    base.sort_by(|a, b| b.cmp(a));
    base
}

impl PartialFactorization {
    /// x > 0, after trial division up to `bound`.
    pub fn new(x: Integer, bound: u64) -> Self {
        let (primes, rest) = small_primes(x, bound);
        Self {
            primes: primes.into_iter().collect(),
            cofactors: Vec::from_iter((rest != 1).then(|| Cofactor::new(rest, 1))),
        }
    }

    /// Takes trial division further.
    pub fn divide(&mut self, bound: u64) {
        let values = Vec::from_iter(self.cofactors.iter().map(|cofactor| cofactor.value.clone()));
        let (primes, _) = small_primes(product(&values), bound);
        let radical = product(&primes);
        self.primes.extend(primes);
        self.cofactors.retain_mut(|cofactor| {
            let shared = radical.clone().gcd(&cofactor.value);
            cofactor.tested &= shared == 1;
            cofactor.value = strip(std::mem::take(&mut cofactor.value), shared);
            cofactor.value != 1
        });
    }

    /// Splits each cofactor by its gcd with `hint`.
    pub fn split_by(&mut self, hint: &Integer) {
        let mut hint = hint.clone().abs();
        for i in 0..self.cofactors.len() {
            if hint <= 1 {
                return;
            }
            let shared = hint.clone().gcd(&self.cofactors[i].value);
            if shared != 1 && shared != self.cofactors[i].value {
                // The largest part stays at this index, since the next hint most likely divides it.
                let mut parts = self.cofactors[i].clone().parts(&shared);
                self.cofactors[i] = parts.remove(0);
                self.cofactors.extend(parts);
            }
            hint = strip(hint, shared);
        }
    }

    /// Replaces perfect powers by their roots, and runs BPSW on each new cofactor of at most
    /// `most_bits`.
    pub fn test(&mut self, most_bits: u32, backend: Backend) {
        let is_prime = |cofactor: &mut Cofactor| {
            if cofactor.tested {
                return false;
            }
            let root = least_root(cofactor.value.clone());
            if root != cofactor.value {
                cofactor.exponent *= cofactor.value.remove_factor_mut(&root);
                cofactor.value = root;
            }
            cofactor.tested = cofactor.bits() <= most_bits;
            cofactor.tested && probable_prime(&cofactor.value, backend).is_ok()
        };
        let primes = self.cofactors.extract_if(.., is_prime);
        self.primes.extend(primes.map(|cofactor| cofactor.value));
    }

    /// Runs this many steps of Pollard's rho method on each cofactor of at most `most_bits`, and
    /// again on each part that it finds.
    pub fn rho(&mut self, most_bits: u32, steps: u64, backend: Backend) {
        let mut tried = BTreeSet::new();
        loop {
            self.test(most_bits, backend);
            let short = self
                .cofactors
                .iter()
                .filter(|cofactor| cofactor.bits() <= most_bits);
            let new = short.filter(|cofactor| tried.insert(cofactor.value.clone()));
            let factors = Vec::from_iter(new.filter_map(|cofactor| rho(&cofactor.value, steps)));
            if factors.is_empty() {
                return;
            }
            factors.iter().for_each(|factor| self.split_by(factor));
        }
    }
}
