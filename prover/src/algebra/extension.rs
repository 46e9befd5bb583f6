//! The ring (Z/n)\[x\]/(f), for a monic f.

use rug::Integer;

use super::convolution::{convolve, products, total, weight};
use super::evaluation::{self, Evaluation};
use super::polynomial::{self, Polynomial};
use crate::arith::{LANES, Modular, Operands, Ring, Setting, by_coordinate};

/// How a product is reduced to k coefficients.
enum Reduction<M: Modular> {
    /// Row j holds x^(k+j) mod f. It is applied to unreduced products, so each coefficient is
    /// reduced modulo n only once.
    Table(Vec<Vec<i64>>),
    /// Long division by these small coefficients of f.
    Small(Vec<i64>),
    /// Long division by full-size coefficients.
    General(Vec<M::Element>),
    /// Barrett's method, which takes two products of polynomials in place of long division's k² products.
    Barrett {
        /// The coefficients of f below its leading 1.
        lower: Vec<M::Element>,
        /// ⌊x^(2k−1)/f⌋.
        reciprocal: Vec<M::Element>,
    },
    /// The product is held as its values at 2k − 1 points. If `early`, they are reduced modulo n at
    /// once, because interpolation would exceed the capacity of a `Wide`.
    Interpolation { maps: Evaluation, early: bool },
}

/// The 2k − 1 coefficients or values of a sum of products. One list or the other is empty.
pub struct Unreduced<M: Modular> {
    wides: Vec<M::Wide>,
    elements: Vec<M::Element>,
}

impl<M: Modular> Clone for Unreduced<M> {
    fn clone(&self) -> Self {
        let (wides, elements) = (self.wides.clone(), self.elements.clone());
        Self { wides, elements }
    }
}

/// An element is its k coefficients, all divided by one constant. So a linear map may act on them
/// directly, but only [`Ring::export`] gives their values.
pub struct Extension<'m, M: Modular> {
    base: &'m M,
    f: Polynomial,
    reduction: Reduction<M>,
    capacity: i64,
    /// That constant, and its inverse.
    scale: [Integer; 2],
}

/// The weight that curve formulas need.
const MIN_CAPACITY: i64 = 16;

/// The least degree at which Barrett's method is quicker than long division by a full-size f.
pub const BARRETT_FROM: usize = 17;

/// x^k, …, x^(2k−2) modulo f and the weight of applying them, if that is at most `most`.
fn table(f: &[i64], most: i64) -> Option<(Vec<Vec<i64>>, i64)> {
    let (mut rows, mut weight) = (Vec::new(), 1i64);
    let mut row: Vec<_> = f.iter().map(|c| -c).collect();
    for _ in 1..f.len() {
        weight = weight
            .checked_add(row.iter().map(|c| c.abs()).max()?)
            .filter(|&w| w <= most)?;
        rows.push(row.clone());
        let top = row.pop()?;
        row.insert(0, 0);
        for (c, f) in row.iter_mut().zip(f) {
            *c = c.checked_sub(top.checked_mul(*f)?)?;
        }
    }
    Some((rows, weight))
}

impl<'m, M: Modular> Extension<'m, M> {
    /// `lower` holds the coefficients of f below its leading 1.
    pub fn new(base: &'m M, lower: &[Integer]) -> Self {
        let headroom = base.capacity().min(1 << 34)
            / (weight(lower.len(), base.karatsuba_from()) + lower.len() as i64);
        let small: Option<Vec<_>> = lower.iter().map(|c| c.to_i32().map(i64::from)).collect();
        let small = small.filter(|f| f.iter().map(|c| c.abs()).sum::<i64>() < base.capacity());
        let (reduction, capacity) = match small {
            Some(f) => match table(&f, headroom / MIN_CAPACITY) {
                Some((rows, weight)) => (Reduction::Table(rows), headroom / weight),
                None => (Reduction::Small(f), headroom),
            },
            None => (
                Reduction::General(lower.iter().map(|c| base.constant(c)).collect()),
                headroom,
            ),
        };
        let f: Vec<_> = lower.iter().cloned().chain([1.into()]).collect();
        let plain = Self {
            base,
            f: polynomial::normalised(f.clone(), base.n()),
            reduction,
            capacity,
            scale: [1.into(), 1.into()],
        };
        plain.by_evaluation(&f).unwrap_or(plain)
    }

    /// The ring with Barrett's reduction, for an f of high degree with full-size coefficients. `f` is
    /// normalised, and includes its leading 1.
    pub fn with_barrett(base: &'m M, f: &[Integer]) -> Option<Self> {
        let k = f.len() - 1;
        let power = (0..2 * k).map(|i| Integer::from(i == 2 * k - 1)).collect();
        let reciprocal = polynomial::divide(power, f, base.n())?.0;
        let imported =
            |coefficients: &[Integer]| coefficients.iter().map(|c| base.constant(c)).collect();
        Some(Self {
            base,
            f: f.to_vec(),
            reduction: Reduction::Barrett {
                lower: imported(&f[..k]),
                reciprocal: imported(&reciprocal),
            },
            // The weight of one product is reserved for the multiple of f that reduction subtracts.
            capacity: base.capacity() / weight(k, base.karatsuba_from()) - 1,
            scale: [1.into(), 1.into()],
        })
    }

