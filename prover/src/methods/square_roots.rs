//! Square roots of prime discriminants modulo n, and the elements of norm n that they lead to.
//!
//! The search for a `cm` step and the first step of ECPP share them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rug::Integer;
use serde::{Deserialize, Serialize};

use crate::algebra::NotPrime;
use crate::algebra::quadratic::{Cornacchia, Quadratic};
use crate::algebra::sqrt::{non_residue, square_root, tonelli_exponent, tonelli_shanks, twos};
use crate::arith::{Modulus, Setting, SmallPower, dispatch, lanes, small_powers};
use crate::jobs::{Binary, Job, Pool, Shared, SharedValue};
use crate::{Backend, Options};

type Roots = BTreeMap<i64, Binary>;

pub struct SquareRoots<'a> {
    pub pool: &'a Pool,
    pub options: &'a Options,
    pub n: &'a Integer,
    shared_n: Shared<Binary>,
    held: BTreeSet<i64>,
    /// The roots from each call of [`Self::obtain`].
    roots: Vec<Shared<Roots>>,
    /// A generator of the 2-Sylow subgroup of the units modulo n. It is computed when it is first
    /// needed.
    unity: Option<Shared<Binary>>,
}

impl<'a> SquareRoots<'a> {
    pub fn new(pool: &'a Pool, options: &'a Options, n: &'a Integer) -> Self {
        Self {
            pool,
            options,
            n,
            shared_n: Shared::new(Binary(n.clone())),
            held: BTreeSet::new(),
            roots: Vec::new(),
            unity: (twos(n) == 1).then(|| Shared::new(Binary((-1).into()))),
        }
    }

    pub fn is_square(&self, p: i64) -> bool {
        Integer::from(p).jacobi(self.n) == 1
    }

    pub fn holds(&self, p: i64) -> bool {
        self.held.contains(&p)
    }

    /// How many modular exponentiations the next [`Self::obtain`] takes, besides one for each root.
    pub fn overhead(&self) -> usize {
        usize::from(self.unity.is_none())
    }

    /// Finds the roots of these prime discriminants, which are squares.
    pub fn obtain(&mut self, primes: impl IntoIterator<Item = i64>) -> Result<(), NotPrime> {
        let (n, pool, backend) = (self.n, self.pool, self.options.backend);
        let primes: Vec<_> = primes.into_iter().filter(|&p| !self.holds(p)).collect();
        if primes.is_empty() {
            return Ok(());
        }
        // Tonelli–Shanks is used only while its loop costs little beside one modular
        // exponentiation.
        let roots = if u64::from(twos(n)).pow(2) > u64::from(n.significant_bits()) / 2 {
            pool.map(primes.iter().map(|&p| Root {
                n: self.shared_n.clone(),
                p,
                backend,
            }))
        } else {
            self.by_powers(&primes)
        };
        let found = primes.iter().zip(roots).map(|(&p, root)| Some((p, root?)));
        self.roots
            .push(Shared::new(found.collect::<Option<_>>().ok_or(NotPrime)?));
        self.held.extend(primes);
        Ok(())
    }

    /// One modular exponentiation for each root, and then the loop of Tonelli–Shanks.
    fn by_powers(&mut self, primes: &[i64]) -> Vec<Option<Binary>> {
        let (n, pool, backend) = (self.n, self.pool, self.options.backend);
        let seed = self.unity.is_none().then(|| non_residue(n));
        let sizes = primes.iter().map(|p| p.unsigned_abs() as u32);
        let bases: Vec<_> = sizes.chain(seed).collect();
        let share = bases
            .len()
            .div_ceil(pool.workers())
            .min(lanes(backend, n.significant_bits()));
        let jobs = bases.chunks(share).map(|bases| Powers {
            n: self.shared_n.clone(),
            bases: bases.to_vec(),
            backend,
        });
        let powers = pool.map(jobs).concat();
        let from_seed = || powers[primes.len()].0.clone().square() * seed.unwrap_or(1) % n;
        let unity = self
            .unity
            .get_or_insert_with(|| Shared::new(Binary(from_seed())));
        let powers: Vec<_> = primes.iter().copied().zip(powers).collect();
        let share = powers.len().div_ceil(pool.workers()).max(64);
        let jobs = powers.chunks(share).map(|powers| Tonelli {
            n: self.shared_n.clone(),
            unity: unity.clone(),
            powers: powers.to_vec(),
            backend,
        });
        pool.map(jobs).concat()
    }

