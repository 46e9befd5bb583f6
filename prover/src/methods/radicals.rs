//! Square roots of prime discriminants modulo n, and the elements of norm n that they lead to.
//!
//! The search for a `cm` step and the first step of ECPP share them.

use std::collections::BTreeMap;

use rug::Integer;
use serde::{Deserialize, Serialize};

use super::Run;
use crate::Backend;
use crate::algebra::NotPrime;
use crate::algebra::quadratic::{Cornacchia, Quadratic};
use crate::algebra::sqrt::{non_residue, square_root, tonelli_exponent, tonelli_shanks, twos};
use crate::arith::{Modulus, SmallPower, dispatch, lanes, small_powers};
use crate::jobs::Job;

pub struct Radicals<'a> {
    pub run: &'a Run<'a>,
    pub n: &'a Integer,
    roots: BTreeMap<i64, Integer>,
    /// An element whose order is the greatest power of 2 in n − 1, once that is needed.
    unity: Option<Integer>,
}

impl<'a> Radicals<'a> {
    pub fn new(run: &'a Run<'a>, n: &'a Integer) -> Self {
        Self {
            run,
            n,
            roots: BTreeMap::new(),
            unity: (twos(n) == 1).then(|| Integer::from(n - 1)),
        }
    }

    pub fn is_square(&self, p: i64) -> bool {
        Integer::from(p).jacobi(self.n) == 1
    }

    pub fn holds(&self, p: i64) -> bool {
        self.roots.contains_key(&p)
    }

    /// The powers that the next [`Self::obtain`] takes beside one for each root.
    pub fn overhead(&self) -> usize {
        usize::from(self.unity.is_none())
    }

    /// Finds the roots of these prime discriminants, which are squares.
    pub fn obtain(&mut self, primes: impl IntoIterator<Item = i64>) -> Result<(), NotPrime> {
        let (n, pool, backend) = (self.n, self.run.pool, self.run.options.backend);
        let primes: Vec<_> = primes.into_iter().filter(|&p| !self.holds(p)).collect();
        if primes.is_empty() {
            return Ok(());
        }
        // Tonelli and Shanks's last stage runs here, and must stay small beside a power.
        let roots: Vec<_> = if u64::from(twos(n)).pow(2) > u64::from(n.significant_bits()) / 2 {
            pool.map(primes.iter().map(|&p| Root {
                n: n.clone(),
                p,
                backend,
            }))
        } else {
            let seed = self.unity.is_none().then(|| non_residue(n));
            let bases: Vec<_> = primes
                .iter()
                .map(|p| p.unsigned_abs() as u32)
                .chain(seed)
                .collect();
            let share = bases
                .len()
                .div_ceil(pool.workers())
                .min(lanes(backend, n.significant_bits()));
            let jobs = bases.chunks(share).map(|bases| Powers {
                n: n.clone(),
                bases: bases.to_vec(),
                backend,
            });
            let powers = pool.map(jobs).concat();
            let from_seed = || powers[primes.len()].clone().square() * seed.unwrap_or(1) % n;
            let unity = self.unity.get_or_insert_with(from_seed);
            let finish = primes.iter().zip(&powers);
            dispatch!(Modulus::plain(backend, n), m => finish.map(|(&p, power)| tonelli_shanks(m, p, power, unity)).collect())
        };
        for (p, root) in primes.into_iter().zip(roots) {
            self.roots.insert(p, root.ok_or(NotPrime)?);
        }
        Ok(())
    }

    /// An element of norm n for each discriminant that has one, in order. A discriminant is given by
    /// its prime discriminants, whose roots are held.
    pub fn represent(&self, discriminants: &[&[i64]]) -> Vec<Quadratic> {
        let pool = self.run.pool;
        let least = (20_000 / self.n.significant_bits() as usize).max(1);
        let job = |part: &[&[i64]]| {
            let mut roots = BTreeMap::new();
            for p in part.iter().copied().flatten() {
                roots.entry(*p).or_insert_with(|| self.roots[p].clone());
            }
            Represent {
                n: self.n.clone(),
                roots,
                discriminants: part.iter().map(|factors| factors.to_vec()).collect(),
            }
        };
        let share = discriminants.len().div_ceil(4 * pool.workers()).max(least);
        pool.map(discriminants.chunks(share).map(job)).concat()
    }
}

/// Each base to the power [`tonelli_exponent`].
#[derive(Serialize, Deserialize)]
pub struct Powers {
    n: Integer,
    bases: Vec<u32>,
    backend: Backend,
}

impl Job for Powers {
    const KIND: &'static str = "powers";
    type Output = Vec<Integer>;

    fn run(self) -> Vec<Integer> {
        let (exponent, modulus) = (&tonelli_exponent(&self.n), &self.n);
        let powers: Vec<_> = self
            .bases
            .iter()
            .map(|&base| SmallPower {
                base,
                exponent,
                modulus,
            })
            .collect();
        small_powers(&powers, self.backend)
    }
}

/// One square root, where n − 1 holds a high power of 2.
#[derive(Serialize, Deserialize)]
pub struct Root {
    n: Integer,
    p: i64,
    backend: Backend,
}

impl Job for Root {
    const KIND: &'static str = "root";
    type Output = Option<Integer>;

    fn run(self) -> Option<Integer> {
        dispatch!(Modulus::plain(self.backend, &self.n), m => square_root(m, &self.p.into()))
    }
}

/// Cornacchia's algorithm for some discriminants.
#[derive(Serialize, Deserialize)]
pub struct Represent {
    n: Integer,
    roots: BTreeMap<i64, Integer>,
    discriminants: Vec<Vec<i64>>,
}

impl Job for Represent {
    const KIND: &'static str = "cornacchia";
    type Output = Vec<Quadratic>;

    fn run(self) -> Vec<Quadratic> {
        let cornacchia = Cornacchia::new(&self.n);
        let solve = |factors: &Vec<i64>| {
            let root = factors
                .iter()
                .fold(Integer::from(1), |root, p| root * &self.roots[p] % &self.n);
            cornacchia.solve(factors.iter().product(), root)
        };
        self.discriminants.iter().filter_map(solve).collect()
    }
}
