//! Ranges and limits, which bound every later computation.

use ecprove_schema::{self as schema, Curve, Element, Order, Ring, Step};
use rug::{Complete, Integer};

use crate::{Outcome, Rejection, label, order, require};

pub fn limit(condition: bool, reason: &'static str) -> Outcome {
    require(condition, reason).map_err(label("limit"))
}

fn range(condition: bool, reason: &'static str) -> Outcome {
    require(condition, reason).map_err(label("range"))
}

/// The bit length, which unlike `significant_bits` cannot overflow.
pub fn bits(number: &Integer) -> usize {
    number.significant_digits::<bool>()
}

pub fn check_number(n: &Integer, max_bits: u32) -> Outcome {
    range(*n >= 2, "n is below 2")?;
    let most = max_bits.min(schema::MAX_BITS) as usize;
    limit(bits(n) <= most, "an n has more bits than are allowed")
}

pub fn check_step(n: &Integer, step: &Step) -> Outcome {
    match step {
        Step::Cm(cm) => {
            limit((schema::MIN_DISCRIMINANT..=-3).contains(&cm.d), "D is outside −10,000 to −3")?;
            limit(cm.order.len() <= schema::MAX_CM_PRIMES, "the order has over 12 primes")?;
            range(cm.d.rem_euclid(4) <= 1, "D is not 0 or 1 mod 4")?;
            at_most_twice(n, cm.lifts.iter().flatten().chain(&cm.psi))?;
            residues(n, &cm.curve)?;
            check_ring(n, &cm.ring, &cm.point)?;
            let m = check_order(n, &cm.order)?;
            range(cm.root >= 0 && cm.root < m * 2, "root is outside 0 to 2m")
        }
        Step::Field(field) => {
            check_ring(n, &field.ring, std::slice::from_ref(&field.element))?;
            check_order(n, &field.order).map(drop)
        }
        Step::Ecpp(ecpp) => {
            at_most_twice(n, [&ecpp.trace, &ecpp.cofactor])?;
            range(ecpp.cofactor >= 1, "the cofactor is below 1")?;
            match &ecpp.curve {
                Curve::J(j) => residues(n, [j, &ecpp.x]),
                Curve::Coefficients([a, b]) => residues(n, [a, b, &ecpp.x]),
            }
        }
    }
}

fn at_most_twice<'a>(n: &Integer, all: impl IntoIterator<Item = &'a Integer>) -> Outcome {
    let bound = (n * 2u32).complete();
    let small = all.into_iter().all(|entry| *entry.as_abs() <= bound);
    range(small, "a trace, cofactor or entry of psi or lifts exceeds 2n")
}

fn residues<'a>(n: &Integer, all: impl IntoIterator<Item = &'a Integer>) -> Outcome {
    let small = all.into_iter().all(|entry| *entry.as_abs() < *n);
    range(small, "a number modulo n is not below n")
}

fn check_ring(n: &Integer, ring: &Ring, elements: &[Element]) -> Outcome {
    let k = ring.f.len();
    limit(k <= schema::MAX_DEGREE, "the ring's degree is over 64")?;
    range(k >= 1, "the ring has degree 0")?;
    for element in elements.iter().chain([&ring.f, &ring.sigma]) {
        range(element.len() == k, "an element does not have k coefficients")?;
        residues(n, element)?;
    }
    Ok(())
}

/// Returns m.
fn check_order(n: &Integer, order: &Order) -> Result<Integer, Rejection> {
    const TOO_LARGE: &str = "m is not below n²";
    range(!order.is_empty(), "the order has no primes")?;
    range(order.is_sorted_by(|a, b| a.0 < b.0), "the primes q do not ascend")?;
    // m is at least 2^floor, and below 4^floor: so no power is formed that is far too large.
    let mut floor = 0;
    for (q, x) in order {
        range(*q >= 2 && *x >= 1, "a q is below 2 or an exponent below 1")?;
        floor += (bits(q) as u128 - 1) * u128::from(*x);
        range(floor < 2 * bits(n) as u128, TOO_LARGE)?;
    }
    let m = order::product(order);
    range(m < n.square_ref().complete(), TOO_LARGE)?;
    Ok(m)
}
