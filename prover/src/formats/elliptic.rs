//! Foreign curve steps, as `ecpp` steps.

use ecprove_schema::{Curve, Ecpp};
use rug::Integer;
use rug::ops::RemRounding;

use super::claim::{Checked, require};
use crate::Backend;
use crate::algebra::curve::Curve as CurveGroup;
use crate::algebra::hecke::{Coefficients, cubic, curve_of, twisted};
use crate::arith::{Gmp, Ring, Setting, probable_prime};

const NOT_PRIME: &str = "its N is not prime";

/// The `ecpp` step for a curve of order cofactor·q, after the checks that need no point arithmetic.
pub fn step(
    n: &Integer,
    q: &Integer,
    cofactor: &Integer,
    curve: &Curve,
    x: &Integer,
) -> Checked<Ecpp> {
    require(*cofactor > 0 && *q > 1, "the curve's order is not positive")?;
    let trace = n.clone() + 1u32 - cofactor * q;
    require(
        trace.clone().square() <= n.clone() * 4,
        "the curve's order is outside Hasse's interval",
    )?;
    let square = (q.clone() + 1u32).square();
    let w = square.clone() + q.clone() * 4u32 - n;
    require(
        w > 0 && w.square() > square * q * 16,
        "the prime of the curve's order is not above (N^(1/4) + 1)^2",
    )?;
    let reduced = |value: &Integer| Integer::from(value % n);
    Ok(Ecpp {
        trace,
        cofactor: cofactor.clone(),
        curve: match curve {
            Curve::J(j) => Curve::J(reduced(j)),
            Curve::Coefficients(pair) => Curve::Coefficients(pair.each_ref().map(reduced)),
        },
        x: reduced(x),
    })
}

/// The prime q on which an `ecpp` step rests: the order of its curve divided by its cofactor.
pub fn prime_of(n: &Integer, step: &Ecpp) -> Integer {
    (n.clone() + 1u32 - &step.trace).div_exact(&step.cofactor)
}

/// The twist of a step's curve on which its point lies, and that point. All values are in \[0, n).
pub struct Twisted {
    pub curve: Coefficients,
    pub point: [Integer; 2],
}

impl Twisted {
    /// Succeeds only if n is prime to 6.
    pub fn new(n: &Integer, step: &Ecpp) -> Checked<Self> {
        let curve = match &step.curve {
            Curve::Coefficients(pair) => pair.clone(),
            Curve::J(j) => curve_of(j, n),
        };
        let ([a, b], l) = (&curve, cubic(&curve, &step.x, n));
        let discriminant = (a.clone().square() * a * 4u32 + b.clone().square() * 27u32) % n;
        require(
            (discriminant * &l * 6u32).gcd(n) == 1,
            "the curve is singular, or its point has order 2",
        )?;
        Ok(Self {
            curve: twisted(&curve, &l, n),
            point: [(l.clone() * &step.x).rem_euc(n), l.square() % n],
        })
    }

    /// The point times `scalar`, on the same curve, or `None` if that is the point at infinity.
    /// `n` is the modulus that [`Self::new`] accepted, so it is odd.
    pub fn times(&self, n: &Integer, scalar: &Integer) -> Checked<Option<Self>> {
        let (ring, [x, y]) = (Gmp::new(Setting::new(n, None)), &self.point);
        let group = CurveGroup::new(&ring, &self.curve[0]);
        let point = group.point(ring.constant(x), &ring.constant(y));
        let multiple = group.multiple(&point, scalar).map_err(|_| NOT_PRIME)?;
        Ok(multiple.map(|p| Self {
            curve: self.curve.clone(),
            point: group.coordinates(&p).map(|mut c| c.swap_remove(0)),
        }))
    }
}

/// Checks the point of a step that the verifier will not see, since our proof leaves it out.
pub fn check_point(n: &Integer, q: &Integer, step: &Ecpp) -> Checked {
    let point = Twisted::new(n, step)?;
    // Jacobian formulas assume a field. Modulo a composite, they can reach infinity at a different
    // multiple for each prime factor, without any inversion failing.
    require(probable_prime(n, Backend::Gmp).is_ok(), NOT_PRIME)?;
    let has_order_q = match point.times(n, &step.cofactor)? {
        Some(cleared) => cleared.times(n, q)?.is_none(),
        None => false,
    };
    require(has_order_q, "the point does not have the order claimed")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On y² = x³ + 1331x + 1, the point (0, 1) has order 109 modulo both 101 and 103.
    #[test]
    fn a_point_is_accepted_only_with_its_own_order_and_a_prime_modulus() {
        let step = Ecpp {
            trace: Integer::ZERO,
            cofactor: 1.into(),
            curve: Curve::Coefficients([1331.into(), 1.into()]),
            x: Integer::ZERO,
        };
        let check = |n: u32, q: u32| check_point(&n.into(), &q.into(), &step);
        assert_eq!([check(101, 109), check(103, 109)], [Ok(()), Ok(())]);
        assert!(check(101, 83).is_err_and(|reason| reason.contains("order claimed")));
        assert_eq!(check(101 * 103, 109), Err(NOT_PRIME.into()));
        assert!(check(2 * 101, 109).is_err_and(|reason| reason.contains("singular")));
    }
}
