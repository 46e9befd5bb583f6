//! Products modulo a polynomial f of degree k with small coefficients, by evaluation at 2k − 1
//! points and interpolation.
//!
//! The points are the fractions of least height. Lagrange's formula and the remainder by f together
//! are one matrix of integers over a common denominator D. Nothing is ever divided by D: a ring
//! holds x/D in place of x, so a product that comes out D times too large is in the right form.

use std::cell::OnceCell;

use rug::Integer;
use rug::ops::Pow;

use super::polynomial::{Polynomial, divide_monic};
use crate::arith::{COMBINE_CAPACITY, Modular, Operands};

/// Beyond this degree the matrix's entries are so long that Karatsuba's method is the quicker.
pub const MAX_DEGREE: usize = 24;

/// A straight-line program of integer linear combinations. Each may use the inputs, and the sums
/// before it.
pub struct LinearMap {
    inputs: usize,
    sums: Vec<Vec<(i64, usize)>>,
    outputs: Vec<usize>,
}

impl LinearMap {
    fn new(inputs: usize) -> Self {
        let (sums, outputs) = (Vec::new(), Vec::new());
        Self {
            inputs,
            sums,
            outputs,
        }
    }

    /// The index of Σ c·value, which may be the index of its only value.
    fn index_of(&mut self, mut terms: Vec<(Integer, usize)>) -> usize {
        terms.retain(|(c, _)| !c.is_zero());
        match &terms[..] {
            [(c, index)] if *c == 1 => *index,
            _ => self.push(&terms),
        }
    }

    /// Appends a new sum, and returns its index. Long multipliers are taken a digit at a time, by
    /// Horner's rule.
    fn push(&mut self, terms: &[(Integer, usize)]) -> usize {
        let small = |(c, index): &(Integer, usize)| Some((c.to_i64().filter(|&c| c != 0)?, *index));
        let total: Integer = terms.iter().map(|(c, _)| c.clone().abs()).sum();
        let sum: Vec<_> = if total <= COMBINE_CAPACITY {
            terms.iter().filter_map(small).collect()
        } else {
            // Each digit is at most half the base in size.
            let base = COMBINE_CAPACITY / (terms.len() as i64 / 2 + 2);
            let split = |(c, index): &(Integer, usize)| {
                let (upper, digit) = c.clone().div_rem_round(base.into());
                ((upper, *index), (digit, *index))
            };
            let (uppers, digits): (Vec<_>, Vec<_>) = terms.iter().map(split).unzip();
            let digits = digits.iter().filter_map(small);
            digits.chain([(base, self.index_of(uppers))]).collect()
        };
        // A sum needs a term.
        self.sums
            .push(if sum.is_empty() { vec![(0, 0)] } else { sum });
        self.inputs + self.sums.len() - 1
    }

    /// The value at every index. `storage` has an empty cell for each sum, and keeps its value.
    fn run<'a, T>(
        &self,
        inputs: &'a [T],
        storage: &'a [OnceCell<T>],
        sum: impl Fn(&[(i64, &T)]) -> T,
    ) -> Vec<&'a T> {
        let mut values = Vec::with_capacity(self.inputs + self.sums.len());
        let mut operands = Vec::with_capacity(self.inputs + 1);
        values.extend(inputs);
        for (terms, cell) in self.sums.iter().zip(storage) {
            operands.clear();
            operands.extend(terms.iter().map(|&(c, index)| (c, values[index])));
            values.push(cell.get_or_init(|| sum(&operands)));
        }
        values
    }

    fn storage<T>(&self) -> Vec<OnceCell<T>> {
        self.sums.iter().map(|_| OnceCell::new()).collect()
    }

    /// The outputs, each of which is a sum of its own.
    pub fn apply<T>(&self, inputs: &[T], sum: impl Fn(&[(i64, &T)]) -> T) -> Vec<T> {
        let mut storage = self.storage();
        self.run(inputs, &storage, sum);
        let output = |index: &usize| storage[index - self.inputs].take();
        self.outputs.iter().filter_map(output).collect()
    }

    /// The greatest weight of any sum, where each input has weight 1.
    pub fn weight(&self) -> i64 {
        let weigh = |terms: &[(i64, &i64)]| {
            let each = terms
                .iter()
                .map(|(c, weight)| c.abs().saturating_mul(**weight));
            each.fold(0, i64::saturating_add)
        };
        let (ones, storage) = (vec![1; self.inputs], self.storage());
        self.run(&ones, &storage, weigh)
            .into_iter()
            .copied()
            .fold(1, i64::max)
    }

    /// How many sums it takes, and how many terms in all.
    pub fn size(&self) -> (usize, usize) {
        (self.sums.len(), self.sums.iter().map(Vec::len).sum())
    }
}

