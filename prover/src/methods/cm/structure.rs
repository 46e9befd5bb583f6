//! The unit, the degree k and the ideal Λ that make a `cm` step.

use std::collections::BTreeSet;

use ecprove_schema::MAX_CM_PRIMES;
use rug::Integer;
use rug::ops::Pow;
use serde::{Deserialize, Serialize};

use super::costs::{DOUBLING_COST, build_modexps};
use super::scope::{SMOOTH_BITS, Scope};
use crate::Backend;
use crate::algebra::lifts::combined_root;
use crate::algebra::polynomial::binomial;
use crate::algebra::primes::prime_divisors;
use crate::algebra::quadratic::{Quadratic, hensel_root};
use crate::arith::{probable_prime, product};
use crate::methods::factoring::{least_root, rough_part, small_primes, valuation};
use crate::methods::order::{Order, least_order, prime_powers};
use crate::methods::sizes::log2;

/// The curve with Frobenius ψ has a point of this order over the field of degree k.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Structure {
    pub psi: Quadratic,
    pub k: usize,
    pub order: Order,
}

/// The group of points O/(α), where α = ψ^k − 1.
pub struct Group {
    alpha: Quadratic,
    size: Integer,
}

/// The group's part at a split prime q is Z/q^greater × Z/q^lesser.
pub struct Part {
    pub greater: u32,
    pub lesser: u32,
}

impl Group {
    fn of(alpha: Quadratic) -> Self {
        Self {
            size: alpha.norm(),
            alpha,
        }
    }

    pub fn size(&self) -> &Integer {
        &self.size
    }

    pub fn part(&self, q: &Integer) -> Part {
        let nonzero = self
            .alpha
            .coordinates()
            .into_iter()
            .filter(|c| !c.is_zero());
        let lesser = nonzero.map(|c| valuation(&c, q)).min().unwrap_or(0);
        Part {
            greater: valuation(&self.size, q) - lesser,
            lesser,
        }
    }

    /// The q-adic square root of D that selects the ideal of the larger cyclic factor. It is
    /// correct modulo q^x and modulo q^(lesser + 1).
    pub fn root(&self, q: &Integer, x: u32) -> Option<Integer> {
        let depth = self.part(q).lesser + 1;
        let root = hensel_root(self.alpha.d, q, x.max(depth))?;
        Some(
            if self.alpha.residue(&root, &q.clone().pow(depth)).is_zero() {
                root
            } else {
                -root
            },
        )
    }
}

impl Part {
    /// How much of the exponent is lost when the point must lie in the larger cyclic factor alone.
    /// The smaller factor is removed by an integer, or by ψ − μ, which is divisible by q as often
    /// as ψ − ψ̄ is.
    pub fn loss(&self, psi: &Quadratic, q: &Integer) -> u32 {
        self.lesser.min(valuation(&psi.v, q))
    }
}

pub fn splits(d: i64, q: &Integer) -> bool {
    Integer::from(d).kronecker(q) == 1
}

impl Structure {
    pub fn modexps(&self) -> f64 {
        if self.is_all_doublings() {
            return DOUBLING_COST / 2.0 + 1.0;
        }
        build_modexps(self.k, self.order.len())
    }

    /// Whether k = 1 and the order is a power of 2, so that the point comes from doublings alone.
    pub fn is_all_doublings(&self) -> bool {
        self.k == 1 && matches!(&self.order[..], [(q, _)] if *q == 2)
    }

    /// Whether check C8 applies, so that σ must act on the point as λ.
    pub fn needs_c8(&self) -> bool {
        self.k > 1 && !matches!(&self.order[..], [(q, _)] if *q != 2)
    }

    pub fn group(&self) -> Group {
        Group::of(self.psi.substituted_in(&binomial(self.k)))
    }

