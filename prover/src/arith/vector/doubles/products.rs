//! Products of long numbers with consecutive limbs in consecutive lanes.
//!
//! One operand is held as its *shifts*: entry m is its vector m shifted up by 0 to 3 lanes. The
//! four limbs of vector r of the other operand are each broadcast, and multiplied by entry m in one
//! [`block`], which contributes to vector r + m of the product. Two vectors of the product are
//! summed at a time, in registers.

use std::ops::Range;

use super::accumulator::{PLAIN, RADIX, accumulate, block, correction};
use super::fma::{Doubles, FloatVector, OFFSET};
use crate::arith::buffer::Buffer;
use crate::arith::vector::instruction_set::Vector;
use crate::arith::vector::radix::Radix;
use crate::arith::vector::schoolbook::Products;

#[derive(Clone, Copy)]
pub struct PairedDoubles<D>(pub D);

/// Four shifts of a vector, and then the two parts of the correction of the entries below.
type ShiftedVector<L> = [L; 6];
/// A vector in offset form, and then the two parts of the correction of the vectors below, in its
/// first lanes.
type LeftVector = [[u64; 4]; 2];
/// The contributions of some blocks to four limbs, and to the next limb above each.
type VectorSums<L> = [L; 2];

/// A number's shifts fill one entry more than it has vectors. A last entry holds the whole
/// correction.
const fn shifts_vectors(len: usize) -> usize {
    6 * (len + 2)
}

#[inline(always)]
fn shifts<'a, D: Doubles>(
    isa: D,
    scratch_space: &'a mut [D::Vector],
    b: &[D::Vector],
) -> &'a [ShiftedVector<D::Vector>] {
    let entries = &mut scratch_space.as_chunks_mut::<6>().0[..b.len() + 2];
    let (mut below, mut sum) = (isa.float(OFFSET), [isa.zero(); 2]);
    for (m, entry) in entries[..=b.len()].iter_mut().enumerate() {
        let vector = isa.offset(if m < b.len() { b[m] } else { isa.zero() });
        let [s1, s2, s3] = [
            vector.lanes_up(1, below),
            vector.lanes_up(2, below),
            vector.lanes_up(3, below),
        ];
        *entry = [vector, s1, s2, s3, sum[0], sum[1]];
        let [low, high] = correction(isa, &[vector, s1, s2, s3]);
        (sum, below) = ([sum[0] + low, sum[1] + high], vector);
    }
    entries[b.len() + 1][4..].copy_from_slice(&sum);
    entries
}

/// The scalar multipliers are otherwise idle, so they sum this operand's correction. A last row
/// holds all of it.
#[inline(always)]
fn rows<'a, D: Doubles>(
    isa: D,
    scratch_space: &'a mut [D::Vector],
    a: &[D::Vector],
) -> &'a [LeftVector] {
    let rows = &mut scratch_space.as_chunks_mut::<2>().0[..a.len() + 1];
    let (mut total, mut parts) = (0, [0; 2]);
    for (row, vector) in rows.iter_mut().zip(a) {
        row[0] = isa.offset(*vector);
        isa.words_mut(row)[4..6].copy_from_slice(&parts);
        // Shifted up by 14 bits, the total splits into limbs at the boundary between its two words.
        let limbs = isa.words(std::slice::from_ref(vector));
        let pair = |i: usize| u128::from(limbs[i] << (64 - RADIX.0)) * u128::from(limbs[i + 1]);
        total += pair(0) + pair(2);
        parts = [total as u64 >> (64 - RADIX.0), (total >> 64) as u64];
    }
    isa.words_mut(&mut rows[a.len()])[4..6].copy_from_slice(&parts);
    isa.words(rows.as_flattened()).as_chunks().0.as_chunks().0
}

/// The two operands of a product.
#[derive(Clone, Copy)]
struct Factors<'a, D: Doubles> {
    isa: D,
    rows: &'a [LeftVector],
    entries: &'a [ShiftedVector<D::Vector>],
}

impl<'a, D: Doubles> Factors<'a, D> {
    #[inline(always)]
    fn new(isa: D, rows: &'a [LeftVector], entries: &'a [ShiftedVector<D::Vector>]) -> Self {
        let entries = &entries[..rows.len() + 1];
        Self { isa, rows, entries }
    }

    /// How many entries hold anything. The last is empty if its number's top vector has one limb.
    #[inline(always)]
    fn filled(self) -> usize {
        let last = self.rows.len() - 1;
        last + usize::from(!(self.entries[last][3] ^ self.isa.float(OFFSET)).is_zero())
    }

    /// The correction for these rows' contribution to vector v. Its bias cancels that of their
    /// blocks.
    #[inline(always)]
    fn start(self, v: usize, rows: Range<usize>) -> VectorSums<D::Vector> {
        let (isa, first, end) = (self.isa, &self.rows[rows.start][1], &self.rows[rows.end][1]);
        let (from, to) = (
            &self.entries[v + 1 - rows.end],
            &self.entries[v + 1 - rows.start],
        );
        [
            isa.splat(end[0]) - isa.splat(first[0]) + to[4] - from[4],
            isa.splat(end[1]) - isa.splat(first[1]) + to[5] - from[5],
        ]
    }

