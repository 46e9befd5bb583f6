//! The integers of Q or of an imaginary quadratic field, by their coordinates.

use crate::context::check_cancellation;
use rug::Integer;

/// Z + Zω, where ω² = trace·ω − norm and the trace is 0 or 1. For Z itself both are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lattice {
    pub trace: i32,
    pub norm: i32,
}

/// u + vω. In Z, v is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pair {
    pub u: Integer,
    pub v: Integer,
}

impl Pair {
    pub fn new(u: impl Into<Integer>, v: impl Into<Integer>) -> Self {
        let (u, v) = (u.into(), v.into());
        Self { u, v }
    }

    pub fn is_zero(&self) -> bool {
        self.u.is_zero() && self.v.is_zero()
    }

    /// The length of the longer coordinate.
    pub fn bits(&self) -> u32 {
        self.u.significant_bits().max(self.v.significant_bits())
    }

    pub fn plus(self, other: &Self) -> Self {
        Self::new(self.u + &other.u, self.v + &other.v)
    }

    pub fn minus(self, other: &Self) -> Self {
        Self::new(self.u - &other.u, self.v - &other.v)
    }

    /// The exponent, if this is a power of 2. A product or a quotient is then a shift.
    fn shift(&self) -> Option<u32> {
        (self.v.is_zero() && self.u.is_power_of_two()).then(|| self.u.significant_bits() - 1)
    }
}

impl Lattice {
    pub const RATIONAL: Self = Self { trace: 0, norm: 0 };

    /// The order of discriminant d < 0.
    pub fn quadratic(d: i32) -> Self {
        let trace = d.rem_euclid(2);
        let norm = (trace - d) / 4;
        Self { trace, norm }
    }

    pub fn is_rational(self) -> bool {
        self == Self::RATIONAL
    }

    /// (t + v√d)/2.
    pub fn with_trace(self, t: &Integer, v: &Integer) -> Pair {
        Pair::new((t - Integer::from(v * self.trace)) >> 1, v)
    }

    /// The real and imaginary parts of ω.
    pub fn omega(self) -> [f64; 2] {
        let real = f64::from(self.trace) / 2.0;
        [real, (f64::from(self.norm) - real * real).sqrt()]
    }

    /// The absolute value of a short element.
    pub fn size(self, a: &Pair) -> f64 {
        self.norm_of(a).to_f64().sqrt()
    }

    /// The square of the absolute value.
    pub fn norm_of(self, Pair { u, v }: &Pair) -> Integer {
        (Integer::from(v * self.trace) + u) * u + Integer::from(v.square_ref()) * self.norm
    }

    pub fn times(self, a: &Pair, b: &Pair) -> Pair {
        check_cancellation();
        if let Some(shift) = b.shift() {
            return Pair::new(&a.u << shift, &a.v << shift);
        }
        if b.v.is_zero() {
            return Pair::new(&a.u * &b.u, &a.v * &b.u);
        }
        let (mut u, mut v) = (Integer::from(&a.u * &b.u), Integer::from(&a.u * &b.v));
        let both = Integer::from(&a.v * &b.v);
        u -= &both * self.norm;
        v += &a.v * &b.u;
        v += &both * self.trace;
        Pair { u, v }
    }

    pub fn power(self, base: &Pair, exponent: u32) -> Pair {
        let bits = (0..u32::BITS - exponent.leading_zeros()).rev();
        bits.fold(Pair::new(1, 0), |power, i| {
            let square = self.times(&power, &power);
            match exponent >> i & 1 {
                1 => self.times(&square, base),
                _ => square,
            }
        })
    }

    /// The quotient whose coordinates are nearest to those of a/b, and the remainder. b is not zero.
    pub fn divide(self, a: Pair, b: &Pair) -> (Pair, Pair) {
        check_cancellation();
        let quotient = if let Some(shift @ 1..) = b.shift() {
            let nearest = |x: &Integer| Integer::from(x >> shift) + u32::from(x.get_bit(shift - 1));
            Pair::new(nearest(&a.u), nearest(&a.v))
        } else {
            let (above, below) = if b.v.is_zero() {
                (a.clone(), b.u.clone())
            } else {
                let conjugate = Pair::new(Integer::from(&b.v * self.trace) + &b.u, -&b.v);
                (self.times(&a, &conjugate), self.norm_of(b))
            };
            let nearest = |x: Integer| x.div_rem_round(below.clone()).0;
            Pair::new(nearest(above.u), nearest(above.v))
        };
        let remainder = a.minus(&self.times(&quotient, b));
        (quotient, remainder)
    }
}