    /// The same ring with 2k − 1 products, if that is the quicker and their denominator is a unit.
    fn by_evaluation(&self, f: &Polynomial) -> Option<Self> {
        let (m, k) = (self.base, self.degree());
        let reductions = match self.reduction {
            _ if !(3..=evaluation::MAX_DEGREE).contains(&k) => return None,
            Reduction::Table(_) => k,
            Reduction::Small(_) => 2 * k - 1,
            _ => return None,
        };
        let maps = Evaluation::new(f);
        let headroom = m.capacity().min(1 << 34) / maps.interpolation.weight();
        let early = headroom < MIN_CAPACITY;

        // Costs are counted in products or reductions. A sum's overhead is that of six terms, and a
        // sum of `Wide` values costs twice as much.
        let term = (100.0 / f64::from(m.n().significant_bits())).max(0.008);
        let linear = |(sums, terms): (usize, usize)| term * (6 * sums + terms) as f64;
        let (old_products, points) = (products(k, m.karatsuba_from()), 2 * k - 1);
        let old = (old_products + reductions) as f64
            + linear((4 * old_products, 8 * old_products + k * k));
        let new = 2.0 * linear(maps.values.size())
            + match early {
                true => (2 * points) as f64 + linear(maps.interpolation.size()),
                false => (points + k) as f64 + 2.0 * linear(maps.interpolation.size()),
            };
        let inverse = maps
            .denominator
            .clone()
            .invert(m.n())
            .ok()
            .filter(|_| new < old)?;
        Some(Self {
            base: m,
            f: self.f.clone(),
            capacity: if early {
                m.capacity().min(1 << 34)
            } else {
                headroom
            },
            scale: [maps.denominator.clone(), inverse],
            reduction: Reduction::Interpolation { maps, early },
        })
    }

    /// a·b, or a² where `b` is `None`.
    fn multiply(&self, a: &[M::Element], b: Option<&[M::Element]>) -> Unreduced<M> {
        let (m, mut wides, mut elements) = (self.base, Vec::new(), Vec::new());
        let wide = |&(a, b): &Operands<_>| b.map_or_else(|| m.square(a), |b| m.product(a, b));
        match &self.reduction {
            Reduction::Interpolation { maps, early: true } => {
                elements = maps.pointwise(m, a, b, |pairs| {
                    // If no curve formula is using the second core already, it takes about half of
                    // the products, in whole sets of SIMD lanes.
                    let (first, second) = pairs.split_at(pairs.len() / LANES / 2 * LANES);
                    let (second, first) = self.both(|| m.mul_each(second), || m.mul_each(first));
                    first.into_iter().chain(second).collect()
                });
            }
            Reduction::Interpolation { maps, .. } => {
                wides = maps.pointwise(m, a, b, |pairs| pairs.iter().map(wide).collect());
            }
            _ => wides = convolve(m, a, b),
        }
        Unreduced { wides, elements }
    }

    pub fn base(&self) -> &'m M {
        self.base
    }

    pub fn degree(&self) -> usize {
        self.f.len() - 1
    }

    /// The element x, for a degree above 1.
    pub fn generator(&self) -> Vec<M::Element> {
        self.import(&[Integer::ZERO, 1.into()])
    }

    /// Long division from the top. `step` gets a coefficient of `w`, and the quotient's
    /// coefficients that affect it, each with the index of the coefficient of f that it multiplies.
    fn divide(
        &self,
        w: Vec<M::Wide>,
        step: impl Fn(M::Wide, &mut dyn Iterator<Item = (usize, &M::Element)>) -> M::Element,
    ) -> Vec<M::Element> {
        let (k, top) = (self.degree(), w.len() - 1);
        let mut done: Vec<M::Element> = Vec::with_capacity(w.len());
        for (i, w) in w.into_iter().enumerate().rev() {
            let above = (k.max(i + 1)..=top.min(i + k)).map(|j| (i + k - j, &done[top - j]));
            let next = step(w, &mut { above });
            done.push(next);
        }
        done.into_iter().rev().take(k).collect()
    }

    /// The remainder of `w` by f, from the fields of [`Reduction::Barrett`].
    fn barrett(
        &self,
        mut w: Vec<M::Wide>,
        lower: &[M::Element],
        reciprocal: &[M::Element],
    ) -> Vec<M::Element> {
        let (m, k) = (self.base, self.degree());
        let reduced = |wides: Vec<M::Wide>| wides.into_iter().map(|w| m.reduce(w));
        let upper: Vec<_> = reduced(w.split_off(k)).chain([m.constant(0)]).collect();
        // Polynomials have no carries, so the estimate of the quotient is exact.
        let quotient: Vec<_> =
            reduced(convolve(m, &upper, Some(reciprocal)).split_off(k - 1)).collect();
        let multiple = convolve(m, &quotient, Some(lower));
        let difference = |(w, multiple)| m.reduce(m.sum(&[(1, w), (-1, multiple)]));
        w.iter().zip(&multiple).map(difference).collect()
    }
}