    #[inline(always)]
    fn add(
        self,
        sum: &mut VectorSums<D::Vector>,
        [a, _]: &LeftVector,
        &[b0, b1, b2, b3, ..]: &ShiftedVector<D::Vector>,
    ) {
        let isa = self.isa;
        let a = [
            isa.splat(a[0]),
            isa.splat(a[1]),
            isa.splat(a[2]),
            isa.splat(a[3]),
        ];
        let [low, high] = block(isa, &a, &[b0, b1, b2, b3]);
        *sum = [sum[0] - low, sum[1] - high];
    }

    /// The contribution of some rows to vector v. Each adds under 2^52 to either part.
    #[inline(always)]
    fn vector(self, v: usize, rows: Range<usize>) -> VectorSums<D::Vector> {
        let mut sum = self.start(v, rows.clone());
        let entries = &self.entries[v + 1 - rows.end..v + 1 - rows.start];
        for (row, entry) in self.rows[rows].iter().zip(entries.iter().rev()) {
            self.add(&mut sum, row, entry);
        }
        sum
    }

    /// The same for vectors v and v + 1. With `EARLIER` the first also has the row before these,
    /// and with `LATER` the second has the row after them.
    #[inline(always)]
    fn two_vectors<const EARLIER: bool, const LATER: bool>(
        self,
        v: usize,
        Range { start, end }: Range<usize>,
    ) -> [VectorSums<D::Vector>; 2] {
        let mut first = self.start(v, start - usize::from(EARLIER)..end);
        let mut second = self.start(v + 1, start..end + usize::from(LATER));
        let entries = &self.entries[v + 1 - end..v + 2 - start];
        if EARLIER {
            self.add(
                &mut first,
                &self.rows[start - 1],
                &entries[entries.len() - 1],
            );
        }
        if LATER {
            self.add(&mut second, &self.rows[end], &entries[0]);
        }
        let pairs = entries[..end - start].iter().zip(&entries[1..]);
        for (row, (entry, next)) in self.rows[start..end].iter().rev().zip(pairs) {
            self.add(&mut first, row, entry);
            self.add(&mut second, row, next);
        }
        [first, second]
    }

    /// Writes the low half in raw limbs, and returns the high parts that its last vector passes on
    /// to the next.
    #[inline(always)]
    fn low_half(self, out: &mut [D::Vector]) -> D::Vector {
        let (single, pairs) = out.as_rchunks_mut::<2>();
        let mut below = self.isa.zero();
        if let [out] = single {
            *out = limbs(self.vector(0, 0..1), &mut below);
        }
        for (i, out) in pairs.iter_mut().enumerate() {
            let v = single.len() + 2 * i;
            let [first, second] = self.two_vectors::<false, true>(v, 0..v + 1);
            *out = [limbs(first, &mut below), limbs(second, &mut below)];
        }
        below
    }

    /// Writes the high half and one more vector, or with `ADD` adds them. `below` is what the low
    /// half passed on.
    #[inline(always)]
    fn high_half<const ADD: bool>(self, out: &mut [D::Vector], mut below: D::Vector) {
        let (isa, len) = (self.isa, self.rows.len() - 1);
        let skipped = len + 1 - self.filled();
        let (out, top) = out[..=len].split_at_mut(len);
        let (pairs, single) = out.as_chunks_mut::<2>();
        for (i, out) in pairs.iter_mut().enumerate() {
            let [first, second] =
                self.two_vectors::<true, false>(len + 2 * i, 2 * i + 1 + skipped..len);
            put::<_, ADD>(&mut out[0], limbs(first, &mut below));
            put::<_, ADD>(&mut out[1], limbs(second, &mut below));
        }
        if let [out] = single {
            put::<_, ADD>(
                out,
                limbs(self.vector(2 * len - 1, len - 1 + skipped..len), &mut below),
            );
        }
        put::<_, ADD>(&mut top[0], limbs([isa.zero(); 2], &mut below));
    }

    /// Writes the square. Blocks hold the products of a limb with later ones, but for those near the
    /// diagonal, which are not paired.
    #[inline(always)]
    fn square(self, t: &mut [D::Vector]) {
        let (isa, len, mut below) = (self.isa, self.rows.len() - 1, self.isa.zero());
        let filled = self.filled();
        for (r, t) in t.as_chunks_mut::<2>().0[..len].iter_mut().enumerate() {
            let [even, odd] = match (2 * r + 2).saturating_sub(filled) {
                start if (1..=r).contains(&start) => {
                    self.two_vectors::<true, false>(2 * r, start..r)
                }
                start => self.two_vectors::<false, false>(2 * r, start.min(r)..r),
            };
            let (b, next, mut a) = (&self.entries[r], &self.entries[r + 1], [isa.zero(); 4]);
            for (a, &limb) in a.iter_mut().zip(&self.rows[r][0]) {
                *a = isa.splat(limb).minus(isa.float(OFFSET));
            }
            let even = [even[0] + even[0], even[1] + even[1]];
            let odd = add_corner(isa, odd, None, [a[0], a[1]], [next[0], next[1]]);
            let odd = [odd[0] + odd[0], odd[1] + odd[1]];
            let even = add_corner(isa, even, Some(DIAGONAL), [a[0], a[1]], [b[0], b[1]]);
            let odd = add_corner(isa, odd, Some(DIAGONAL), [a[2], a[3]], [next[2], next[3]]);
            *t = [limbs(even, &mut below), limbs(odd, &mut below)];
        }
        t[2 * len] = limbs([isa.zero(); 2], &mut below);
    }
}