    /// The certificate's `root`, and λ.
    pub fn ideal(&self, group: &Group) -> Option<(Integer, Integer)> {
        let powers = prime_powers(&self.order);
        let roots: Option<Vec<_>> = self.order.iter().map(|(q, x)| group.root(q, *x)).collect();
        let root = combined_root(self.psi.d, roots?.into_iter().zip(powers.iter().cloned()));
        let lambda = self.psi.residue(&root, &product(&powers));
        Some((root, lambda))
    }

    /// The structure of least degree among the associates of π. `high_power` holds the primes that
    /// are expected to divide some ψ^k − 1 many times.
    pub fn find(
        pi: &Quadratic,
        mut high_power: BTreeSet<Integer>,
        scope: &Scope,
        backend: Backend,
    ) -> Option<Self> {
        let (units, bound) = (pi.associates(), pi.norm().sqrt());
        high_power.extend(units.iter().filter_map(|psi| large_base(psi, backend)));
        high_power.retain(|q| splits(pi.d, q));
        let (needed, smooth_degree) = (log2(&bound), scope.smooth_degree);
        let mut powers = units.clone();
        for k in 1..=if high_power.is_empty() {
            smooth_degree
        } else {
            scope.most_degree
        } {
            for (psi, power) in units.iter().zip(&mut powers) {
                let group = Group::of(power.clone().plus(Integer::NEG_ONE));
                *power = power.times(psi);
                let mut primes = high_power.clone();
                let held: f64 = high_power
                    .iter()
                    .map(|q| log2(q) * f64::from(group.part(q).greater))
                    .sum();
                let smooth = || log2(&group.size) - log2(&rough_part(&group.size, 1 << 16));
                if (k <= smooth_degree && held + smooth() >= needed)
                    || held > (needed - SMOOTH_BITS).max(needed / 2.0)
                {
                    primes.extend(
                        small_primes(group.size.clone(), 1 << 16)
                            .0
                            .into_iter()
                            .filter(|q| splits(pi.d, q)),
                    );
                }
                if let Some(found) = Self::within(psi, k, &group, &primes, &bound) {
                    return Some(found);
                }
            }
        }
        None
    }

    /// A structure whose order exceeds `bound`. It has one prime if that is possible, and otherwise
    /// as few as possible.
    fn within(
        psi: &Quadratic,
        k: usize,
        group: &Group,
        primes: &BTreeSet<Integer>,
        bound: &Integer,
    ) -> Option<Self> {
        let parts: Vec<_> = primes.iter().map(|q| (q, group.part(q))).collect();
        [1, MAX_CM_PRIMES].into_iter().find_map(|count| {
            let room = |(q, part): &(&Integer, Part)| {
                let needs_c8 = k > 1 && (count > 1 || **q == 2);
                (
                    (*q).clone(),
                    part.greater - if needs_c8 { part.loss(psi, q) } else { 0 },
                )
            };
            let mut rooms: Order = parts.iter().map(room).collect();
            let size = |(q, x): &(Integer, u32)| log2(q) * f64::from(*x);
            rooms.sort_by(|a, b| size(b).total_cmp(&size(a)));
            let structure = Self {
                psi: psi.clone(),
                k,
                order: least_order(rooms.into_iter().take(count), bound)?,
            };
            let (lambda, m) = (
                structure.ideal(group)?.1,
                product(&prime_powers(&structure.order)),
            );
            let is_one = |e: u64| lambda.clone().pow_mod(&e.into(), &m).is_ok_and(|x| x == 1);
            (!prime_divisors(k as u64)
                .iter()
                .any(|r| is_one(k as u64 / r)))
            .then_some(structure)
        })
    }
}

/// The prime q, if Norm(ψ − 1) is a small multiple of q² or of a higher power.
fn large_base(psi: &Quadratic, backend: Backend) -> Option<Integer> {
    let size = psi.clone().plus(Integer::NEG_ONE).norm();
    let bound = (16 * u64::from(size.significant_bits()))
        .next_power_of_two()
        .min(1 << 16);
    let rest = rough_part(&size, bound);
    (rest > 1 && rest.is_perfect_power())
        .then(|| least_root(rest))
        .filter(|q| probable_prime(q, backend).is_ok())
}
