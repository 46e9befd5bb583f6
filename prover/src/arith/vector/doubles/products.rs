//! Products of long numbers whose limbs run along the lanes.
//!
//! One operand is held as its *shifts*: entry m is its line m moved up by 0 to 3 lanes. The four limbs of
//! line r of the other, each in all lanes, meet entry m in one [`block`] for line r + m of the product.
//! Two lines of the product are summed at a time, in registers.

use std::ops::Range;

use super::accumulator::{PLAIN, RADIX, block, link, surplus};
use super::fma::{Doubles, FloatLine, OFFSET};
use crate::arith::buffer::Buffer;
use crate::arith::vector::radix::Radix;
use crate::arith::vector::schoolbook::Products;
use crate::arith::vector::unit::Line;

#[derive(Clone, Copy)]
pub struct PairedDoubles<D>(pub D);

/// Four shifts of a line, and then the two parts of the surplus of the entries below.
type ShiftedLine<L> = [L; 6];
/// A line in offset form, and then the two parts of the surplus of the lines below, in its first lanes.
type LeftLine = [[u64; 4]; 2];
/// What some blocks give four limbs, and the next ones up.
type LineSums<L> = [L; 2];

/// A number's shifts fill one entry more than it has lines. A last one holds the whole surplus.
const fn shifts_lines(len: usize) -> usize {
    6 * (len + 2)
}

#[inline(always)]
fn shifts<'a, D: Doubles>(
    u: D,
    room: &'a mut [D::Line],
    b: &[D::Line],
) -> &'a [ShiftedLine<D::Line>] {
    let entries = &mut room.as_chunks_mut::<6>().0[..b.len() + 2];
    let (mut below, mut sum) = (u.float(OFFSET), [u.zero(); 2]);
    for (m, entry) in entries[..=b.len()].iter_mut().enumerate() {
        let line = u.offset(if m < b.len() { b[m] } else { u.zero() });
        let [s1, s2, s3] = [
            line.raised(1, below),
            line.raised(2, below),
            line.raised(3, below),
        ];
        *entry = [line, s1, s2, s3, sum[0], sum[1]];
        let [low, high] = surplus(u, &[line, s1, s2, s3]);
        (sum, below) = ([sum[0] + low, sum[1] + high], line);
    }
    entries[b.len() + 1][4..].copy_from_slice(&sum);
    entries
}

/// The scalar multipliers are idle, so they sum this operand's surplus. A last row holds all of it.
#[inline(always)]
fn rows<'a, D: Doubles>(u: D, room: &'a mut [D::Line], a: &[D::Line]) -> &'a [LeftLine] {
    let rows = &mut room.as_chunks_mut::<2>().0[..a.len() + 1];
    let (mut total, mut parts) = (0, [0; 2]);
    for (row, line) in rows.iter_mut().zip(a) {
        row[0] = u.offset(*line);
        u.words_mut(row)[4..6].copy_from_slice(&parts);
        // Raised by 14 bits, the total splits between its two words.
        let limbs = u.words(std::slice::from_ref(line));
        let pair = |i: usize| u128::from(limbs[i] << (64 - RADIX.0)) * u128::from(limbs[i + 1]);
        total += pair(0) + pair(2);
        parts = [total as u64 >> (64 - RADIX.0), (total >> 64) as u64];
    }
    u.words_mut(&mut rows[a.len()])[4..6].copy_from_slice(&parts);
    u.words(rows.as_flattened()).as_chunks().0.as_chunks().0
}

/// The two operands of a product.
#[derive(Clone, Copy)]
struct Factors<'a, D: Doubles> {
    u: D,
    rows: &'a [LeftLine],
    entries: &'a [ShiftedLine<D::Line>],
}

impl<'a, D: Doubles> Factors<'a, D> {
    #[inline(always)]
    fn new(u: D, rows: &'a [LeftLine], entries: &'a [ShiftedLine<D::Line>]) -> Self {
        let entries = &entries[..rows.len() + 1];
        Self { u, rows, entries }
    }

    /// How many entries hold anything. The last is empty if its number's top line has one limb.
    #[inline(always)]
    fn filled(self) -> usize {
        let last = self.rows.len() - 1;
        last + usize::from(!(self.entries[last][3] ^ self.u.float(OFFSET)).is_zero())
    }

