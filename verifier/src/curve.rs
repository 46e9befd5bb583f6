//! Multiples of a point on Y² = X³ + aX + b over a ring.
//!
//! The formulas are the ordinary incomplete ones. An exceptional case in any residue field makes Z
//! zero there, and each later Z is a multiple of it. So a unit Z at the end shows that the whole
//! computation was right in every residue field, and nothing here ever tests for infinity.

use rug::{Complete, Integer, ops::Pow};

use crate::{Engine, Poly, Products, Text, Verdict, constant, require};
use crate::{cores::formulas, order, order::Factors, poly::times};

/// A finite point: x, y.
pub type Point<E = Poly> = [E; 2];

/// x, t, z, w: the point (x/z², t/2z³), with w = az⁴. With t in place of 2y, fewer sums are needed.
type Jacobian<E> = [E; 4];

/// The formulas do not use b, so the caller must know that its points lie on the curve. n is odd.
pub struct Curve<'a, P> {
    pub engine: &'a Engine<'a, P>,
    pub a: Poly,
}

/// 4a³ + 27b².
pub fn discriminant(a: &Integer, b: &Integer) -> Integer {
    a.clone().pow(3) * 4u32 + b.clone().square() * 27u32
}

impl<E: Clone + Send + Sync, P: Products<Element = E>> Curve<'_, P> {
    /// C7 and E4.
    pub fn check_exact_order(&self, point: &Point, order: &Factors) -> Verdict {
        let multiple = |point: &Point, scalar: &Integer| self.multiple(point, scalar);
        order::for_each_prime(self.engine.products, order, point, &multiple, &|q, u| {
            // [q − 1]U = −U, with both sides negated.
            let last = self.multiple(u, &(1u32 - q).complete())?;
            require(self.equal(&last, u), "the point's order is not the one claimed")
        })
    }

    pub fn equal(&self, p: &Point, q: &Point) -> bool {
        self.engine.ring.equal(&p[0], &q[0]) && self.engine.ring.equal(&p[1], &q[1])
    }

    /// \[scalar\]point, if it is finite. A negative scalar is a multiple of −point.
    pub fn multiple(&self, [x, y]: &Point, scalar: &Integer) -> Result<Point, Text> {
        let (engine, size) = (self.engine, &*scalar.as_abs());
        let start = [x, &times(&constant(scalar.signum_ref()), y)].map(|u| engine.import(u));
        let width = size.count_ones().unwrap_or(0).clamp(32, 2048).ilog2() - 4;
        // The wNAF can meet an exceptional case on an honest point. Plain binary cannot.
        let signed = || self.sum(&self.odd_multiples(&start, width)?, &wnaf(size, width));
        let bits = (0..size.significant_bits()).map(|bit| size.get_bit(bit).into());
        let binary = || self.sum(std::slice::from_ref(&start), &Vec::from_iter(bits));
        let end = signed().or_else(binary).ok_or("a multiple of the point is not finite")?;
        Ok(end.map(|u| engine.products.export(&u)))
    }

    /// P, 3P, 5P and so on, below 2^width·P.
    fn odd_multiples(&self, point: &Point<E>, width: u32) -> Option<Vec<Point<E>>> {
        let mut table = vec![point.clone()];
        let twice = self.double(&self.jacobian(point));
        for i in 1..1 << (width - 1) {
            table.push(self.finite(&self.add(&twice, 1, &table[i - 1]))?);
        }
        Some(table)
    }

    /// ∑ digits\[i\]·2^i·P, from a table of P's odd multiples. Each digit is odd or zero.
    fn sum(&self, table: &[Point<E>], digits: &[i32]) -> Option<Point<E>> {
        let entry = |digit: i32| &table[digit.unsigned_abs() as usize / 2];
        let (&top, rest) = digits.split_last()?;
        let mut sum = self.jacobian(entry(top));
        for &digit in rest.iter().rev() {
            (self.engine.tick)();
            sum = self.double(&sum);
            if digit != 0 {
                sum = self.add(&sum, digit.signum().into(), entry(digit));
            }
        }
        self.finite(&sum)
    }

    fn jacobian(&self, [x, y]: &Point<E>) -> Jacobian<E> {
        let [z, w] = [&constant(1), &self.a].map(|u| self.engine.import(u));
        [x.clone(), self.engine.products.sum(&[(2, y)]), z, w]
    }

    /// The point, if its Z is a unit.
    fn finite(&self, [x, t, z, _]: &Jacobian<E>) -> Option<Point<E>> {
        let (engine, p) = (self.engine, self.engine.products);
        let half = engine.import(&engine.ring.invert(&p.export(&p.sum(&[(2, z)])))?);
        let inverse = p.sum(&[(2, &half)]);
        let square = p.mul(&inverse, &inverse);
        let half_cube = p.mul(&square, &half);
        Some([p.mul(x, &square), p.mul(t, &half_cube)])
    }

    /// The tangent's slope is m/(t·z). The braces mark only what may share two cores.
    fn double(&self, [x, t, z, w]: &Jacobian<E>) -> Jacobian<E> {
        formulas! { self.engine.products;
            { xx = x * x;
              m = 3 * xx + 1 * w;
              mm = m * m;
              z3 = t * z; }
            { tt = t * t;
              s = x * tt;
              u = tt * tt; }
            x3 = 1 * mm - 2 * s;
            { d = 1 * s - 1 * x3;
              md = m * d;
              t3 = 2 * md - 1 * u; }
            { w3 = u * w; }
        }
        [x3, t3, z3, w3]
    }

    /// Adds ±(x2, y2). The chord's slope is r/(2h·z), and the sum is scaled to have z3 = 2h·z.
    fn add(&self, [x, t, z, w]: &Jacobian<E>, sign: i64, [x2, y2]: &Point<E>) -> Jacobian<E> {
        let t2 = self.engine.products.sum(&[(2 * sign, y2)]);
        formulas! { self.engine.products;
            { zz = z * z; }
            { tz = t2 * z; }
            { u = x2 * zz;
              h = 1 * u - 1 * x;
              h2 = 2 * h;
              i = h2 * h2; }
            { s = tz * zz;
              r = 1 * s - 1 * t;
              rr = r * r; }
            { j = h * i;
              tj = t * j; }
            { v = x * i;
              ii = i * i; }
            { x3 = 1 * rr - 1 * j - 2 * v;
              d = 1 * v - 1 * x3;
              rd = r * d;
              t3 = 2 * rd - 2 * tj; }
            { z3 = z * h2;
              w3 = w * ii; }
        }
        [x3, t3, z3, w3]
    }
}

/// The scalar's wNAF digits, lowest first: each is zero, or odd and at most 2^width in
/// absolute value. The last is positive.
pub fn wnaf(scalar: &Integer, width: u32) -> Vec<i32> {
    let (mut rest, mut digits) = (scalar.clone(), Vec::new());
    while let Some(zeros) = rest.find_one(0) {
        rest >>= zeros;
        // The lowest width + 1 bits, as a signed number.
        let digit = rest.to_i32_wrapping() << (31 - width) >> (31 - width);
        digits.extend(std::iter::repeat_n(0, zeros as usize).chain([digit]));
        rest = (rest - digit) >> 1;
    }
    digits
}
