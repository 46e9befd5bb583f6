//! Number-theoretic transforms modulo x^n − 1 and x^n + 1, over one prime just below 2^47.
//!
//! n = r·2^b with 4 ≤ r ≤ 7, so successive lengths differ by at most a quarter. The transform stops
//! at factors x^r − w, modulo which it uses schoolbook multiplication. Node i of the factor tree
//! splits by twiddle i into nodes 2i and 2i + 1; x^n − 1 is node 0, and x^n + 1 is node 1. A
//! *group* is a node of WIDTH·r vectors.
//!
//! A value has room for 32p in size, so butterflies need not reduce: a forward level adds at most 2p,
//! and an inverse one at most doubles. Spectra are below 2p in size, and an inverse transform takes and
//! gives values below 4p.

use super::instruction_set::{InstructionSet, MAX_LANES, Vector, vectorised};
use super::multiples::Multiples;
use super::radix::Radix;
use crate::arith::buffer::Buffer;

pub const PRIME_BITS: u32 = 47;
/// The three largest primes below 2^47 that are 1 mod 2^24.
pub const PRIMES: [u64; 3] = [0x7fff_ff00_0001, 0x7fff_fe00_0001, 0x7fff_dd00_0001];

pub fn mul_mod(a: u64, b: u64, p: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(p)) as u64
}

fn pow_mod(a: u64, e: u64, p: u64) -> u64 {
    (0..PRIME_BITS).rev().fold(1, |x, i| {
        mul_mod(mul_mod(x, x, p), if e >> i & 1 == 1 { a } else { 1 }, p)
    })
}

pub fn invert_mod(a: u64, p: u64) -> u64 {
    pow_mod(a, p - 2, p)
}

/// A constant multiplier modulo a prime, with an estimate of its quotient by that prime.
pub type Factor<T> = [T; 2];

/// An instruction set's arithmetic modulo the transform's primes.
pub trait Butterflies: Multiples {
    type Field: Field<Self::Vector>;
    const TRANSFORM_RADIX: Radix;
    /// [`Field::finish`] divides by this.
    const LEAF_DIVISOR: u64;

    fn field(self, p: u64) -> Self::Field;
    /// For w in [0, p).
    fn factor(w: u64, p: u64) -> Factor<u64>;
    /// Three raw limbs of Σ y·P/p − e·P, where P is the product of the primes, each y is from
    /// [`Field::times`], and e brings the sum below P/4 in size.
    fn recombine(self, y: [Self::Vector; 3]) -> [Self::Vector; 3];

    #[inline(always)]
    fn splat_factor(self, w: Factor<u64>) -> Factor<Self::Vector> {
        [self.splat(w[0]), self.splat(w[1])]
    }
}

/// The two limbs of the product of the other two primes.
pub const fn cofactor(radix: Radix, prime: usize) -> [u64; 2] {
    let product = PRIMES[(prime + 1) % 3] as u128 * PRIMES[(prime + 2) % 3] as u128;
    [product as u64 & radix.mask(), (product >> radix.0) as u64]
}

/// Values modulo one prime, in the instruction set's own form. Zero is a vector of zeros.
pub trait Field<L>: Copy {
    /// The value of a limb that is within 2^12 of being tight. It leaves room for fourteen forward
    /// levels.
    fn value(self, limb: L) -> L;
    /// x·w, below 2p.
    fn times(self, x: L, w: Factor<L>) -> L;
    /// The same value, below 2p.
    fn partial_reduce(self, x: L) -> L;
    fn negated(self, w: Factor<L>) -> Factor<L>;
    /// x + y·w, and x − y·w.
    fn forward(self, x: L, y: L, w: Factor<L>) -> [L; 2];
    /// x + y, and (x − y)·w, for values below 2^step·4p.
    fn inverse(self, x: L, y: L, w: Factor<L>, step: u32) -> [L; 2];
    /// a + b, for a and b below 2p. The result is below 2p too.
    fn add(self, a: L, b: L) -> L;

    fn no_products(self) -> [L; 2];
    /// Adds a·b, or twice that. Each is from `partial_reduce` or `times`, and a sum holds at most 7 products.
    fn add_product(self, sum: [L; 2], a: L, b: L, twice: bool) -> [L; 2];
    /// The sum divided by [`Butterflies::LEAF_DIVISOR`], below 2p.
    fn finish(self, sum: [L; 2]) -> L;
}