    /// The surplus in what these rows give line v. Its bias cancels that of their blocks.
    #[inline(always)]
    fn start(self, v: usize, rows: Range<usize>) -> LineSums<D::Line> {
        let (u, first, end) = (self.u, &self.rows[rows.start][1], &self.rows[rows.end][1]);
        let (from, to) = (
            &self.entries[v + 1 - rows.end],
            &self.entries[v + 1 - rows.start],
        );
        [
            u.splat(end[0]) - u.splat(first[0]) + to[4] - from[4],
            u.splat(end[1]) - u.splat(first[1]) + to[5] - from[5],
        ]
    }

    #[inline(always)]
    fn add(
        self,
        sum: &mut LineSums<D::Line>,
        [a, _]: &LeftLine,
        &[b0, b1, b2, b3, ..]: &ShiftedLine<D::Line>,
    ) {
        let u = self.u;
        let a = [u.splat(a[0]), u.splat(a[1]), u.splat(a[2]), u.splat(a[3])];
        let [low, high] = block(u, &a, &[b0, b1, b2, b3]);
        *sum = [sum[0] - low, sum[1] - high];
    }

    /// What some rows give line v. Each adds under 2^52 to either part.
    #[inline(always)]
    fn line(self, v: usize, rows: Range<usize>) -> LineSums<D::Line> {
        let mut sum = self.start(v, rows.clone());
        let entries = &self.entries[v + 1 - rows.end..v + 1 - rows.start];
        for (row, entry) in self.rows[rows].iter().zip(entries.iter().rev()) {
            self.add(&mut sum, row, entry);
        }
        sum
    }

    /// The same for lines v and v + 1. With `EARLIER` the first also has the row before these, and with
    /// `LATER` the second has the row after them.
    #[inline(always)]
    fn two_lines<const EARLIER: bool, const LATER: bool>(
        self,
        v: usize,
        Range { start, end }: Range<usize>,
    ) -> [LineSums<D::Line>; 2] {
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

    /// Writes the low half in raw limbs, and returns the last line's gift to the next.
    #[inline(always)]
    fn low_half(self, out: &mut [D::Line]) -> D::Line {
        let (single, pairs) = out.as_rchunks_mut::<2>();
        let mut below = self.u.zero();
        if let [out] = single {
            *out = limbs(self.line(0, 0..1), &mut below);
        }
        for (i, out) in pairs.iter_mut().enumerate() {
            let v = single.len() + 2 * i;
            let [first, second] = self.two_lines::<false, true>(v, 0..v + 1);
            *out = [limbs(first, &mut below), limbs(second, &mut below)];
        }
        below
    }

    /// Writes the high half and a line more, or with `ADD` adds them, from the low half's gift.
    #[inline(always)]
    fn high_half<const ADD: bool>(self, out: &mut [D::Line], mut below: D::Line) {
        let (u, len) = (self.u, self.rows.len() - 1);
        let skipped = len + 1 - self.filled();
        let (out, top) = out[..=len].split_at_mut(len);
        let (pairs, single) = out.as_chunks_mut::<2>();
        for (i, out) in pairs.iter_mut().enumerate() {
            let [first, second] =
                self.two_lines::<true, false>(len + 2 * i, 2 * i + 1 + skipped..len);
            put::<_, ADD>(&mut out[0], limbs(first, &mut below));
            put::<_, ADD>(&mut out[1], limbs(second, &mut below));
        }
        if let [out] = single {
            put::<_, ADD>(
                out,
                limbs(self.line(2 * len - 1, len - 1 + skipped..len), &mut below),
            );
        }
        put::<_, ADD>(&mut top[0], limbs([u.zero(); 2], &mut below));
    }

    /// Writes the square. Blocks hold the products of a limb with later ones, but for those near the
    /// diagonal, which are not paired.
    #[inline(always)]
    fn square(self, t: &mut [D::Line]) {
        let (u, len, mut below) = (self.u, self.rows.len() - 1, self.u.zero());
        let filled = self.filled();
        for (r, t) in t.as_chunks_mut::<2>().0[..len].iter_mut().enumerate() {
            let [even, odd] = match (2 * r + 2).saturating_sub(filled) {
                start if (1..=r).contains(&start) => self.two_lines::<true, false>(2 * r, start..r),
                start => self.two_lines::<false, false>(2 * r, start.min(r)..r),
            };
            let (b, next, mut a) = (&self.entries[r], &self.entries[r + 1], [u.zero(); 4]);
            for (a, &limb) in a.iter_mut().zip(&self.rows[r][0]) {
                *a = u.splat(limb).minus(u.float(OFFSET));
            }
            let even = [even[0] + even[0], even[1] + even[1]];
            let odd = add_corner(u, odd, None, [a[0], a[1]], [next[0], next[1]]);
            let odd = [odd[0] + odd[0], odd[1] + odd[1]];
            let even = add_corner(u, even, Some(DIAGONAL), [a[0], a[1]], [b[0], b[1]]);
            let odd = add_corner(u, odd, Some(DIAGONAL), [a[2], a[3]], [next[2], next[3]]);
            *t = [limbs(even, &mut below), limbs(odd, &mut below)];
        }
        t[2 * len] = limbs([u.zero(); 2], &mut below);
    }
}

/// The raw limbs of a line. `below` is the gift of the line before, and becomes this one's.
#[inline(always)]
fn limbs<L: Line>([low, high]: LineSums<L>, below: &mut L) -> L {
    low + high.raised(1, std::mem::replace(below, high))
}

#[inline(always)]
fn put<L: Line, const ADD: bool>(out: &mut L, limbs: L) {
    *out = if ADD { *out + limbs } else { limbs };
}

/// How often a square counts the products of two neighbouring limbs with shifts that begin at the first.
const DIAGONAL: [[f64; 4]; 2] = [[1.0, 2.0, 2.0, 2.0], [0.0, 0.0, 1.0, 2.0]];

/// Adds Σ weight·a·b over two limbs `a`, and their shifts `b` in offset form.
#[inline(always)]
fn add_corner<D: Doubles>(
    u: D,
    sum: LineSums<D::Line>,
    weights: Option<[[f64; 4]; 2]>,
    a: [D::Line; 2],
    mut b: [D::Line; 2],
) -> LineSums<D::Line> {
    for (i, b) in b.iter_mut().enumerate() {
        *b = match weights {
            Some(weights) => {
                let less = u.load(&weights[i].map(|weight| (-weight * OFFSET).to_bits()));
                less.plus_product(*b, u.load(&weights[i].map(f64::to_bits)))
            }
            None => b.minus(u.float(OFFSET)),
        };
    }
    let [low, high] = PLAIN.read(u, link(PLAIN.first(u, a[0], b[0]), a[1], b[1]));
    [sum[0] + low, sum[1] + high]
}

impl<D: Doubles> Products for PairedDoubles<D> {
    type Unit = D;
    const RADIX: Radix = RADIX;
    /// Each line of q adds under 2^53 to a column, and each line of T's operands as much.
    const MOST_LIMBS: usize = 4 * 120;

