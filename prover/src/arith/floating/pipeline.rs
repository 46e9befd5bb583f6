//! The passes over a residue's digits, compiled for one instruction set and one kind of digit.

use std::ptr;

use super::carry::Carries;
use super::cells;
use super::fft::Fft;
use super::layout::DigitLayout;
use super::pointwise::{Conjugates, multiply_complex};
use super::simd::{Cell, Complex, Floats, Simd};
use super::weights::weights;
use crate::arith::buffer::Buffer;

/// A product's digits are expected within this many standard deviations of zero.
const DEVIATIONS: f64 = 7.5;
/// A product's round-off is taken to be at least this many times the standard deviation that its
/// size implies. Digits with a short period give only a few distinct errors, which might all fall
/// near integers.
const MIN_DEVIATIONS: f64 = 3.0;

pub trait Passes: Send + Sync {
    fn spectrum(&self, digits: &[Cell]) -> Buffer;
    /// The digits of a sum of products of spectra, and their round-off. That is the greatest
    /// distance of a digit from an integer, or more if the digits are too large for that distance
    /// to be reliable.
    fn products(&self, spectra: &[[&[Cell]; 2]]) -> (Buffer, f64);
    /// The same for the square of digits whose spectrum is not kept.
    fn square(&self, digits: &[Cell]) -> (Buffer, f64);
    /// Σ c·a, where the multipliers are integers that keep every digit within [`DigitLayout::carry_limit`].
    fn sum(&self, terms: &[(f64, &[Cell])], rounds: usize) -> Buffer;
    /// See [`Carries::fraction`].
    fn fraction(&self, digits: &[Cell]) -> [f64; 2];
}

struct Pipeline<S, const RATIONAL: bool> {
    s: S,
    fft: Fft,
    /// For rational digits.
    conjugates: Option<Conjugates>,
    weights: [Buffer; 2],
    carries: Carries,
    omega: [f64; 2],
    /// The number of rounds of carries after a product, and the greatest digit that they can
    /// reduce.
    rounds: usize,
    carry_limit: f64,
    /// The standard deviation of the round-off, divided by the Euclidean norm of the weighted
    /// digits.
    sensitivity: f64,
}

pub fn passes<S: Simd>(s: S, layout: &DigitLayout) -> Box<dyn Passes> {
    match layout.form.lattice.is_rational() {
        true => Box::new(Pipeline::<S, true>::new(s, layout)),
        false => Box::new(Pipeline::<S, false>::new(s, layout)),
    }
}

impl<S: Simd, const RATIONAL: bool> Pipeline<S, RATIONAL> {
    fn new(s: S, layout: &DigitLayout) -> Self {
        let fft = Fft::new(layout.cells, RATIONAL && layout.form.offset.u.is_positive());
        let rounds = layout.rounds_for(DEVIATIONS * layout.square_size());
        let weights = weights(layout);
        let sizes = (0..layout.digits()).map(|j| cells::fetch(weights[1].cells(), RATIONAL, j));
        let greatest = sizes.map(|[re, im]| re.hypot(im)).fold(0.0, f64::max);
        Self {
            s,
            conjugates: RATIONAL.then(|| Conjugates::new(&fft)),
            fft,
            weights,
            carries: Carries::new(layout),
            omega: layout.form.lattice.omega(),
            rounds,
            carry_limit: layout.carry_limit(rounds),
            sensitivity: layout.relative_error() * greatest / (8.0 * layout.cells as f64).sqrt(),
        }
    }

    fn buffer(&self) -> Buffer {
        Buffer::recycled(8 * self.fft.cells())
    }

    /// A quadratic digit takes a complex weight, and each rational digit a real one.
    #[inline(always)]
    fn scaled(&self, x: Complex<S::Vector>, weights: &Cell) -> Complex<S::Vector> {
        let weights = self.s.read(weights);
        match RATIONAL {
            true => Complex::new(x.re * weights.re, x.im * weights.im),
            false => x * weights,
        }
    }

    /// The weighted digits, after the transform's first level.
    fn after_first_pass(&self, digits: &[Cell]) -> Buffer {
        let (s, mut spectrum, [real, height]) = (self.s, self.buffer(), self.omega);
        self.fft.first_pass(
            s,
            spectrum.cells_mut(),
            [digits, self.weights[0].cells()],
            #[inline(always)]
            |digits, weights| {
                let mut x = s.read(digits);
                if !RATIONAL {
                    x = Complex::new(
                        x.re.plus_product(x.im, s.splat(real)),
                        x.im * s.splat(height),
                    );
                }
                self.scaled(x, weights)
            },
        );
        spectrum
    }

