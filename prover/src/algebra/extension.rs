//! The ring (Z/n)\[x\]/(f), for a monic f.

use rug::Integer;

use super::polynomial::{self, Polynomial};
use crate::arith::{Modular, Ring, Setting};

/// How a product's upper coefficients are brought down. The first that f allows is the quickest.
enum Reduction<M: Modular> {
    /// Row j holds x^(k+j) mod f. It applies to wides, so each coefficient is reduced once.
    Table(Vec<Vec<i64>>),
    /// Long division by these small coefficients of f.
    Small(Vec<i64>),
    /// Long division by full-size coefficients.
    General(Vec<M::Element>),
}

/// An element is k coefficients, and a wide is 2k − 1.
pub struct Extension<'m, M: Modular> {
    base: &'m M,
    f: Polynomial,
    reduction: Reduction<M>,
    capacity: i64,
}

/// The weight that curve formulas need.
const LEAST_CAPACITY: i64 = 16;

/// The greatest weight of a coefficient of a product. A level of Karatsuba's method sums at most four
/// of its products.
fn weight(length: usize, karatsuba_from: usize) -> i64 {
    if length < karatsuba_from.max(2) {
        length as i64
    } else {
        4 * weight(length.div_ceil(2), karatsuba_from)
    }
}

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
        let room = base.capacity().min(1 << 34)
            / (weight(lower.len(), base.karatsuba_from()) + lower.len() as i64);
        let small: Option<Vec<_>> = lower.iter().map(|c| c.to_i32().map(i64::from)).collect();
        let small = small.filter(|f| f.iter().map(|c| c.abs()).sum::<i64>() < base.capacity());
        let (reduction, capacity) = match small {
            Some(f) => match table(&f, room / LEAST_CAPACITY) {
                Some((rows, weight)) => (Reduction::Table(rows), room / weight),
                None => (Reduction::Small(f), room),
            },
            None => (
                Reduction::General(lower.iter().map(|c| base.constant(c)).collect()),
                room,
            ),
        };
        let f = lower.iter().cloned().chain([1.into()]);
        Self {
            base,
            f: polynomial::normalised(f, base.n()),
            reduction,
            capacity,
        }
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

    /// a·b as a polynomial, or a² where `b` is `None`.
    fn convolve(&self, a: &[M::Element], b: Option<&[M::Element]>) -> Vec<M::Wide> {
        let (m, k) = (self.base, a.len());
        if k < m.karatsuba_from().max(2) {
            return self.schoolbook(a, b);
        }
        if k == 3 {
            return self.three_terms(a, b);
        }
        let half = k.div_ceil(2);
        let folded = |a: &[M::Element]| -> Vec<_> {
            let pair = |i: usize| {
                a.get(half + i)
                    .map_or_else(|| a[i].clone(), |upper| m.add(&a[i], upper))
            };
            (0..half).map(pair).collect()
        };
        let low = self.convolve(&a[..half], b.map(|b| &b[..half]));
        let high = self.convolve(&a[half..], b.map(|b| &b[half..]));
        let middle = self.convolve(&folded(a), b.map(folded).as_deref());
        let parts = [
            (1, &middle, half),
            (-1, &low, half),
            (-1, &high, half),
            (1, &low, 0),
            (1, &high, 2 * half),
        ];
        let centre: Vec<_> = (half..(3 * half - 1).min(2 * k - 1))
            .map(|i| {
                let terms = parts
                    .iter()
                    .filter_map(|&(c, part, at)| Some((c, part.get(i.checked_sub(at)?)?)));
                m.sum(&terms.collect::<Vec<_>>())
            })
            .collect();
        low.into_iter()
            .take(half)
            .chain(centre)
            .chain(high.into_iter().skip(half - 1))
            .collect()
    }

    /// Six products where two levels of halving take seven.
    fn three_terms(&self, a: &[M::Element], b: Option<&[M::Element]>) -> Vec<M::Wide> {
        let m = self.base;
        let [p0, p1, p2] =
            [0, 1, 2].map(|i| b.map_or_else(|| m.square(&a[i]), |b| m.product(&a[i], &b[i])));
        let [p01, p02, p12] = [(0, 1), (0, 2), (1, 2)].map(|(i, j)| {
            let sum = m.add(&a[i], &a[j]);
            b.map_or_else(|| m.square(&sum), |b| m.product(&sum, &m.add(&b[i], &b[j])))
        });
        let c1 = m.sum(&[(1, &p01), (-1, &p0), (-1, &p1)]);
        let c2 = m.sum(&[(1, &p02), (-1, &p0), (-1, &p2), (1, &p1)]);
        let c3 = m.sum(&[(1, &p12), (-1, &p1), (-1, &p2)]);
        vec![p0, c1, c2, c3, p2]
    }

    fn schoolbook(&self, a: &[M::Element], b: Option<&[M::Element]>) -> Vec<M::Wide> {
        let (m, k) = (self.base, a.len());
        let coefficient = |degree: usize| {
            let pairs = (degree.saturating_sub(k - 1)..=degree.min(k - 1)).map(|i| (i, degree - i));
            let terms = pairs.filter_map(|(i, j)| match b {
                Some(b) => Some((1, m.product(&a[i], &b[j]))),
                None if i == j => Some((1, m.square(&a[i]))),
                None => (i < j).then(|| (2, m.product(&a[i], &a[j]))),
            });
            total(m, terms.collect())
        };
        (0..2 * k - 1).map(coefficient).collect()
    }

    /// Long division from the top. `step` gets a coefficient of `w`, and the quotient's coefficients
    /// that act on it, each with the index of its partner in f.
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
}