    #[inline(always)]
    fn unit(self) -> D {
        self.0
    }

    #[inline(always)]
    fn scratch_lines(len: usize) -> usize {
        2 * (len + 1) + shifts_lines(len)
    }

    #[inline(always)]
    fn product(
        self,
        t: &mut [D::Line],
        a: &[D::Line],
        b: Option<&[D::Line]>,
        scratch: &mut [D::Line],
    ) {
        let (u, (first, second)) = (self.0, scratch.split_at_mut(2 * (a.len() + 1)));
        let factors = Factors::new(u, rows(u, first, a), shifts(u, second, b.unwrap_or(a)));
        if b.is_some() {
            let (low, high) = t.split_at_mut(a.len());
            factors.high_half::<false>(high, factors.low_half(low));
        } else {
            factors.square(t);
        }
    }

    #[inline(always)]
    fn prepare(self, constant: &[D::Line]) -> Buffer {
        let mut prepared = self.0.stale(shifts_lines(constant.len()));
        shifts(self.0, self.0.lines_mut(&mut prepared), constant);
        prepared
    }

    #[inline(always)]
    fn low_half(
        self,
        q: &mut [D::Line],
        a: &[D::Line],
        constant: &[D::Line],
        scratch: &mut [D::Line],
    ) {
        Factors::new(self.0, rows(self.0, scratch, a), constant.as_chunks().0)
            .low_half(&mut q[..a.len()]);
    }

    #[inline(always)]
    fn add_high_half(
        self,
        t: &mut [D::Line],
        q: &[D::Line],
        n: &[D::Line],
        scratch: &mut [D::Line],
    ) {
        let (u, len) = (self.0, q.len());
        let factors = Factors::new(u, rows(u, scratch, q), n.as_chunks().0);
        // The low half becomes a multiple of R. Its top column alone is within 2^12 of showing which.
        let mut below = u.zero();
        let top = t[len - 1] + limbs(factors.line(len - 1, 0..len), &mut below);
        let below = below + RADIX.carry(top + u.splat(1 << (RADIX.0 - 1)));
        factors.high_half::<true>(&mut t[len..], below);
    }
}
