//! Products of spectra.
//!
//! Real digits are packed as E(X) + i·O(X), with the even digits in E and the odd ones in O. Their
//! product packs as Z·Z′ + (1 + X)·O·O′, and at a root ζ, 2i·O(ζ) is Z(ζ) less the conjugate of Z(ζ̄).

use super::double_double::roots_of_unity;
use super::fft::{Fft, LEAF};
use super::simd::{Cell, Complex, Floats, Simd, compiled};

/// Writes a·b to a block whose first cell is `start`, or if `ADD` adds it.
pub fn multiply_complex<S: Simd, const ADD: bool>(
    s: S,
    start: usize,
    block: &mut [Cell],
    [a, b]: [&[Cell]; 2],
) {
    compiled!(s, {
        for ((out, a), b) in block.iter_mut().zip(&a[start..]).zip(&b[start..]) {
            *out = product::<S, ADD>(s, out, s.read(a), s.read(b)).cell();
        }
    });
}

#[inline(always)]
fn product<S: Simd, const ADD: bool>(
    s: S,
    sum: &Cell,
    a: Complex<S::Vector>,
    b: Complex<S::Vector>,
) -> Complex<S::Vector> {
    if ADD {
        s.read(sum).plus_product(a, b)
    } else {
        a * b
    }
}

/// Where the values at conjugate roots lie.
pub struct Conjugates {
    /// For each leaf, the one that has the conjugates of its roots, in the opposite order.
    mirrors: Vec<usize>,
    /// A cyclic transform's first leaf holds its own conjugates, in an order of its own. This has the
    /// cell and lane that belong at each place of its mirror image.
    first_leaf: Option<[[(usize, usize); 4]; LEAF]>,
    /// −(1 + ζ)/4.
    factors: Vec<[Cell; LEAF]>,
}

impl Conjugates {
    pub fn new(fft: &Fft) -> Self {
        let order = 8 * fft.cells();
        let (roots, mut places) = (roots_of_unity(order), vec![(0, 0); order]);
        for place in (0..fft.cells()).flat_map(|cell| [0, 1, 2, 3].map(|lane| (cell, lane))) {
            places[fft.exponent(place.0, place.1)] = place;
        }
        let conjugate = |cell, lane| places[(order - fft.exponent(cell, lane)) % order];
        let factor = |cell: usize| {
            let roots = [0, 1, 2, 3].map(|lane| roots[fft.exponent(cell, lane)]);
            [
                roots.map(|z| -(1.0 + z[0]) / 4.0),
                roots.map(|z| -z[1] / 4.0),
            ]
        };
        let leaves = (0..fft.cells()).step_by(LEAF);
        let mirror_image = [3, 2, 1, 0].map(|cell| [3, 2, 1, 0].map(|lane| conjugate(cell, lane)));
        Self {
            mirrors: leaves
                .clone()
                .map(|cell| conjugate(cell, 0).0 / LEAF)
                .collect(),
            first_leaf: (fft.exponent(0, 0) == 0).then_some(mirror_image),
            factors: leaves
                .map(|first| [0, 1, 2, 3].map(|i| factor(first + i)))
                .collect(),
        }
    }

    /// As [`multiply_complex`], for packed real digits. If `SQUARE`, a is b.
    pub fn multiply<S: Simd, const ADD: bool, const SQUARE: bool>(
        &self,
        s: S,
        start: usize,
        block: &mut [Cell],
        spectra: [&[Cell]; 2],
    ) {
        let [a, b] = spectra.map(|spectrum| spectrum.as_chunks::<LEAF>().0);
        let gathered = self.first_leaf.filter(|_| start == 0).map(|places| {
            let cell = |x: &[Cell], places: [(usize, usize); 4]| {
                [0, 1].map(|part| places.map(|(cell, lane)| x[cell][part][lane]))
            };
            spectra.map(|x| places.map(|places| cell(x, places)))
        });
        compiled!(s, {
            for (leaf, out) in (start / LEAF..).zip(block.as_chunks_mut::<LEAF>().0) {
                let (a_mirror, b_mirror) = match &gathered {
                    Some([a, b]) if leaf == 0 => (a, b),
                    _ => (&a[self.mirrors[leaf]], &b[self.mirrors[leaf]]),
                };
                let (a, b, factors) = (&a[leaf], &b[leaf], &self.factors[leaf]);
                for i in 0..LEAF {
                    let x = with_odd_part(s, &a[i], &a_mirror[LEAF - 1 - i]);
                    let y = match SQUARE {
                        true => x,
                        false => with_odd_part(s, &b[i], &b_mirror[LEAF - 1 - i]),
                    };
                    let plain = product::<S, ADD>(s, &out[i], x.0, y.0);
                    out[i] = plain.plus_product(s.read(&factors[i]), x.1 * y.1).cell();
                }
            }
        });
    }

    /// Squares in place. Conjugate roots share the term (1 + ζ)·O(ζ)², conjugated.
    pub fn square<S: Simd>(&self, s: S, spectrum: &mut [Cell]) {
        let leaves = spectrum.as_chunks_mut::<LEAF>().0;
        if self.first_leaf.is_some() {
            let values = leaves[0];
            self.multiply::<S, false, true>(s, 0, &mut leaves[0], [&values; 2]);
        }
        let pairs = self.mirrors.iter().copied().enumerate();
        let pairs = pairs.skip(self.first_leaf.iter().len());
        compiled!(s, {
            for (leaf, mirror) in pairs.filter(|(leaf, mirror)| leaf <= mirror) {
                for i in 0..if leaf == mirror { LEAF / 2 } else { LEAF } {
                    let other = leaves[mirror][LEAF - 1 - i];
                    let (z, odd) = with_odd_part(s, &leaves[leaf][i], &other);
                    let term = s.read(&self.factors[leaf][i]) * odd.square();
                    let Complex { re, im } = s.read(&other).square();
                    leaves[leaf][i] = (z.square() + term).cell();
                    leaves[mirror][LEAF - 1 - i] =
                        Complex::new(re + term.re.reversed(), im - term.im.reversed()).cell();
                }
            }
        });
    }
}

/// Z(ζ) and 2i·O(ζ).
#[inline(always)]
fn with_odd_part<S: Simd>(
    s: S,
    value: &Cell,
    mirror: &Cell,
) -> (Complex<S::Vector>, Complex<S::Vector>) {
    let (z, mirror) = (s.read(value), s.read(mirror));
    (
        z,
        Complex::new(z.re - mirror.re.reversed(), z.im + mirror.im.reversed()),
    )
}