    /// Rounds and carries what the inverse transform gave.
    fn round_and_carry(&self, mut digits: Buffer) -> (Buffer, f64) {
        let s = self.s;
        let (real, rows, weights) = (self.omega[0], 1.0 / self.omega[1], self.weights[1].cells());
        // In each lane, the squares of the greatest round-off and digit, and the sums of the weighted
        // digits' squares.
        let (mut greatest, mut squares) = ([[0.0; 4]; 2], [[0.0; 4]; 2]);
        self.carries.run::<S, RATIONAL>(
            s,
            digits.cells_mut(),
            self.rounds,
            #[inline(always)]
            |span, chunk| {
                let (mut error, mut size) = (s.load(&greatest[0]), s.load(&greatest[1]));
                let mut sums = s.read(&squares);
                for (cell, weights) in chunk.iter_mut().zip(&weights[span]) {
                    let weighted = s.read(cell);
                    sums.re = sums.re.plus_product(weighted.re, weighted.re);
                    sums.im = sums.im.plus_product(weighted.im, weighted.im);
                    let mut x = self.scaled(weighted, weights);
                    size = size.max(x.norm());
                    if !RATIONAL {
                        x.im = x.im * s.splat(rows);
                        x.re = x.re.minus_product(x.im.round(), s.splat(real));
                    }
                    let nearest = x.round();
                    error = error.max((x - nearest).norm());
                    *cell = nearest.cell();
                }
                (greatest, squares) = ([error.lanes(), size.lanes()], sums.cell());
            },
        );
        let [error, size] = greatest.map(|lanes| lanes.into_iter().fold(0.0, f64::max).sqrt());
        let deviation = self.sensitivity * squares.as_flattened().iter().sum::<f64>().sqrt();
        match size <= self.carry_limit {
            true => (digits, error.max(MIN_DEVIATIONS * deviation)),
            false => (digits, f64::INFINITY),
        }
    }

    fn multiply<const ADD: bool>(&self, start: usize, block: &mut [Cell], pair: [&[Cell]; 2]) {
        match &self.conjugates {
            None => multiply_complex::<S, ADD>(self.s, start, block, pair),
            Some(real) if ptr::eq(pair[0], pair[1]) => {
                real.multiply::<S, ADD, true>(self.s, start, block, pair)
            }
            Some(real) => real.multiply::<S, ADD, false>(self.s, start, block, pair),
        }
    }
}

impl<S: Simd, const RATIONAL: bool> Passes for Pipeline<S, RATIONAL> {
    fn spectrum(&self, digits: &[Cell]) -> Buffer {
        let mut spectrum = self.after_first_pass(digits);
        self.fft.forward(self.s, spectrum.cells_mut());
        spectrum
    }

    fn products(&self, spectra: &[[&[Cell]; 2]]) -> (Buffer, f64) {
        let (s, mut digits) = (self.s, self.buffer());
        self.fft.inverse(s, digits.cells_mut(), &|start, block| {
            self.multiply::<false>(start, block, spectra[0]);
            for &pair in &spectra[1..] {
                self.multiply::<true>(start, block, pair);
            }
        });
        self.round_and_carry(digits)
    }

    fn square(&self, digits: &[Cell]) -> (Buffer, f64) {
        let (s, mut data) = (self.s, self.after_first_pass(digits));
        match &self.conjugates {
            None => self.fft.square(s, data.cells_mut()),
            Some(real) => {
                self.fft.forward(s, data.cells_mut());
                real.square(s, data.cells_mut());
                self.fft.inverse(s, data.cells_mut(), &|_, _| {});
            }
        }
        self.round_and_carry(data)
    }

    fn sum(&self, terms: &[(f64, &[Cell])], rounds: usize) -> Buffer {
        let (s, mut digits) = (self.s, self.buffer());
        self.carries.run::<S, RATIONAL>(
            s,
            digits.cells_mut(),
            rounds,
            #[inline(always)]
            |span, chunk| {
                let (first, rest) = terms.split_at(2 - terms.len() % 2);
                let zero = s.broadcast([0.0; 2]);
                if let [(c, a)] = first {
                    for (out, a) in chunk.iter_mut().zip(&a[span.clone()]) {
                        *out = zero.plus_multiple(s.splat(*c), s.read(a)).cell();
                    }
                } else {
                    add_two(s, chunk, span.start, &first.as_chunks().0[0], |_| zero);
                }
                for two in rest.as_chunks().0 {
                    add_two(
                        s,
                        chunk,
                        span.start,
                        two,
                        #[inline(always)]
                        |sum| s.read(sum),
                    );
                }
            },
        );
        digits
    }

    fn fraction(&self, digits: &[Cell]) -> [f64; 2] {
        self.carries.fraction(digits)
    }
}

/// Adds two terms to the value that `so_far` gives for each cell of a chunk.
#[inline(always)]
fn add_two<S: Simd>(
    s: S,
    chunk: &mut [Cell],
    start: usize,
    [(c, a), (d, b)]: &[(f64, &[Cell]); 2],
    so_far: impl Fn(&Cell) -> Complex<S::Vector>,
) {
    let (c, d) = (s.splat(*c), s.splat(*d));
    for ((out, a), b) in chunk.iter_mut().zip(&a[start..]).zip(&b[start..]) {
        *out = so_far(out)
            .plus_multiple(c, s.read(a))
            .plus_multiple(d, s.read(b))
            .cell();
    }
}