/// Fractions p/q in order of height, from 0 and ∞. Each negative one follows its opposite.
fn points() -> impl Iterator<Item = (i32, i32)> {
    let coprime = |&(p, q): &(i32, i32)| (2..=q).all(|d| p % d != 0 || q % d != 0);
    let above_one = (2..)
        .flat_map(|p| (1..p).map(move |q| (p, q)))
        .filter(coprime);
    let others = above_one.flat_map(|(p, q)| [(p, q), (-p, q), (q, p), (-q, p)]);
    [(0, 1), (1, 0), (1, 1), (-1, 1)].into_iter().chain(others)
}

/// The two linear maps on either side of the 2k − 1 products.
pub struct Evaluation {
    pub values: LinearMap,
    /// From the products to D times the remainder by f.
    pub interpolation: LinearMap,
    /// D.
    pub denominator: Integer,
}

impl Evaluation {
    /// `f` is monic, of degree 2 to [`MAX_DEGREE`].
    pub fn new(f: &Polynomial) -> Self {
        let k = f.len() - 1;
        let points: Vec<_> = points().take(2 * k - 1).collect();
        let mut values = LinearMap::new(k);
        for (j, &(p, q)) in points.iter().enumerate() {
            let power = |i: usize| {
                Integer::from(p).pow(i as u32) * Integer::from(q).pow((k - 1 - i) as u32)
            };
            let index = if p < 0 {
                let odd = (1..k).step_by(2).map(|i| (2 * power(i), i));
                values.index_of(odd.chain([(1.into(), values.outputs[j - 1])]).collect())
            } else {
                values.index_of((0..k).map(|i| (power(i), i)).collect())
            };
            values.outputs.push(index);
        }

        // For each point: the polynomial that vanishes at all the others, modulo f, and its value there.
        let lagrange = |&(p, q): &(i32, i32)| {
            let (mut vanishing, mut value) = (vec![Integer::from(1)], Integer::from(1));
            for &(r, s) in points.iter().filter(|&&other| other != (p, q)) {
                let mut next = Vec::from_iter(vanishing.iter().map(|c| Integer::from(c * -r)));
                next.push(Integer::ZERO);
                next[1..]
                    .iter_mut()
                    .zip(&vanishing)
                    .for_each(|(c, below)| *c += below * s);
                (vanishing, value) = (next, value * (s * p - r * q));
            }
            (divide_monic(vanishing, f).1, value)
        };
        let columns: Vec<_> = points.iter().map(lagrange).collect();
        let denominator = columns
            .iter()
            .fold(Integer::from(1), |d, (_, value)| d.lcm(value));
        // A column's factor D/value accounts for most of the length of its entries. Where that
        // would cost one more digit in each row, the factor is applied to the product first.
        let mut interpolation = LinearMap::new(points.len());
        let mut rows = vec![Vec::new(); k];
        for (j, (column, value)) in columns.iter().enumerate() {
            let (mut factor, mut index) = (Integer::from(&denominator / value), j);
            let longest = column
                .iter()
                .map(Integer::significant_bits)
                .max()
                .unwrap_or(0);
            if (factor.clone().abs() << longest) * points.len() > COMBINE_CAPACITY {
                index = interpolation.index_of(vec![(factor, j)]);
                factor = 1.into();
            }
            for (row, c) in rows.iter_mut().zip(column) {
                row.push((Integer::from(c * &factor), index));
            }
        }
        for row in rows {
            let index = interpolation.push(&row);
            interpolation.outputs.push(index);
        }
        Self {
            values,
            interpolation,
            denominator,
        }
    }

