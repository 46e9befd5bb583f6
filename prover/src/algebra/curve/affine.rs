//! Many independent sums of affine points. They share their inversions by Montgomery's trick, so
//! that an addition takes six multiplications in place of eleven.

use super::jacobian::{Affine, Curve, Point};
use crate::algebra::primes::NotPrime;
use crate::arith::Ring;

/// A point with a sign.
type SignedPoint<'p, R> = (i64, &'p Point<R>);

impl<R: Ring> Curve<'_, R> {
    /// The sum of each list of points.
    pub(super) fn column_sums(
        &self,
        columns: &[Vec<SignedPoint<R>>],
    ) -> Result<Vec<Point<R>>, NotPrime> {
        let (first, second) = columns.split_at(columns.len() / 2);
        let (first, second) = self
            .ring
            .both(|| self.sum_by_halves(first), || self.sum_by_halves(second));
        Ok(first?.into_iter().chain(second?).collect())
    }

    fn sum_by_halves(&self, columns: &[Vec<SignedPoint<R>>]) -> Result<Vec<Point<R>>, NotPrime> {
        let pairs = Vec::from_iter(columns.iter().flat_map(|column| column.chunks(2)));
        let mut sums = self.pair_sums(&pairs)?.into_iter();
        let mut halved =
            |column: &Vec<_>| Vec::from_iter(sums.by_ref().take(column.len().div_ceil(2)));
        let halves = Vec::from_iter(columns.iter().map(&mut halved));
        if halves.iter().all(|column| column.len() < 2) {
            return Ok(halves
                .into_iter()
                .map(|mut column| column.pop().flatten())
                .collect());
        }
        self.sum_by_halves(&Vec::from_iter(
            halves
                .iter()
                .map(|column| column.iter().map(|p| (1, p)).collect()),
        ))
    }

    /// The sum of each list of one point or two.
    fn pair_sums(&self, pairs: &[&[SignedPoint<R>]]) -> Result<Vec<Point<R>>, NotPrime> {
        let r = self.ring;
        // For each chord: twice the difference of its x-coordinates, and the product of all the
        // earlier such values.
        let (mut runs, mut product) = (Vec::new(), r.constant(1));
        for pair in pairs {
            let run = match pair {
                [(_, Some(p)), (_, Some(q))] => Some(r.combine(&[(2, &q.x), (-2, &p.x)])),
                _ => None,
            };
            runs.push(run.filter(|run| !r.is_zero(run)).map(|run| {
                let next = r.mul(&product, &run);
                (run, std::mem::replace(&mut product, next))
            }));
        }
        let (mut inverse, mut sums) = (r.invert(&product).ok_or(NotPrime)?, Vec::new());
        for (pair, run) in pairs.iter().zip(runs).rev() {
            sums.push(match (pair, run) {
                (&&[(p_sign, Some(p)), (q_sign, Some(q))], Some((run, earlier))) => {
                    let rise = r.combine(&[(q_sign, &q.t), (-p_sign, &p.t)]);
                    let slope = r.mul(&rise, &r.mul(&inverse, &earlier));
                    inverse = r.mul(&inverse, &run);
                    let x = r.combine(&[(1, &r.sqr(&slope)), (-1, &p.x), (-1, &q.x)]);
                    let t = r.combine(&[(2, &r.mul(&slope, &r.sub(&p.x, &x))), (-p_sign, &p.t)]);
                    Some(Affine { x, t })
                }
                (&&[(sign, p)], _) => p.as_ref().map(|p| Affine {
                    x: p.x.clone(),
                    t: r.combine(&[(sign, &p.t)]),
                }),
                // A tangent, a vertical line or a point at infinity.
                _ => {
                    let add = |sum, &(sign, p): &SignedPoint<R>| self.add(sum, sign, p);
                    self.normalise(vec![pair.iter().fold(self.infinity(), add)])?
                        .swap_remove(0)
                }
            });
        }
        sums.reverse();
        Ok(sums)
    }
}