/// Σ c·w over owned terms.
pub fn total<M: Modular>(m: &M, mut terms: Vec<(i64, M::Wide)>) -> M::Wide {
    if let [(1, _)] = terms[..] {
        return terms.swap_remove(0).1;
    }
    m.sum(&terms.iter().map(|(c, w)| (*c, w)).collect::<Vec<_>>())
}

/// Applies a linear map to each coordinate.
fn by_coordinate<T>(terms: &[(i64, &Vec<T>)], map: impl Fn(&[(i64, &T)]) -> T) -> Vec<T> {
    let mut column = Vec::with_capacity(terms.len());
    let coordinate = |i: usize| {
        column.clear();
        column.extend(terms.iter().map(|&(c, x)| (c, &x[i])));
        map(&column)
    };
    (0..terms[0].1.len()).map(coordinate).collect()
}

impl<M: Modular> Ring for Extension<'_, M> {
    type Element = Vec<M::Element>;
    type Wide = Vec<M::Wide>;

    fn setting(&self) -> &Setting {
        self.base.setting()
    }

    fn import(&self, coordinates: &[Integer]) -> Self::Element {
        (0..self.degree())
            .map(|i| self.base.import(coordinates.get(i..).unwrap_or(&[])))
            .collect()
    }

    fn export(&self, a: &Self::Element) -> Vec<Integer> {
        a.iter().map(|c| self.base.lift(c)).collect()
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
        self.convolve(a, Some(b))
    }

    fn square(&self, a: &Self::Element) -> Self::Wide {
        self.convolve(a, None)
    }

    fn sum(&self, terms: &[(i64, &Self::Wide)]) -> Self::Wide {
        by_coordinate(terms, |column| self.base.sum(column))
    }

    fn reduce(&self, w: Self::Wide) -> Self::Element {
        let m = self.base;
        match &self.reduction {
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
        }
    }

    fn capacity(&self) -> i64 {
        self.capacity
    }

    fn cost(&self) -> f64 {
        let k = self.degree() as f64;
        match self.reduction {
            Reduction::General(_) => multiplication_cost(self.degree()) + k * k / 2.0,
            _ => multiplication_cost(self.degree()),
        }
    }
}

/// The cost of a multiplication in degree k with a small f, in multiplications modulo n.
pub fn multiplication_cost(k: usize) -> f64 {
    let k = k as f64;
    if k > 1.0 {
        0.6 * k.powf(1.65) + 0.6 * k
    } else {
        1.0
    }
}
