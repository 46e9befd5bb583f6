//! Multiples of a point on Y² = X³ + aX + b over a ring.
//!
//! The formulas are the ordinary incomplete ones. An exceptional case in any residue field makes Z
//! zero there, and each later Z is a multiple of it. So a unit Z at the end shows that the whole
//! computation was right in every residue field, and nothing here ever tests for infinity.

use rug::{Assign, Complete, Integer};

use crate::order::{self, Factors};
use crate::{Verdict, poly::Poly, require, ring::Ring, ring::constant, scratch};

/// A finite point.
#[derive(Clone)]
pub struct Point {
    pub x: Poly,
    pub y: Poly,
}

/// The point (x/z², y/z³), with w = az⁴ beside it.
struct Jacobian {
    x: Poly,
    y: Poly,
    z: Poly,
    w: Poly,
}

/// The formulas do not use b, so the caller must know that its points lie on the curve.
pub struct Curve<'a> {
    pub ring: &'a Ring<'a>,
    pub a: Poly,
}

/// 4a³ + 27b².
pub fn discriminant(a: &Integer, b: &Integer) -> Integer {
    let (mut square, mut sum) = (scratch(), scratch());
    square.assign(a * a);
    sum.assign(&square * a);
    sum *= 4u32;
    square.assign(b * b);
    sum += &square * 27u32;
    sum
}

impl Curve<'_> {
    /// C7 and E4.
    pub fn check_exact_order(&self, point: &Point, order: &Factors) -> Verdict {
        let multiple = |point: &Point, scalar: &Integer| self.multiple(point, scalar);
        order::for_each_prime(order, point, &multiple, &|q, u| {
            let last = self.multiple(u, &(q - 1u32).complete())?;
            require(self.equal(&last, &negate(u)), "the point's order is not the one claimed")
        })
    }

    pub fn equal(&self, p: &Point, q: &Point) -> bool {
        self.ring.equal(&p.x, &q.x) && self.ring.equal(&p.y, &q.y)
    }

    /// \[scalar\]point, for scalar ≥ 1, if it is finite.
    pub fn multiple(&self, point: &Point, scalar: &Integer) -> Result<Point, &'static str> {
        let width = scalar.significant_bits().max(32).ilog2().min(11) - 4;
        // Signed windows can meet an exceptional case on an honest point. Plain binary cannot.
        let windows =
            || self.sum(&self.odd_multiples(point, width)?, &signed_digits(scalar, width));
        let binary = || {
            let bits = (0..scalar.significant_bits()).map(|bit| scalar.get_bit(bit).into());
            self.sum(std::slice::from_ref(point), &bits.collect::<Vec<_>>())
        };
        windows().or_else(binary).ok_or("a multiple of the point is not finite")
    }

    /// P, 3P, 5P and so on, below 2^width·P.
    fn odd_multiples(&self, point: &Point, width: u32) -> Option<Vec<Point>> {
        let mut table = vec![point.clone()];
        let twice = self.double(&self.jacobian(point));
        for i in 1..1 << (width - 1) {
            table.push(self.finite(&self.add(&twice, &table[i - 1]))?);
        }
        Some(table)
    }

    /// ∑ digits\[i\]·2^i·P, from a table of P's odd multiples. Each digit is odd or zero.
    fn sum(&self, table: &[Point], digits: &[i32]) -> Option<Point> {
        let entry = |digit: i32| &table[digit.unsigned_abs() as usize / 2];
        let (&top, rest) = digits.split_last()?;
        let mut sum = self.jacobian(entry(top));
        for &digit in rest.iter().rev() {
            (self.ring.tick)();
            sum = self.double(&sum);
            match digit {
                0 => {}
                1.. => sum = self.add(&sum, entry(digit)),
                _ => sum = self.add(&sum, &negate(entry(digit))),
            }
        }
        self.finite(&sum)
    }

    fn jacobian(&self, point: &Point) -> Jacobian {
        let Point { x, y } = point.clone();
        Jacobian { x, y, z: constant(1), w: self.a.clone() }
    }

    /// The point, if its Z is a unit.
    fn finite(&self, Jacobian { x, y, z, .. }: &Jacobian) -> Option<Point> {
        let ring = self.ring;
        let inverse = ring.invert(z)?;
        let square = ring.mul(&inverse, &inverse);
        let cube = ring.mul(&square, &inverse);
        Some(Point { x: ring.mul(x, &square), y: ring.mul(y, &cube) })
    }

    fn double(&self, Jacobian { x, y, z, w }: &Jacobian) -> Jacobian {
        let ring = self.ring;
        let yy = ring.mul(y, y);
        let s = ring.reduce(x * &yy * 4);
        let u = ring.reduce(&yy * &yy * 8);
        let m = ring.reduce(x * x * 3 + w);
        let x = ring.reduce(&m * &m - &s - &s);
        Jacobian {
            z: ring.reduce(y * z * 2),
            w: ring.reduce(&u * w * 2),
            y: ring.reduce(&m * &(s - &x) - &u),
            x,
        }
    }

    fn add(&self, Jacobian { x, y, z, .. }: &Jacobian, other: &Point) -> Jacobian {
        let ring = self.ring;
        let zz = ring.mul(z, z);
        let h = ring.reduce(&other.x * &zz - x);
        let r = ring.reduce(&other.y * &ring.mul(z, &zz) - y);
        let hh = ring.mul(&h, &h);
        let (hhh, v) = (ring.mul(&h, &hh), ring.mul(x, &hh));
        let x = ring.reduce(&r * &r - &hhh - &v - &v);
        let y = ring.reduce(&r * &(v - &x) - &(y * &hhh));
        let z = ring.mul(z, &h);
        let zz = ring.mul(&z, &z);
        let w = ring.mul(&self.a, &ring.mul(&zz, &zz));
        Jacobian { x, y, z, w }
    }
}

fn negate(point: &Point) -> Point {
    Point { x: point.x.clone(), y: point.y.clone() * -1 }
}

/// The scalar's digits in base 2, lowest first: each is zero, or odd and at most 2^width in
/// absolute value. The last is positive.
pub fn signed_digits(scalar: &Integer, width: u32) -> Vec<i32> {
    let (mut digits, mut carry) = (Vec::new(), 0);
    let bit = |place: usize| i32::from(scalar.get_bit(place as u32));
    let length = scalar.significant_bits() as usize;
    while digits.len() < length || carry == 1 {
        let place = digits.len();
        if bit(place) == carry {
            digits.push(0);
            continue;
        }
        let window = (0..=width as usize).map(|i| bit(place + i) << i).sum::<i32>() + carry;
        carry = window >> width;
        digits.push(window - (carry << (width + 1)));
        digits.extend((0..width).map(|_| 0));
    }
    while digits.pop_if(|digit| *digit == 0).is_some() {}
    digits
}