/// The levels of a subtree with `leaves` leaves, whose twiddles are in breadth-first order.
#[inline(always)]
fn levels<L: Vector, const INVERSE: bool>(
    field: impl Field<L>,
    leaves: usize,
    x: &mut [L; MAX_LANES],
    w: &[Factor<L>],
) {
    let depth = leaves.ilog2();
    for step in 0..depth {
        let level = if INVERSE { depth - 1 - step } else { step };
        let half = leaves >> (level + 1);
        for pair in 0..leaves / 2 {
            let (i, w) = (pair / half * half + pair, w[(1 << level) - 1 + pair / half]);
            [x[i], x[i + half]] = if INVERSE {
                field.inverse(x[i], x[i + half], w, step)
            } else {
                field.forward(x[i], x[i + half], w)
            };
        }
    }
    // Only these have been through enough sums to pass 4p.
    for x in x.iter_mut().take(if INVERSE { 1 + leaves / 8 } else { 0 }) {
        *x = field.partial_reduce(*x);
    }
}

/// The twiddles of one direction.
struct Twiddles {
    single: Vec<Factor<u64>>,
    /// For each group: the WIDTH − 1 factors of the last levels below its blocks, one block in each lane.
    lanes: Buffer,
}

/// The node at `position` in the breadth-first order of the subtree at `root`.
#[inline(always)]
fn descendant(root: usize, position: usize) -> usize {
    let level = (position + 1).ilog2();
    (root << level) + position + 1 - (1 << level)
}

impl Twiddles {
    /// `root` has order 2^24, and each half has `groups` groups.
    fn new<I: Butterflies>(root: u64, p: u64, groups: usize) -> Self {
        let (width, mut values) = (I::WIDTH, vec![1]);
        while values.len() < width * width * groups {
            let step = pow_mod(root, (1 << 22) / values.len() as u64, p);
            values.extend_from_within(..);
            let half = values.len() / 2;
            values[half..]
                .iter_mut()
                .for_each(|w| *w = mul_mod(*w, step, p));
        }
        let mut single: Vec<_> = values.iter().map(|&w| I::factor(w, p)).collect();
        let mut lanes = Buffer::recycled(2 * groups * (width - 1) * 2 * width);
        for (i, factor) in lanes.chunks_exact_mut(2 * width).enumerate() {
            let (group, position) = (i / (width - 1), i % (width - 1));
            for lane in 0..width {
                [factor[lane], factor[width + lane]] =
                    single[descendant(width * group + lane, position)];
            }
        }
        single.truncate(width * groups);
        Self { single, lanes }
    }

    /// The twiddles of the subtree at `node` that has this many leaves.
    #[inline(always)]
    fn below<I: Butterflies>(
        &self,
        isa: I,
        node: usize,
        leaves: usize,
    ) -> [Factor<I::Vector>; MAX_LANES - 1] {
        let mut w = [[isa.zero(); 2]; MAX_LANES - 1];
        for (position, w) in w.iter_mut().enumerate().take(leaves - 1) {
            *w = isa.splat_factor(self.single[descendant(node, position)]);
        }
        w
    }

    #[inline(always)]
    fn of_group<I: InstructionSet>(&self, isa: I, group: usize) -> &[Factor<I::Vector>] {
        &isa.vectors(&self.lanes).as_chunks().0[group * (I::WIDTH - 1)..][..I::WIDTH - 1]
    }
}

/// The transforms of one length over one prime.
pub struct Ntt<I> {
    isa: I,
    pub p: u64,
    r: usize,
    /// Forward, then inverse.
    twiddles: [Twiddles; 2],
}

/// Runs `$method::<R>` on the instruction set, for the transform's r.
macro_rules! with_r {
    ($ntt:ident . $method:ident $arguments:tt) => {
        match $ntt.r {
            4 => vectorised!($ntt.isa, $ntt.$method::<4> $arguments),
            5 => vectorised!($ntt.isa, $ntt.$method::<5> $arguments),
            6 => vectorised!($ntt.isa, $ntt.$method::<6> $arguments),
            _ => vectorised!($ntt.isa, $ntt.$method::<7> $arguments),
        }
    };
}

/// Every R-th vector from `first`.
#[inline(always)]
fn column<I: InstructionSet, const R: usize>(
    isa: I,
    x: &[I::Vector],
    first: usize,
) -> [I::Vector; MAX_LANES] {
    let mut column = [isa.zero(); MAX_LANES];
    for (i, vector) in column.iter_mut().enumerate().take(I::WIDTH) {
        *vector = x[first + i * R];
    }
    column
}

