//! Foreign curve steps, as `ecpp` steps.

use ecprove_schema::{Curve, Ecpp};
use rug::Integer;
use rug::ops::RemRounding;

use super::claim::{Checked, require};
use crate::context::check_cancellation;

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

/// A step's curve Y² = X³ + aX + b after its twist, and its point, all in \[0, n).
pub struct Twisted {
    pub a: Integer,
    pub point: [Integer; 2],
}

impl Twisted {
    pub fn new(n: &Integer, step: &Ecpp) -> Checked<Self> {
        let [a, b] = match &step.curve {
            Curve::Coefficients(pair) => pair.clone(),
            Curve::J(j) => {
                let rest = 1728u32 - j.clone();
                let product = rest.clone() * j % n;
                [product.clone() * 3, product * rest * 2 % n]
            }
        };
        let l = ((step.x.clone().square() + &a) * &step.x + &b) % n;
        let discriminant = (a.clone().square() * &a * 4u32 + b.square() * 27u32) % n;
        require(
            (discriminant * &l * 6u32).gcd(n) == 1,
            "the curve is singular, or its point has order 2",
        )?;
        let l_squared = l.clone().square() % n;
        Ok(Self {
            a: (a * &l_squared).rem_euc(n),
            point: [(l * &step.x).rem_euc(n), l_squared],
        })
    }
}

/// An affine point; `None` is the point at infinity.
type MaybePoint = Option<[Integer; 2]>;

/// Checks the point of a step that the verifier will not see, since our proof leaves it out.
pub fn check_point(n: &Integer, q: &Integer, step: &Ecpp) -> Checked {
    let Twisted { a, point } = Twisted::new(n, step)?;
    let cleared = multiple(n, &a, &Some(point), &step.cofactor)?;
    require(
        cleared.is_some() && multiple(n, &a, &cleared, q)?.is_none(),
        "the point does not have the order claimed",
    )
}

/// A multiple of a point, on a curve with this coefficient a.
pub fn multiple(
    n: &Integer,
    a: &Integer,
    point: &MaybePoint,
    scalar: &Integer,
) -> Checked<MaybePoint> {
    let mut sum = None;
    for bit in (0..scalar.significant_bits()).rev() {
        check_cancellation();
        sum = add(n, a, &sum, &sum)?;
        if scalar.get_bit(bit) {
            sum = add(n, a, &sum, point)?;
        }
    }
    Ok(sum)
}

fn add(n: &Integer, a: &Integer, first: &MaybePoint, second: &MaybePoint) -> Checked<MaybePoint> {
    let (Some([x1, y1]), Some([x2, y2])) = (first, second) else {
        return Ok(first.clone().or_else(|| second.clone()));
    };
    let (rise, run) = if x1 == x2 && (y1.clone() + y2).is_divisible(n) {
        return Ok(None);
    } else if first == second {
        (x1.clone().square() * 3 + a, y1.clone() * 2)
    } else {
        (y2.clone() - y1, x2.clone() - x1)
    };
    let inverse: Result<Integer, _> = run.invert(n);
    let slope: Integer = inverse.map_err(|_| "its N is not prime")? * rise % n;
    let x = (slope.clone().square() - x1 - x2).rem_euc(n);
    let y = (slope * (x1.clone() - &x) - y1).rem_euc(n);
    Ok(Some([x, y]))
}