impl<M: Modular> Ring for Extension<'_, M> {
    type Element = Vec<M::Element>;
    type Wide = Unreduced<M>;

    fn setting(&self) -> &Setting {
        self.base.setting()
    }

    fn import(&self, coordinates: &[Integer]) -> Self::Element {
        let given = coordinates
            .iter()
            .cloned()
            .chain(std::iter::repeat(Integer::ZERO));
        let held = |c: Integer| self.base.constant(c * &self.scale[1]);
        given.take(self.degree()).map(held).collect()
    }

    fn export(&self, a: &Self::Element) -> Vec<Integer> {
        a.iter()
            .map(|c| self.base.to_integer(c) * &self.scale[0] % self.n())
            .collect()
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.iter().all(|c| self.base.is_zero(c))
    }

    fn invert(&self, a: &Self::Element) -> Option<Self::Element> {
        let a = polynomial::normalised(self.export(a), self.n());
        Some(self.import(&polynomial::inverse(a, self.f.clone(), self.n())?))
    }

    fn combine(&self, terms: &[(i64, &Self::Element)]) -> Self::Element {
        by_coordinate(terms, |column| self.base.combine(column))
    }

    fn product(&self, a: &Self::Element, b: &Self::Element) -> Self::Wide {
        self.multiply(a, Some(b))
    }

    fn square(&self, a: &Self::Element) -> Self::Wide {
        self.multiply(a, None)
    }

    fn sum(&self, terms: &[(i64, &Self::Wide)]) -> Self::Wide {
        let wides = Vec::from_iter(terms.iter().map(|&(c, w)| (c, &w.wides)));
        let elements = Vec::from_iter(terms.iter().map(|&(c, w)| (c, &w.elements)));
        Unreduced {
            wides: by_coordinate(&wides, |column| self.base.sum(column)),
            elements: by_coordinate(&elements, |column| self.base.combine(column)),
        }
    }

    fn reduce(&self, w: Self::Wide) -> Self::Element {
        let (m, Unreduced { wides: w, elements }) = (self.base, w);
        match &self.reduction {
            Reduction::Interpolation { maps, early: true } => maps
                .interpolation
                .apply(&elements, |terms| m.combine(terms)),
            Reduction::Interpolation { maps, .. } => {
                let coefficients = maps.interpolation.apply(&w, |terms| m.sum(terms));
                coefficients.into_iter().map(|w| m.reduce(w)).collect()
            }
            Reduction::Table(rows) => {
                let (lower, upper) = w.split_at(self.degree());
                let coefficient = |(i, w)| {
                    let folded = rows
                        .iter()
                        .zip(upper)
                        .map(|(row, w): (&Vec<i64>, _)| (row[i], w));
                    let terms = [(1, w)].into_iter().chain(folded.filter(|&(c, _)| c != 0));
                    m.reduce(m.sum(&terms.collect::<Vec<_>>()))
                };
                lower.iter().enumerate().map(coefficient).collect()
            }
            Reduction::Small(f) => self.divide(w, |w, above| {
                let own = m.reduce(w);
                let mut terms = vec![(1, &own)];
                for (j, q) in above {
                    terms.push((-f[j], q));
                }
                m.combine(&terms)
            }),
            Reduction::General(f) => self.divide(w, |w, above| {
                let products = above.map(|(j, q)| (-1, m.product(&f[j], q)));
                m.reduce(total(m, [(1, w)].into_iter().chain(products).collect()))
            }),
            Reduction::Barrett { lower, reciprocal } => self.barrett(w, lower, reciprocal),
        }
    }

    fn capacity(&self) -> i64 {
        self.capacity
    }

    fn cost(&self) -> f64 {
        let k = self.degree() as f64;
        match self.reduction {
            Reduction::General(_) => multiplication_cost(self.degree()) + k * k / 2.0,
            Reduction::Barrett { .. } => barrett_cost(self.degree()),
            _ => multiplication_cost(self.degree()),
        }
    }
}

/// The cost of a multiplication in degree k with a small f, in multiplications modulo n, in the fixed model.
pub fn multiplication_cost(k: usize) -> f64 {
    let k = k as f64;
    if k > 1.0 {
        0.6 * libm::pow(k, 1.65) + 0.6 * k
    } else {
        1.0
    }
}

/// The same with Barrett's reduction.
pub fn barrett_cost(k: usize) -> f64 {
    2.8 * multiplication_cost(k)
}