impl<I: Butterflies> Ntt<I> {
    /// For polynomials of WIDTH·r·`groups` vectors, where `groups` is a power of 2.
    pub fn new(isa: I, p: u64, r: usize, groups: usize) -> Self {
        let generator = (2..p)
            .find(|&g| pow_mod(g, p / 2, p) != 1)
            .expect("half are not squares");
        let root = pow_mod(generator, p >> 24, p);
        let twiddles = [root, invert_mod(root, p)].map(|w| Twiddles::new::<I>(w, p, groups));
        Self {
            isa,
            p,
            r,
            twiddles,
        }
    }

    /// Turns coefficients from [`Field::value`] into the spectrum at `node`.
    pub fn forward(&self, x: &mut [I::Vector], node: usize) {
        self.descend(
            x,
            node,
            self.isa
                .vectors_mut(&mut self.isa.recycled(I::WIDTH * self.r)),
        );
    }

    fn descend(&self, x: &mut [I::Vector], node: usize, scratch: &mut [I::Vector]) {
        let (isa, group) = (self.isa, scratch.len());
        if x.len() == group {
            return with_r!(self.forward_group(x, node, scratch));
        }
        // After fourteen levels a value may reach its bound, so a longer transform reduces here
        // once.
        if node > 1
            && [1 << 13, 1 << 14]
                .map(|n| n * self.r)
                .contains(&(x.len() * I::WIDTH))
        {
            vectorised!(isa, {
                for x in x.iter_mut() {
                    *x = isa.field(self.p).partial_reduce(*x);
                }
            });
        }
        let parts = if x.len() >= 4 * group { 4 } else { 2 };
        vectorised!(isa, self.pass::<false>(x, node, parts));
        for (i, part) in x.chunks_exact_mut(x.len() / parts).enumerate() {
            self.descend(part, parts * node + i, scratch);
        }
    }

    /// The inverse of `forward`, up to a factor of n/r.
    pub fn inverse(&self, x: &mut [I::Vector], node: usize) {
        self.ascend(
            x,
            node,
            self.isa
                .vectors_mut(&mut self.isa.recycled(I::WIDTH * self.r)),
        );
    }

    fn ascend(&self, x: &mut [I::Vector], node: usize, scratch: &mut [I::Vector]) {
        if x.len() == scratch.len() {
            return with_r!(self.inverse_group(x, node, scratch));
        }
        let parts = if x.len() >= 4 * scratch.len() { 4 } else { 2 };
        for (i, part) in x.chunks_exact_mut(x.len() / parts).enumerate() {
            self.ascend(part, parts * node + i, scratch);
        }
        vectorised!(self.isa, self.pass::<true>(x, node, parts));
    }

    /// The spectrum of a·b divided by [`Butterflies::LEAF_DIVISOR`], at node 0 or 1.
    pub fn multiply(&self, out: &mut [I::Vector], a: &[I::Vector], b: &[I::Vector], node: usize) {
        with_r!(self.multiply_leaves(out, a, b, node));
    }