    /// Applies `multiply` to the pairs of values of a and b, or to the values of a alone for its
    /// square.
    pub fn pointwise<M: Modular, T>(
        &self,
        m: &M,
        a: &[M::Element],
        b: Option<&[M::Element]>,
        multiply: impl FnOnce(&[Operands<M::Element>]) -> T,
    ) -> T {
        let (map, storages) = (&self.values, [self.values.storage(), self.values.storage()]);
        let evaluate = |a, side: usize| map.run(a, &storages[side], |terms| m.combine(terms));
        let (x, y) = (evaluate(a, 0), b.map(|b| evaluate(b, 1)));
        let pair = |&index: &usize| (x[index], y.as_ref().map(|y| y[index]));
        multiply(&map.outputs.iter().map(pair).collect::<Vec<_>>())
    }
}

#[cfg(test)]
mod tests {
    use rug::ops::RemRounding;

    use super::*;
    use crate::algebra::extension::Extension;
    use crate::algebra::random::Random;
    use crate::arith::tests::{backends, power_of_two};
    use crate::arith::{Modulus, Ring, dispatch};

    fn remainder(a: &[Integer], b: &[Integer], f: &Polynomial) -> Polynomial {
        let (k, mut product) = (a.len(), vec![Integer::ZERO; 2 * a.len() - 1]);
        (0..k * k).for_each(|i| product[i / k + i % k] += &a[i / k] * &b[i % k]);
        divide_monic(product, f).1
    }

    fn monic(k: usize, bits: u32, random: &mut Random) -> Polynomial {
        let lower = (0..k).map(|_| random.below(&power_of_two(bits)) - power_of_two(bits - 1));
        lower.chain([1.into()]).collect()
    }

    #[test]
    fn interpolation_gives_a_fixed_multiple_of_the_remainder_from_2k_less_one_products() {
        let mut random = Random::new(1);
        let sum = |terms: &[(i64, &Integer)]| -> Integer {
            assert!(terms.iter().map(|(c, _)| c.abs()).sum::<i64>() <= COMBINE_CAPACITY);
            terms.iter().map(|&(c, x)| Integer::from(c * x)).sum()
        };
        for (k, bits) in (2..=MAX_DEGREE).flat_map(|k| [(k, 1), (k, 4), (k, 32)]) {
            let f = monic(k, bits, &mut random);
            let (maps, [a, b]) = (
                Evaluation::new(&f),
                [(); 2].map(|()| monic(k - 1, 90, &mut random)),
            );
            let (map, storages) = (&maps.values, [maps.values.storage(), maps.values.storage()]);
            let (x, y) = (
                map.run(&a, &storages[0], sum),
                map.run(&b, &storages[1], sum),
            );
            let product = |&index: &usize| Integer::from(x[index] * y[index]);
            let products = Vec::from_iter(map.outputs.iter().map(product));
            assert_eq!(products.len(), 2 * k - 1);
            let expected = remainder(&a, &b, &f)
                .into_iter()
                .map(|c| c * &maps.denominator);
            assert!(
                expected.eq(maps.interpolation.apply(&products, sum)),
                "k = {k}"
            );
        }
    }

    /// Long enough for evaluation to be chosen, unless n shares a factor with the denominator.
    #[test]
    fn sums_of_products_are_right_on_long_numbers_with_any_back_end() {
        let mut random = Random::new(2);
        let moduli = [(3_000, 1), (3_000, 15), (20_000, 1)].map(|(bits, factor)| {
            (random.below(&power_of_two(bits)) * Integer::from(Integer::primorial(1_000)) + 1u32)
                * factor
        });
        for (n, k) in moduli
            .iter()
            .flat_map(|n| [3, 4, 5, 7, 13, 16].map(|k| (n, k)))
        {
            let f = monic(k, 6, &mut random);
            let [a, b] = [(); 2].map(|()| Vec::from_iter((0..k).map(|_| random.below(n))));
            let terms = remainder(&a, &b, &f).into_iter().zip(remainder(&a, &a, &f));
            let expected = Vec::from_iter(terms.map(|(ab, aa)| (ab * 9u32 - aa * 7u32).rem_euc(n)));
            for backend in backends() {
                let ours = dispatch!(Modulus::plain(backend, n), m => {
                    let ring = Extension::new(m, &f[..k]);
                    let (x, y) = (ring.import(&a), ring.import(&b));
                    let sum = ring.sum(&[(9, &ring.product(&x, &y)), (-7, &ring.square(&x))]);
                    ring.export(&ring.reduce(sum))
                });
                assert!(ours == expected, "k = {k} on {backend:?}");
            }
        }
    }
}
