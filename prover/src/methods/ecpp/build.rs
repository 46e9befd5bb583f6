//! The curve and the point of an `ecpp` step.

use ecprove_schema::{Curve as Stored, Ecpp, Step};
use rug::Integer;

use super::class_cost::twist_surcharge;
use super::curve_order::CurveOrder;
use crate::algebra::curve::Curve;
use crate::algebra::hecke::{
    cubic, curve_of, curve_with_frobenius, j_and_twist, j_invariant, twisted,
};
use crate::arith::Modular;
use crate::methods::sizes::modexp_seconds;

/// Values of x that are tried before n is taken to be composite. Half lie on the right twist.
const MAX_POINTS: u32 = 400;
/// The mean cost of trying the twists in turn, in modular exponentiations. Half of the time, one
/// check is wasted on the wrong twist.
const TWIST_TRIAL_MODEXPS: f64 = 6.0;

impl CurveOrder {
    /// The first step that `passes` accepts. Its second argument says whether the twist is still
    /// unknown. The result is `None` if n is not prime, or if the curve was computed wrongly.
    pub fn build<M: Modular>(&self, m: &M, passes: impl Fn(&Step, bool) -> bool) -> Option<Step> {
        let (n, psi) = (m.n(), &self.psi);
        // A small class number gives a small j, which may be negative.
        let centred = |x: &Integer| x.clone().div_rem_round(n.clone()).1;
        // x lies on the right twist if `twist` is the Jacobi symbol of x³ + ax + b.
        let (stored, coefficients, mut twist) = if psi.d >= -4 {
            let coefficients = curve_with_frobenius(m, psi)?;
            let stored = Stored::Coefficients(coefficients.each_ref().map(centred));
            (stored, coefficients, Some(1))
        } else {
            let trial = TWIST_TRIAL_MODEXPS * modexp_seconds(n.significant_bits());
            let (j, twist) = match twist_surcharge(psi.d).is_some_and(|seconds| seconds < trial) {
                true => j_and_twist(m, psi).map(|(j, twist)| (j, Some(twist)))?,
                false => (j_invariant(m, psi.d)?, None),
            };
            (Stored::J(centred(&j)), curve_of(&j, n), twist)
        };
        for x in (0..MAX_POINTS).map(Integer::from) {
            let l = cubic(&coefficients, &x, n);
            let symbol = l.jacobi(n);
            if symbol == 0 || twist == Some(-symbol) {
                continue;
            }
            let is_torsion = || {
                let curve = Curve::new(m, &twisted(&coefficients, &l, n)[0]);
                let (x, y) = (
                    m.constant(Integer::from(&x * &l)),
                    m.constant(l.square_ref()),
                );
                matches!(
                    curve.multiple(&curve.point(x, &y), &self.cofactor),
                    Ok(None)
                )
            };
            // On a curve with small coefficients, a small x may give a point of small order.
            if psi.d >= -4 && is_torsion() {
                continue;
            }
            let step = Step::Ecpp(Ecpp {
                trace: psi.t.clone(),
                cofactor: self.cofactor.clone(),
                curve: stored.clone(),
                x,
            });
            if passes(&step, twist.is_none()) {
                return Some(step);
            }
            if twist.replace(-symbol).is_some() {
                break;
            }
        }
        None
    }
}