    /// One level or two, which split `node` into `parts`.
    #[inline(always)]
    fn pass<const INVERSE: bool>(&self, x: &mut [I::Vector], node: usize, parts: usize) {
        let (isa, twiddles) = (self.isa, &self.twiddles[usize::from(INVERSE)]);
        let (field, mut vectors) = (isa.field(self.p), [isa.zero(); MAX_LANES]);
        let (low, high) = x.split_at_mut(x.len() / 2);
        if parts == 2 {
            let w = twiddles.below(isa, node, 2);
            for (a, b) in low.iter_mut().zip(high) {
                (vectors[0], vectors[1]) = (*a, *b);
                levels::<_, INVERSE>(field, 2, &mut vectors, &w);
                [*a, *b, ..] = vectors;
            }
        } else {
            let w = twiddles.below(isa, node, 4);
            let ((a, b), (c, d)) = (
                low.split_at_mut(low.len() / 2),
                high.split_at_mut(high.len() / 2),
            );
            for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
                (vectors[0], vectors[1], vectors[2], vectors[3]) = (*a, *b, *c, *d);
                levels::<_, INVERSE>(field, 4, &mut vectors, &w);
                [*a, *b, *c, *d, ..] = vectors;
            }
        }
    }

    /// Runs the levels down to one block for each lane, transposes the blocks into the lanes, and
    /// runs as many levels again, down to the leaves. Coefficient c of leaf j is then vector
    /// j·R + c.
    #[inline(always)]
    fn forward_group<const R: usize>(
        &self,
        x: &mut [I::Vector],
        node: usize,
        transposed: &mut [I::Vector],
    ) {
        let (isa, width, twiddles) = (self.isa, I::WIDTH, &self.twiddles[0]);
        let (x, transposed) = (&mut x[..width * R], &mut transposed[..width * R]);
        let (field, w) = (isa.field(self.p), twiddles.below(isa, node, width));
        for (c, transposed) in transposed.chunks_exact_mut(width).enumerate() {
            let mut vectors = column::<I, R>(isa, x, c);
            levels::<_, false>(field, width, &mut vectors, &w);
            Vector::transpose(&mut vectors);
            transposed.copy_from_slice(&vectors[..width]);
        }
        let w = twiddles.of_group(isa, node);
        for c in 0..R {
            let mut vectors = column::<I, R>(isa, transposed, c);
            levels::<_, false>(field, width, &mut vectors, w);
            for j in 0..width {
                x[j * R + c] = field.partial_reduce(vectors[j]);
            }
        }
    }

    #[inline(always)]
    fn inverse_group<const R: usize>(
        &self,
        x: &mut [I::Vector],
        node: usize,
        transposed: &mut [I::Vector],
    ) {
        let (isa, width, twiddles) = (self.isa, I::WIDTH, &self.twiddles[1]);
        let (x, transposed) = (&mut x[..width * R], &mut transposed[..width * R]);
        let (field, w) = (isa.field(self.p), twiddles.of_group(isa, node));
        for c in 0..R {
            let mut vectors = column::<I, R>(isa, x, c);
            levels::<_, true>(field, width, &mut vectors, w);
            for j in 0..width {
                transposed[j * R + c] = vectors[j];
            }
        }
        let w = twiddles.below(isa, node, width);
        for c in 0..R {
            let mut vectors = column::<I, 1>(isa, transposed, c * width);
            Vector::transpose(&mut vectors);
            levels::<_, true>(field, width, &mut vectors, &w);
            for j in 0..width {
                x[j * R + c] = vectors[j];
            }
        }
    }

    #[inline(always)]
    fn multiply_leaves<const R: usize>(
        &self,
        out: &mut [I::Vector],
        a: &[I::Vector],
        b: &[I::Vector],
        node: usize,
    ) {
        if std::ptr::eq(a, b) {
            self.leaves::<R, true>(out, a, a, node);
        } else {
            self.leaves::<R, false>(out, a, b, node);
        }
    }

    #[inline(always)]
    fn leaves<const R: usize, const SQUARE: bool>(
        &self,
        out: &mut [I::Vector],
        a: &[I::Vector],
        b: &[I::Vector],
        node: usize,
    ) {
        let (isa, width) = (self.isa, I::WIDTH);
        let (field, first_group) = (isa.field(self.p), node * a.len() / (width * R));
        let operands = a.as_chunks::<R>().0.iter().zip(b.as_chunks::<R>().0);
        let outputs = out.as_chunks_mut::<R>().0.iter_mut();
        for (leaf, (out, (a, b))) in outputs.zip(operands).enumerate() {
            // The leaf is x^R − w for an even leaf, and x^R + w for an odd one.
            let twiddles = self.twiddles[0].of_group(isa, first_group + leaf / width);
            let w = twiddles[width / 2 - 1 + leaf % width / 2];
            let w = if leaf % 2 == 1 { field.negated(w) } else { w };
            let mut wrapped = *b;
            for vector in &mut wrapped[if SQUARE { R.div_ceil(2) } else { 1 }..] {
                *vector = field.times(*vector, w);
            }
            let mut sums = [field.no_products(); R];
            for (i, &a) in a.iter().enumerate() {
                for j in 0..R {
                    let (k, b) = if i + j < R {
                        (i + j, b[j])
                    } else {
                        (i + j - R, wrapped[j])
                    };
                    if !SQUARE || i <= j {
                        sums[k] = field.add_product(sums[k], a, b, SQUARE && i < j);
                    }
                }
            }
            for k in 0..R {
                out[k] = field.finish(sums[k]);
            }
        }
    }
}
