//! Parallel carry propagation. Each round divides every digit by its base at once, and adds each
//! quotient to the next digit. The carry out of the last digit is multiplied by −b and added to the
//! first.
//!
//! All of it is exact. Digits are integers of at most 2^50 in size, and no term of a quotient times its
//! base is twice as large.

use std::ops::Range;

use super::cells;
use super::layout::DigitLayout;
use super::simd::{Cell, Complex, Floats, Lanes, Simd, compiled};
use crate::arith::lattice::{Lattice, Pair};

/// All the rounds are run on this many cells before the next are touched, so that they stay in the
/// cache.
const CHUNK: usize = 32;
/// This many rounds are enough for any digit, even with the least base.
const MAX_ROUNDS: usize = 5;

/// A linear map of the two coordinates, stored by rows.
type Matrix<T> = [[T; 2]; 2];

/// Multiplication by each base of one cell, and its inverse. Over Z both are diagonal.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct CellBases {
    times: Matrix<Lanes>,
    over: Matrix<Lanes>,
}

pub struct Carries {
    rational: bool,
    /// Wide and narrow digits alternate so evenly that a cell has one of a few patterns.
    patterns: Vec<CellBases>,
    /// The index in `patterns` of each cell's pattern.
    kinds: Vec<u8>,
    /// Multiplication by −b.
    wrap: Matrix<f64>,
    /// The inverses of the last bases, down to 130 bits below the top.
    last_inverses: Vec<Matrix<f64>>,
}

fn matrix(lattice: Lattice, x: &Pair) -> Matrix<f64> {
    let [u, v, trace, norm] = [
        x.u.to_f64(),
        x.v.to_f64(),
        lattice.trace.into(),
        lattice.norm.into(),
    ];
    [[u, -norm * v], [v, u + trace * v]]
}

fn inverse([[a, b], [c, d]]: Matrix<f64>) -> Matrix<f64> {
    [[d, -b], [-c, a]].map(|row| row.map(|entry| entry / (a * d - b * c)))
}

fn apply(matrix: &Matrix<f64>, [u, v]: [f64; 2]) -> [f64; 2] {
    matrix.map(|[a, b]| a * u + b * v)
}

impl Carries {
    pub fn new(layout: &DigitLayout) -> Self {
        let (form, lattice) = (&layout.form, layout.form.lattice);
        let power = |width| lattice.power(&form.iota, width);
        let last = lattice.times(&power(layout.last_width()), &form.gamma);
        let bases = [power(layout.width()), power(layout.width() + 1), last];
        let bases = bases.map(|base| matrix(lattice, &base));
        let mut choices = Vec::from_iter(layout.are_wide().map(usize::from));
        choices[layout.digits() - 1] = 2;

        let pattern = |choices: &&[usize]| {
            let mut cell = CellBases::default();
            for (j, &choice) in choices.iter().enumerate() {
                let (times, over) = (bases[choice], inverse(bases[choice]));
                for (table, matrix) in [(&mut cell.times, times), (&mut cell.over, over)] {
                    if lattice.is_rational() {
                        table[j % 2][j % 2][j / 2] = matrix[0][0];
                    } else {
                        (0..4).for_each(|i| table[i / 2][i % 2][j] = matrix[i / 2][i % 2]);
                    }
                }
            }
            cell
        };
        let mut seen = Vec::new();
        let kind = |cell| {
            let known = seen.iter().position(|&other| other == cell);
            seen.extend(known.is_none().then_some(cell));
            known.unwrap_or(seen.len() - 1) as u8
        };
        let kinds = choices
            .chunks(layout.digits() / layout.cells)
            .map(kind)
            .collect();
        let depth = (130.0 / layout.min_base().log2()).ceil() as usize;
        let last_choices = &choices[choices.len() - depth..];
        Self {
            rational: lattice.is_rational(),
            patterns: seen.iter().map(pattern).collect(),
            kinds,
            wrap: matrix(lattice, &Pair::default().minus(&form.offset)),
            last_inverses: last_choices
                .iter()
                .map(|&choice| inverse(bases[choice]))
                .collect(),
        }
    }

