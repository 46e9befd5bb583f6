//! A complex FFT for convolutions, which need no bit-reversal pass.
//!
//! It takes a polynomial modulo X^L ∓ 1 down a tree of factors X^m − z, to its values at the roots. All
//! the butterflies of one node share their twiddle factors. The tree is walked depth first, so most
//! levels work in the first-level cache. A leaf is 16 numbers, which are transposed for the last level.

use std::convert::identity;
use std::ops::Range;

use super::butterflies::{merge, split};
use super::double_double::roots_of_unity;
use super::simd::{Cell, Complex, Simd, compiled};

/// The number of cells in a leaf.
pub const LEAF: usize = 4;
/// A node of at most this many cells is a *block*, which is transformed breadth first.
const BLOCK: usize = 256;
/// The odd parts of the transform lengths, as lists of radices. From 20 cells on, successive
/// lengths differ by at most a fifth.
const ODD_RADICES: [&[usize]; 7] = [&[], &[3], &[5], &[7], &[3, 3], &[5, 3], &[7, 3]];

/// The transform lengths in cells, ascending.
pub fn lengths() -> impl Iterator<Item = usize> {
    let all = (0..20).flat_map(|twos| [16, 18, 20, 21, 24, 28, 30].map(|times| times << twos));
    [8, 12]
        .into_iter()
        .chain(all.filter(|cells| cells % LEAF == 0))
}

/// The nodes of one depth.
struct Level {
    radix: usize,
    /// The number of cells in each node.
    size: usize,
    /// `radix − 1` twiddle factors for each node.
    twiddles: Vec<[f64; 2]>,
}

/// The twiddle factors of a leaf's two levels.
#[repr(C, align(64))]
struct LeafTwiddles {
    across_lanes: [Cell; 3],
    across_cells: [[f64; 2]; 3],
}

pub struct Fft {
    levels: Vec<Level>,
    /// The number of levels whose nodes are larger than a block. The first level always counts.
    outer: usize,
    leaves: Vec<LeafTwiddles>,
    /// For each leaf, the exponent of its first root, as a power of exp(πi/L).
    exponents: Vec<usize>,
}

/// Binds the constant `$P` to a radix.
macro_rules! with_radix {
    ($radix:expr, $P:ident => $body:expr) => {
        with_radix!($radix, $P => $body, 2 3 4 5 7)
    };
    ($radix:expr, $P:ident => $body:expr, $($each:literal)*) => {
        match $radix {
            $($each => {
                const $P: usize = $each;
                $body
            })*
            _ => unreachable!("no level has another radix"),
        }
    };
}

fn radices(cells: usize) -> Vec<usize> {
    let twos = (cells / LEAF).trailing_zeros() as usize;
    let is_odd_part =
        |radices: &&&[usize]| radices.iter().product::<usize>() << twos == cells / LEAF;
    let odd = ODD_RADICES
        .iter()
        .find(is_odd_part)
        .expect("one of the lengths");
    // A level of radix 2 does the least arithmetic for its loads and stores, so it comes first,
    // where it is fused with the weighting.
    [&vec![2; twos % 2][..], odd, &vec![4; twos / 2]].concat()
}

impl Fft {
    /// `cells` is one of [`lengths`].
    pub fn new(cells: usize, negacyclic: bool) -> Self {
        let order = 8 * cells;
        let roots = roots_of_unity(order);
        let children = |z: usize, radix: usize| (0..radix).map(move |s| (z + s * order) / radix);
        let (mut nodes, mut levels) = (vec![usize::from(negacyclic) * order / 2], Vec::new());
        for radix in radices(cells) {
            let powers = |&z: &usize| (1..radix).map(move |j| j * z / radix);
            levels.push(Level {
                radix,
                size: cells / nodes.len(),
                twiddles: nodes.iter().flat_map(powers).map(|e| roots[e]).collect(),
            });
            nodes = nodes.iter().flat_map(|&z| children(z, radix)).collect();
        }
        let leaf = |&z: &usize| {
            let lanes = [0, 1, 2, 3].map(|s| (z + s * order) / 4);
            let cell = |j: usize| [0, 1].map(|part| lanes.map(|z| roots[j * z / 4][part]));
            LeafTwiddles {
                across_lanes: [1, 2, 3].map(cell),
                across_cells: [1, 2, 3].map(|j| roots[j * z / 4]),
            }
        };
        Self {
            outer: levels
                .iter()
                .filter(|level| level.size > BLOCK)
                .count()
                .max(1),
            levels,
            leaves: nodes.iter().map(leaf).collect(),
            exponents: nodes.iter().map(|z| z / 16).collect(),
        }
    }

