//! Vectors of four doubles, and complex numbers made of them.

use std::ops::{Add, Mul, Sub};

pub type Lanes = [f64; 4];
/// Four complex numbers in one cache line: their real parts, and then their imaginary parts. Digits
/// are stored in the same way, by their two coordinates.
pub type Cell = [Lanes; 2];

/// An instruction set. A value of the type proves that the processor has it, and only such a value
/// can make a vector.
pub trait Simd: Copy + Send + Sync + 'static {
    type Vector: Floats;

    /// Runs `work`, compiled with these instructions. See [`compiled`].
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
    fn load(self, lanes: &Lanes) -> Self::Vector;

    #[inline(always)]
    fn splat(self, x: f64) -> Self::Vector {
        self.load(&[x; 4])
    }

    #[inline(always)]
    fn read(self, cell: &Cell) -> Complex<Self::Vector> {
        Complex::new(self.load(&cell[0]), self.load(&cell[1]))
    }

    #[inline(always)]
    fn broadcast(self, [re, im]: [f64; 2]) -> Complex<Self::Vector> {
        Complex::new(self.splat(re), self.splat(im))
    }
}

/// Evaluates an expression in a function that is compiled for an instruction set. Whatever it calls that
/// touches a vector should be `#[inline(always)]`: otherwise it is right, but slow.
macro_rules! compiled {
    ($simd:expr, $body:expr) => {
        $simd.run(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use compiled;

pub trait Floats: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn lanes(self) -> Lanes;
    /// self + a·b, rounded once or twice.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// self − a·b, likewise.
    fn minus_product(self, a: Self, b: Self) -> Self;
    /// The nearest integers, to numbers below 2^51 in size.
    fn round(self) -> Self;
    fn max(self, other: Self) -> Self;
    fn reversed(self) -> Self;
    /// Shifts up by one lane, and shifts in the top lane of `below`.
    fn lanes_up(self, below: Self) -> Self;
    /// Transposes the matrix whose rows are these vectors.
    fn transpose(vectors: [Self; 4]) -> [Self; 4];
}

#[derive(Clone, Copy)]
pub struct Complex<V> {
    pub re: V,
    pub im: V,
}

impl<V: Floats> Complex<V> {
    #[inline(always)]
    pub fn new(re: V, im: V) -> Self {
        Self { re, im }
    }

    #[inline(always)]
    pub fn cell(self) -> Cell {
        [self.re.lanes(), self.im.lanes()]
    }

    #[inline(always)]
    pub fn norm(self) -> V {
        (self.re * self.re).plus_product(self.im, self.im)
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        let re = (self.re * self.re).minus_product(self.im, self.im);
        Self::new(re, (self.re + self.re) * self.im)
    }

    #[inline(always)]
    pub fn round(self) -> Self {
        Self::new(self.re.round(), self.im.round())
    }

    #[inline(always)]
    pub fn times_conjugate(self, b: Self) -> Self {
        let re = (self.re * b.re).plus_product(self.im, b.im);
        Self::new(re, (self.im * b.re).minus_product(self.re, b.im))
    }

    /// self + a·b.
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        let re = self.re.plus_product(a.re, b.re).minus_product(a.im, b.im);
        Self::new(
            re,
            self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
        )
    }

    /// self + c·a, for a real c.
    #[inline(always)]
    pub fn plus_multiple(self, c: V, a: Self) -> Self {
        Self::new(self.re.plus_product(c, a.re), self.im.plus_product(c, a.im))
    }

    /// self + i·b and self − i·b, or if `MIRRORED` the same in the other order.
    #[inline(always)]
    pub fn plus_minus_i<const MIRRORED: bool>(self, b: Self) -> [Self; 2] {
        let plus = Self::new(self.re - b.im, self.im + b.re);
        let minus = Self::new(self.re + b.im, self.im - b.re);
        if MIRRORED {
            [minus, plus]
        } else {
            [plus, minus]
        }
    }

    #[inline(always)]
    pub fn transpose([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let re = V::transpose([a.re, b.re, c.re, d.re]);
        let im = V::transpose([a.im, b.im, c.im, d.im]);
        [
            Self::new(re[0], im[0]),
            Self::new(re[1], im[1]),
            Self::new(re[2], im[2]),
            Self::new(re[3], im[3]),
        ]
    }
}

impl<V: Floats> Add for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, b: Self) -> Self {
        Self::new(self.re + b.re, self.im + b.im)
    }
}

impl<V: Floats> Sub for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, b: Self) -> Self {
        Self::new(self.re - b.re, self.im - b.im)
    }
}

impl<V: Floats> Mul for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, b: Self) -> Self {
        let re = (self.re * b.re).minus_product(self.im, b.im);
        Self::new(re, (self.re * b.im).plus_product(self.im, b.re))
    }
}