/// The raw limbs of a vector. `below` holds the high parts of the vector before, and is replaced by
/// this one's.
#[inline(always)]
fn limbs<L: Vector>([low, high]: VectorSums<L>, below: &mut L) -> L {
    low + high.lanes_up(1, std::mem::replace(below, high))
}

#[inline(always)]
fn put<L: Vector, const ADD: bool>(out: &mut L, limbs: L) {
    *out = if ADD { *out + limbs } else { limbs };
}

/// How often a square counts the products of two neighbouring limbs with shifts that begin at the first.
const DIAGONAL: [[f64; 4]; 2] = [[1.0, 2.0, 2.0, 2.0], [0.0, 0.0, 1.0, 2.0]];

/// Adds Σ weight·a·b over two limbs `a`, and their shifts `b` in offset form.
#[inline(always)]
fn add_corner<D: Doubles>(
    isa: D,
    sum: VectorSums<D::Vector>,
    weights: Option<[[f64; 4]; 2]>,
    a: [D::Vector; 2],
    mut b: [D::Vector; 2],
) -> VectorSums<D::Vector> {
    for (i, b) in b.iter_mut().enumerate() {
        *b = match weights {
            Some(weights) => {
                let less = isa.load(&weights[i].map(|weight| (-weight * OFFSET).to_bits()));
                less.plus_product(*b, isa.load(&weights[i].map(f64::to_bits)))
            }
            None => b.minus(isa.float(OFFSET)),
        };
    }
    let [low, high] = PLAIN.read(isa, accumulate(PLAIN.first(isa, a[0], b[0]), a[1], b[1]));
    [sum[0] + low, sum[1] + high]
}

impl<D: Doubles> Products for PairedDoubles<D> {
    type Isa = D;
    const RADIX: Radix = RADIX;
    /// Each vector of q adds under 2^53 to a column, and each vector of T's operands as much.
    const MAX_LIMBS: usize = 4 * 120;

    #[inline(always)]
    fn isa(self) -> D {
        self.0
    }

    #[inline(always)]
    fn scratch_vectors(len: usize) -> usize {
        2 * (len + 1) + shifts_vectors(len)
    }

    #[inline(always)]
    fn product(
        self,
        t: &mut [D::Vector],
        a: &[D::Vector],
        b: Option<&[D::Vector]>,
        scratch: &mut [D::Vector],
    ) {
        let (isa, (first, second)) = (self.0, scratch.split_at_mut(2 * (a.len() + 1)));
        let factors = Factors::new(
            isa,
            rows(isa, first, a),
            shifts(isa, second, b.unwrap_or(a)),
        );
        if b.is_some() {
            let (low, high) = t.split_at_mut(a.len());
            factors.high_half::<false>(high, factors.low_half(low));
        } else {
            factors.square(t);
        }
    }

    #[inline(always)]
    fn prepare(self, constant: &[D::Vector]) -> Buffer {
        let mut prepared = self.0.recycled(shifts_vectors(constant.len()));
        shifts(self.0, self.0.vectors_mut(&mut prepared), constant);
        prepared
    }

    #[inline(always)]
    fn low_half(
        self,
        q: &mut [D::Vector],
        a: &[D::Vector],
        constant: &[D::Vector],
        scratch: &mut [D::Vector],
    ) {
        Factors::new(self.0, rows(self.0, scratch, a), constant.as_chunks().0)
            .low_half(&mut q[..a.len()]);
    }

    #[inline(always)]
    fn add_high_half(
        self,
        t: &mut [D::Vector],
        q: &[D::Vector],
        n: &[D::Vector],
        scratch: &mut [D::Vector],
    ) {
        let (isa, len) = (self.0, q.len());
        let factors = Factors::new(isa, rows(isa, scratch, q), n.as_chunks().0);
        // The low half becomes a multiple of R. Its top column is within 2^12 of determining which
        // multiple, so rounding that column gives the carry.
        let mut below = isa.zero();
        let top = t[len - 1] + limbs(factors.vector(len - 1, 0..len), &mut below);
        let below = below + RADIX.carry(top + isa.splat(1 << (RADIX.0 - 1)));
        factors.high_half::<true>(&mut t[len..], below);
    }
}