    pub fn cells(&self) -> usize {
        LEAF * self.leaves.len()
    }

    /// The root whose value is in this lane of this cell, as a power of exp(πi/L).
    pub fn exponent(&self, cell: usize, lane: usize) -> usize {
        self.exponents[cell / LEAF] + (lane + 4 * (cell % LEAF)) * self.cells() / 2
    }

    fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        let above = &self.levels[self.outer - 1];
        let size = above.size / above.radix;
        (0..self.cells() / size).map(move |i| i * size..(i + 1) * size)
    }

    /// Begins the transform of the polynomial whose coefficients `weigh` makes from `digits` and `weights`.
    #[inline(always)]
    pub fn first_pass<S: Simd>(
        &self,
        s: S,
        out: &mut [Cell],
        [digits, weights]: [&[Cell]; 2],
        weigh: impl Fn(&Cell, &Cell) -> Complex<S::Vector>,
    ) {
        let top = &self.levels[0];
        // A greater radix would read more rows than there are registers, or ways in the cache.
        let fused = if top.radix <= 3 { top.radix } else { 1 };
        with_radix!(fused, P => compiled!(s, {
            let twiddles = broadcast::<S, P>(s, &top.twiddles);
            let length = out.len() / P;
            let (digits, weights) = (rows::<P>(digits, length), rows::<P>(weights, length));
            let out = rows_mut::<P>(out, length);
            for i in 0..length {
                let mut x = twiddles;
                for j in 0..P {
                    x[j] = weigh(&digits[j][i], &weights[j][i]);
                }
                let x = split(s, x, &twiddles);
                for j in 0..P {
                    out[j][i] = x[j].cell();
                }
            }
        }), 1 2 3);
        if fused == 1 {
            top.run::<S, false>(s, out, 0..top.size);
        }
    }

    /// Finishes the transform that [`Self::first_pass`] began, which leaves the polynomial's
    /// values.
    pub fn forward<S: Simd>(&self, s: S, data: &mut [Cell]) {
        for block in self.blocks() {
            self.descend(s, data, &block);
            self.run_leaves::<S, false>(s, data, block, identity);
        }
    }

    /// L times the polynomial whose values `fill` writes. `fill` is given each block in turn, with
    /// the index of its first cell.
    pub fn inverse<S: Simd>(&self, s: S, data: &mut [Cell], fill: &dyn Fn(usize, &mut [Cell])) {
        for block in self.blocks() {
            fill(block.start, &mut data[block.clone()]);
            self.run_leaves::<S, true>(s, data, block.clone(), identity);
            self.ascend(s, data, &block);
        }
    }

    /// After [`Self::first_pass`], computes L times the polynomial's square. Each block is
    /// transformed, squared and transformed back while it is in the cache.
    pub fn square<S: Simd>(&self, s: S, data: &mut [Cell]) {
        for block in self.blocks() {
            self.descend(s, data, &block);
            self.run_leaves::<S, false>(s, data, block.clone(), Complex::square);
            self.run_leaves::<S, true>(s, data, block.clone(), identity);
            self.ascend(s, data, &block);
        }
    }

    /// The forward transform down to a block's leaves, from the highest node that begins with that
    /// block.
    fn descend<S: Simd>(&self, s: S, data: &mut [Cell], block: &Range<usize>) {
        let begun = self.levels[1..self.outer].iter();
        for level in begun.filter(|level| block.start.is_multiple_of(level.size)) {
            level.run::<S, false>(s, data, block.start..block.start + level.size);
        }
        for level in &self.levels[self.outer..] {
            level.run::<S, false>(s, data, block.clone());
        }
    }

    /// The inverse transform up from a block's leaves, to the highest node that ends with that
    /// block.
    fn ascend<S: Simd>(&self, s: S, data: &mut [Cell], block: &Range<usize>) {
        for level in self.levels[self.outer..].iter().rev() {
            level.run::<S, true>(s, data, block.clone());
        }
        let ended = self.levels[..self.outer].iter().rev();
        for level in ended.filter(|level| block.end.is_multiple_of(level.size)) {
            level.run::<S, true>(s, data, block.end - level.size..block.end);
        }
    }

    /// Splits each leaf in `span`, or merges its parts, and applies `then` to each cell before
    /// storing it.
    fn run_leaves<S: Simd, const INVERSE: bool>(
        &self,
        s: S,
        data: &mut [Cell],
        span: Range<usize>,
        then: impl Fn(Complex<S::Vector>) -> Complex<S::Vector>,
    ) {
        let twiddles = &self.leaves[span.start / LEAF..];
        compiled!(s, {
            for (leaf, twiddles) in data[span]
                .as_chunks_mut::<LEAF>()
                .0
                .iter_mut()
                .zip(twiddles)
            {
                let outer = broadcast::<S, 4>(s, &twiddles.across_cells);
                let (mut inner, mut x) = (outer, outer);
                for j in 0..4 {
                    inner[j] = s.read(&twiddles.across_lanes[j.max(1) - 1]);
                    x[j] = s.read(&leaf[j]);
                }
                let x = match INVERSE {
                    false => split(s, Complex::transpose(split(s, x, &outer)), &inner),
                    true => merge(s, Complex::transpose(merge(s, x, &inner)), &outer),
                };
                for j in 0..4 {
                    leaf[j] = then(x[j]).cell();
                }
            }
        });
    }
}