    /// The coordinates of a residue's value divided by γιⁿ, estimated from its last digits.
    pub fn fraction(&self, cells: &[Cell]) -> [f64; 2] {
        let count = cells.len() * if self.rational { 8 } else { 4 };
        let digits = (count - self.last_inverses.len()..).zip(&self.last_inverses);
        digits.fold([0.0; 2], |below, (j, inverse)| {
            let [u, v] = cells::fetch(cells, self.rational, j);
            apply(inverse, [u + below[0], v + below[1]])
        })
    }

    /// Calls `fill` to write each chunk of `cells`, giving it the chunk's position, and then runs
    /// `rounds` rounds of carries.
    #[inline(always)]
    pub fn run<S: Simd, const RATIONAL: bool>(
        &self,
        s: S,
        cells: &mut [Cell],
        rounds: usize,
        mut fill: impl FnMut(Range<usize>, &mut [Cell]),
    ) {
        compiled!(s, {
            let zero = s.broadcast([0.0; 2]);
            let (patterns, mut quotients) = (&self.patterns[..], [zero; MAX_ROUNDS]);
            let chunks = cells.chunks_mut(CHUNK).zip(self.kinds.chunks(CHUNK));
            for (i, (chunk, kinds)) in chunks.enumerate() {
                fill(i * CHUNK..i * CHUNK + chunk.len(), chunk);
                for kept in &mut quotients[..rounds] {
                    let mut below = *kept;
                    for (cell, &kind) in chunk.iter_mut().zip(kinds) {
                        let (quotient, rest) =
                            patterns[usize::from(kind)].divide::<S, RATIONAL>(s, s.read(cell));
                        *cell = (rest + moved_up::<S, RATIONAL>(quotient, below)).cell();
                        below = quotient;
                    }
                    *kept = below;
                }
            }

            let mut out = zero;
            for &quotient in &quotients[..rounds] {
                out = out + quotient;
            }
            let [u, v] = moved_up::<S, RATIONAL>(zero, out).cell();
            let [u, v] = apply(&self.wrap, [u[0], v[0]]);
            let mut first = s.read(&cells[0]) + s.read(&[[u, 0.0, 0.0, 0.0], [v, 0.0, 0.0, 0.0]]);
            for _ in 0..rounds {
                let (quotient, rest) =
                    patterns[usize::from(self.kinds[0])].divide::<S, RATIONAL>(s, first);
                first = rest + moved_up::<S, RATIONAL>(quotient, zero);
                cells[1] = (s.read(&cells[1]) + moved_up::<S, RATIONAL>(zero, quotient)).cell();
            }
            cells[0] = first.cell();
        });
    }
}

impl CellBases {
    /// The nearest quotients and their remainders.
    #[inline(always)]
    fn divide<S: Simd, const RATIONAL: bool>(
        &self,
        s: S,
        x: Complex<S::Vector>,
    ) -> (Complex<S::Vector>, Complex<S::Vector>) {
        let Self { times, over } = self;
        let mut q = Complex::new(x.re * s.load(&over[0][0]), x.im * s.load(&over[1][1]));
        if !RATIONAL {
            q.re = q.re.plus_product(x.im, s.load(&over[0][1]));
            q.im = q.im.plus_product(x.re, s.load(&over[1][0]));
        }
        let (q, mut rest) = (q.round(), x);
        rest.re = rest.re.minus_product(q.re, s.load(&times[0][0]));
        rest.im = rest.im.minus_product(q.im, s.load(&times[1][1]));
        if !RATIONAL {
            rest.re = rest.re.minus_product(q.im, s.load(&times[0][1]));
            rest.im = rest.im.minus_product(q.re, s.load(&times[1][0]));
        }
        (q, rest)
    }
}

/// Moves each digit of `x` to the position of the next, and shifts in the last digit of `below`.
#[inline(always)]
fn moved_up<S: Simd, const RATIONAL: bool>(
    x: Complex<S::Vector>,
    below: Complex<S::Vector>,
) -> Complex<S::Vector> {
    match RATIONAL {
        true => Complex::new(x.im.lanes_up(below.im), x.re),
        false => Complex::new(x.re.lanes_up(below.re), x.im.lanes_up(below.im)),
    }
}
