//! Products with one number in each lane, in passes of several rows each.

use super::zmm::{FULL, Ifma, Zmm};
use crate::arith::buffer::Buffer;
use crate::arith::vector::instruction_set::{InstructionSet, Timings, vectorised};
use crate::arith::vector::lanes::LaneProducts;
use crate::arith::vector::radix::Radix;

/// The most rows that are multiplied in one pass. They and their columns fill the registers.
const MAX_ROWS: usize = 12;

/// Runs `$function::<ROWS>` on the instruction set, for a number of rows known at run time.
macro_rules! with_rows {
    ($isa:ident, $rows:expr, $function:ident $arguments:tt) => {
        with_rows!($isa, $rows, $function $arguments, 1 2 3 4 5 6 7 8 9 10 11 12)
    };
    ($isa:ident, $rows:expr, $function:ident $arguments:tt, $($size:literal)*) => {
        match $rows {
            $($size => vectorised!($isa, $function::<$size> $arguments),)*
            _ => unreachable!("a pass has 1 to 12 rows"),
        }
    };
}

/// Adds `y` times the limbs `a` to the columns, then slides them down by one: `top` comes in, and the
/// lowest is returned.
#[inline(always)]
fn slide<const B: usize>(columns: &mut [Zmm; B], top: Zmm, a: &[Zmm; B], y: Zmm) -> Zmm {
    let lowest = columns[0].add_low(a[0], y);
    for i in 1..B {
        columns[i - 1] = columns[i].add_low(a[i], y).add_high(a[i - 1], y);
    }
    columns[B - 1] = top.add_high(a[B - 1], y);
    lowest
}

#[inline(always)]
fn head<const B: usize>(vectors: &[Zmm]) -> [Zmm; B] {
    *vectors.first_chunk().expect("as many limbs as rows")
}

/// t += a·b, where `columns` stands for the first B vectors of t.
#[inline(always)]
fn pass<const B: usize>(t: &mut [Zmm], mut columns: [Zmm; B], a: &[Zmm; B], b: &[Zmm]) {
    let t = &mut t[..b.len() + B];
    for (j, &y) in b.iter().enumerate() {
        t[j] = slide(&mut columns, t[j + B], a, y);
    }
    t[b.len()..].copy_from_slice(&columns);
}

/// Adds to t the first B limbs of `a` times `b`.
#[inline(always)]
fn product_rows<const B: usize>(t: &mut [Zmm], a: &[Zmm], b: &[Zmm]) {
    let columns = head(t);
    pass(t, columns, &head::<B>(a), b);
}

/// Adds to t the products of each of the first B limbs of `a` with every later limb.
#[inline(always)]
fn square_rows<const B: usize>(t: &mut [Zmm], a: &[Zmm]) {
    let rows = head::<B>(a);
    let corner = &mut t[..2 * B];
    for i in 0..B {
        for j in 0..B {
            if j > i {
                corner[i + j] = corner[i + j].add_low(rows[i], rows[j]);
                corner[i + j + 1] = corner[i + j + 1].add_high(rows[i], rows[j]);
            }
        }
    }
    let columns = head(&t[B..]);
    pass(&mut t[B..], columns, &rows, &a[B..]);
}

/// Adds to t the multiple of n that makes it divisible by 2^(52·B). Its first B vectors are then
/// meaningless.
#[inline(always)]
fn reduce_rows<const B: usize>(isa: Ifma, t: &mut [Zmm], n: &[Zmm], inverse: &Zmm) {
    let (low, mut columns, mut q) = (head::<B>(n), head::<B>(t), [isa.zero(); B]);
    for (q, &top) in q.iter_mut().zip(&t[B..2 * B]) {
        *q = isa.zero().add_low(columns[0], *inverse);
        let carry = FULL.carry(columns[0] + isa.splat(FULL.mask()));
        slide(&mut columns, top, &low, *q);
        columns[0] = columns[0] + carry;
    }
    pass(&mut t[B..], columns, &q, &n[B..]);
}

/// The first row of each pass, and its number of rows. The passes are as few as possible, and of
/// nearly equal sizes.
#[inline(always)]
fn passes(limbs: usize) -> impl Iterator<Item = (usize, usize)> {
    let count = limbs.div_ceil(MAX_ROWS);
    let (rows, longer) = (limbs / count, limbs % count);
    (0..count).map(move |i| (i * rows + i.min(longer), rows + usize::from(i < longer)))
}

/// A column gains under 2^53 for each limb, in a product and again in its reduction.
impl LaneProducts for Ifma {
    const LANE_RADIX: Radix = FULL;
    const TIMINGS: Timings = Timings {
        schoolbook_from: 96,
        powers_from: 600,
        transform_from: 17_951,
        lane_bits: 4_400,
        transposed_bits: 4_400,
        bits_per_lane: 624,
        divisor_bits: u64::MAX,
        slowdown: 1.0,
    };

    /// The first limb of −1/n, and then n.
    #[inline(always)]
    fn prepare_moduli(self, n: &[Zmm], inverse: impl Fn(usize) -> Buffer) -> Buffer {
        let mut prepared = self.recycled(1 + n.len());
        let vectors = self.vectors_mut(&mut prepared);
        vectors[0] = self.load(&inverse(1));
        vectors[1..].copy_from_slice(n);
        prepared
    }

    #[inline(always)]
    fn lane_product(self, t: &mut [Zmm], a: &[Zmm], b: Option<&[Zmm]>) {
        let isa = self;
        if let Some(b) = b {
            for (start, rows) in passes(a.len()) {
                with_rows!(isa, rows, product_rows(&mut t[start..], &a[start..], b));
            }
            return;
        }
        for (start, rows) in passes(a.len()) {
            with_rows!(isa, rows, square_rows(&mut t[2 * start..], &a[start..]));
        }
        for (pair, &a) in t.chunks_exact_mut(2).zip(a) {
            pair[0] = (pair[0] + pair[0]).add_low(a, a);
            pair[1] = (pair[1] + pair[1]).add_high(a, a);
        }
    }

    #[inline(always)]
    fn clear_low_half(self, t: &mut [Zmm], moduli: &[Zmm]) {
        let (isa, inverse, n) = (self, &moduli[0], &moduli[1..]);
        for (start, rows) in passes(n.len()) {
            with_rows!(isa, rows, reduce_rows(isa, &mut t[start..], n, inverse));
        }
    }
}