impl Level {
    /// Splits each node in `span`, or merges its parts.
    #[allow(clippy::needless_range_loop, reason = "i runs along every row at once")]
    fn run<S: Simd, const INVERSE: bool>(&self, s: S, data: &mut [Cell], span: Range<usize>) {
        let twiddles = &self.twiddles[span.start / self.size * (self.radix - 1)..];
        with_radix!(self.radix, P => compiled!(s, {
            let length = self.size / P;
            let nodes = data[span].chunks_exact_mut(P * length);
            for (node, twiddles) in nodes.zip(twiddles.chunks_exact(P - 1)) {
                let (twiddles, rows) = (broadcast::<S, P>(s, twiddles), rows_mut::<P>(node, length));
                for i in 0..length {
                    let mut x = twiddles;
                    for j in 0..P {
                        x[j] = s.read(&rows[j][i]);
                    }
                    let x = match INVERSE {
                        false => split(s, x, &twiddles),
                        true => merge(s, x, &twiddles),
                    };
                    for j in 0..P {
                        rows[j][i] = x[j].cell();
                    }
                }
            }
        }));
    }
}

/// P − 1 twiddle factors, each in all lanes, from index 1 on.
#[inline(always)]
fn broadcast<S: Simd, const P: usize>(s: S, twiddles: &[[f64; 2]]) -> [Complex<S::Vector>; P] {
    let mut broadcast = [s.broadcast([1.0, 0.0]); P];
    for j in 1..P {
        broadcast[j] = s.broadcast(twiddles[j - 1]);
    }
    broadcast
}

#[inline(always)]
fn rows<const P: usize>(cells: &[Cell], length: usize) -> [&[Cell]; P] {
    let mut rows = [cells; P];
    for (j, row) in rows.iter_mut().enumerate() {
        *row = &cells[j * length..][..length];
    }
    rows
}

#[inline(always)]
fn rows_mut<const P: usize>(mut cells: &mut [Cell], length: usize) -> [&mut [Cell]; P] {
    let mut rows: [&mut [Cell]; P] = std::array::from_fn(|_| Default::default());
    for row in &mut rows {
        (*row, cells) = cells.split_at_mut(length);
    }
    rows
}
