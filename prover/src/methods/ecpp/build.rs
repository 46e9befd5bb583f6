//! The curve and the point of an `ecpp` step.

use ecprove_schema::{Curve as Stored, Ecpp};
use rug::Integer;

use super::Link;
use crate::algebra::curve::Curve;
use crate::algebra::hecke::{cubic, curve_of, curve_with_frobenius, j_invariant, twisted};
use crate::arith::Modular;

/// Values of x that are tried before n is taken to be composite. Half lie on the right twist.
const MOST_POINTS: u32 = 400;

impl Link {
    /// `None` if n is not prime.
    pub fn build<M: Modular>(&self, m: &M) -> Option<Ecpp> {
        let n = m.n();
        // A small class number gives a small j, which may be negative.
        let centred = |x: &Integer| x.clone().div_rem_round(n.clone()).1;
        // x lies on the right twist if this is the Jacobi symbol of x³ + ax + b.
        let mut twist = None;
        let (stored, coefficients) = if self.psi.d >= -4 {
            let coefficients = curve_with_frobenius(m, &self.psi)?;
            twist = Some(1);
            (
                Stored::Coefficients(coefficients.each_ref().map(centred)),
                coefficients,
            )
        } else {
            let j = j_invariant(m, self.psi.d)?;
            (Stored::J(centred(&j)), curve_of(&j, n))
        };
        for x in (0..MOST_POINTS).map(Integer::from) {
            let l = cubic(&coefficients, &x, n);
            let symbol = l.jacobi(n);
            if symbol == 0 || twist == Some(-symbol) {
                continue;
            }
            let curve = Curve::new(m, &twisted(&coefficients, &l, n)[0]);
            let start = curve.point(m.constant(Integer::from(&x * &l)), &m.constant(l.square()));
            let point = curve.multiple(&start, &self.cofactor).ok()?;
            if point.is_none() {
                continue;
            }
            // One long multiple settles the twist either way, since there are only two.
            if twist.is_some() || curve.multiple(&point, &self.prime()).ok()?.is_none() {
                return Some(Ecpp {
                    trace: self.psi.t.clone(),
                    cofactor: self.cofactor.clone(),
                    curve: stored,
                    x,
                });
            }
            twist = Some(-symbol);
        }
        None
    }
}
