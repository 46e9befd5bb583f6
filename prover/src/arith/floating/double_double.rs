//! Complex numbers of about 104 bits, from which the tables are rounded.
//!
//! Any error in a table would add to the error of every product. So each table is computed by
//! repeated multiplication in double-double arithmetic, from a few values that MPC supplies.

use rug::float::Constant;
use rug::{Complex, Float};

/// The precision of the values that MPC supplies.
pub const PRECISION: u32 = 160;

/// The unevaluated sum of two doubles.
#[derive(Clone, Copy)]
struct DoubleDouble(f64, f64);

impl DoubleDouble {
    fn new(x: &Float) -> Self {
        Self(x.to_f64(), (x.clone() - x.to_f64()).to_f64())
    }

    fn times(self, b: Self) -> Self {
        let high = self.0 * b.0;
        Self(
            high,
            self.0.mul_add(b.0, -high) + (self.0 * b.1 + self.1 * b.0),
        )
    }

    /// self + sign·b, using Knuth's TwoSum on the high parts.
    fn plus(self, sign: f64, b: Self) -> Self {
        let sum = self.0 + sign * b.0;
        let taken = sum - self.0;
        let low = (self.0 - (sum - taken)) + (sign * b.0 - taken) + (self.1 + sign * b.1);
        let high = sum + low;
        Self(high, low - (high - sum))
    }
}

#[derive(Clone, Copy)]
pub struct PreciseComplex([DoubleDouble; 2]);

impl PreciseComplex {
    pub const ONE: Self = Self([DoubleDouble(1.0, 0.0), DoubleDouble(0.0, 0.0)]);

    pub fn new(z: &Complex) -> Self {
        Self([z.real(), z.imag()].map(DoubleDouble::new))
    }

    pub fn times(self, Self([c, d]): Self) -> Self {
        let [a, b] = self.0;
        Self([
            a.times(c).plus(-1.0, b.times(d)),
            a.times(d).plus(1.0, b.times(c)),
        ])
    }

    pub fn rounded(self) -> [f64; 2] {
        self.0.map(|part| part.0)
    }
}

/// exp(2πi·j/order) for each j below the order, which is a multiple of 4.
pub fn roots_of_unity(order: usize) -> Vec<[f64; 2]> {
    let angle = Float::with_val(PRECISION, Constant::Pi) * 2u32 / order as u32;
    let step = PreciseComplex::new(&Complex::with_val(PRECISION, (0, angle)).exp());
    let powers = std::iter::successors(Some(PreciseComplex::ONE), |root| Some(root.times(step)));
    let mut roots = Vec::from_iter(powers.take(order / 4).map(PreciseComplex::rounded));
    for j in 0..order - order / 4 {
        let [re, im] = roots[j];
        roots.push([-im, re]);
    }
    roots
}