    /// An element of norm n for each discriminant that has one, in order. A discriminant is given
    /// as its prime discriminants, whose square roots must be known. Where consecutive
    /// discriminants start with the same primes, the product of those roots is computed once.
    pub fn represent(&self, discriminants: &[&[i64]]) -> Vec<Quadratic> {
        let pool = self.pool;
        let least = (40_000 / self.n.significant_bits() as usize).max(1);
        let job = |part: &[&[i64]]| Represent {
            n: self.shared_n.clone(),
            roots: self.roots.clone(),
            factors: part.join(&0),
        };
        let waves = if pool.workers() > 64 { 1 } else { 4 };
        let share = discriminants
            .len()
            .div_ceil(waves * pool.workers())
            .max(least);
        pool.map(discriminants.chunks(share).map(job)).concat()
    }
}

/// Each base to the power [`tonelli_exponent`].
#[derive(Serialize, Deserialize)]
pub struct Powers {
    n: Shared<Binary>,
    bases: Vec<u32>,
    backend: Backend,
}

impl Job for Powers {
    const KIND: &'static str = "powers";
    type Output = Vec<Binary>;

    fn run(self) -> Vec<Binary> {
        let Binary(modulus) = &*self.n;
        let exponent = &tonelli_exponent(modulus);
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
            .into_iter()
            .map(Binary)
            .collect()
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        vec![self.n.shared_value()]
    }

    fn items(&self) -> usize {
        self.bases.len()
    }
}

/// The square roots of some primes, from their [`Powers`].
#[derive(Serialize, Deserialize)]
pub struct Tonelli {
    n: Shared<Binary>,
    unity: Shared<Binary>,
    powers: Vec<(i64, Binary)>,
    backend: Backend,
}

impl Job for Tonelli {
    const KIND: &'static str = "tonelli";
    type Output = Vec<Option<Binary>>;

    fn run(self) -> Self::Output {
        let (Binary(n), Binary(unity), powers) = (&*self.n, &*self.unity, self.powers.iter());
        dispatch!(Modulus::plain(self.backend, n), m => {
            powers.map(|(p, power)| tonelli_shanks(m, *p, &power.0, unity).map(Binary)).collect()
        })
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        vec![self.n.shared_value(), self.unity.shared_value()]
    }

    fn items(&self) -> usize {
        self.powers.len()
    }
}

/// One square root, where n − 1 holds a high power of 2.
#[derive(Serialize, Deserialize)]
pub struct Root {
    n: Shared<Binary>,
    p: i64,
    backend: Backend,
}

impl Job for Root {
    const KIND: &'static str = "root";
    type Output = Option<Binary>;

    fn run(self) -> Option<Binary> {
        let Binary(n) = &*self.n;
        dispatch!(Modulus::quickest(self.backend, Setting::new(n, None)), m => square_root(m, &self.p.into())).map(Binary)
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        vec![self.n.shared_value()]
    }
}

/// Cornacchia's algorithm for some discriminants.
#[derive(Serialize, Deserialize)]
pub struct Represent {
    n: Shared<Binary>,
    roots: Vec<Shared<Roots>>,
    /// The prime discriminants of each, with a 0 between one and the next.
    factors: Vec<i64>,
}

impl Job for Represent {
    const KIND: &'static str = "cornacchia";
    type Output = Vec<Quadratic>;

    fn run(self) -> Vec<Quadratic> {
        let Binary(n) = &*self.n;
        let cornacchia = Cornacchia::new(n);
        // The last discriminant's factors, each with the root of their product so far.
        let mut products: Vec<(i64, Integer)> = Vec::new();
        let solve = |factors: &[i64]| {
            let alike = products
                .iter()
                .zip(factors)
                .take_while(|(known, p)| known.0 == **p);
            products.truncate(alike.count());
            for p in &factors[products.len()..] {
                let Binary(root) = self.roots.iter().find_map(|roots| roots.get(p))?;
                let product = match products.last() {
                    Some((_, product)) => Integer::from(product * root) % n,
                    None => root.clone(),
                };
                products.push((*p, product));
            }
            cornacchia.solve(factors.iter().product(), products.last()?.1.clone())
        };
        self.factors.split(|&p| p == 0).filter_map(solve).collect()
    }

    fn shared_values(&self) -> Vec<Arc<dyn SharedValue>> {
        let roots = self.roots.iter().map(Shared::shared_value);
        roots.chain([self.n.shared_value()]).collect()
    }

    fn items(&self) -> usize {
        self.factors.split(|&p| p == 0).count()
    }
}
