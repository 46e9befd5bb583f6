//! Products with one number in each lane.
//!
//! Each pass multiplies four limbs of one operand by the whole of the other, which adds four
//! products to each column. Reduction is two half products, since a quotient found limb by limb
//! would wait on the multiplier's latency. Only the half products use Winograd's pairing, because
//! only a constant operand's correction can be precomputed.

use std::ops::Range;

use super::accumulator::{BLOCK, PLAIN, RADIX, accumulate, block, correction};
use super::fma::{Doubles, FloatVector, OFFSET};
use crate::arith::buffer::Buffer;
use crate::arith::vector::instruction_set::{Timings, vectorised};
use crate::arith::vector::lanes::{LaneCarry, LaneProducts};
use crate::arith::vector::radix::Radix;

/// The number of zero limbs on each side of the operand that a pass runs over.
const MARGIN: usize = 3;

/// The number of vectors in a padded operand. It includes room at the top for a square's last
/// corner.
fn padded(len: usize) -> usize {
    len.next_multiple_of(4) + 2 * MARGIN
}

/// Which products of limbs are wanted.
#[derive(Clone, Copy)]
struct Span {
    /// The limbs of an operand.
    len: usize,
    /// The columns of the product, from `first` up to `end`.
    first: usize,
    end: usize,
}

impl Span {
    fn low(len: usize) -> Self {
        Self {
            len,
            first: 0,
            end: len,
        }
    }

    /// The high half, with the two columns below it, which determine the carry.
    fn high(len: usize) -> Self {
        Self {
            len,
            first: len - 2,
            end: 2 * len,
        }
    }

    /// The columns that the four limbs from `row` reach.
    #[inline(always)]
    fn columns(self, row: usize) -> Range<usize> {
        self.first.max(row)..self.end.min(row + self.len + MARGIN)
    }

    /// Writes the correction of the padded `b` for each wanted column, with the blocks' bias.
    #[inline(always)]
    fn correction<D: Doubles>(self, isa: D, out: &mut [D::Vector], b: &[D::Vector]) {
        out.fill(isa.zero());
        for (j, b) in b.windows(4).enumerate() {
            let [low, high] = correction(isa, &[b[3], b[2], b[1], b[0]]);
            for row in (0..self.len).step_by(4) {
                if self.columns(row).contains(&(row + j)) {
                    let out = &mut out[row + j - self.first..][..2];
                    (out[0], out[1]) = (out[0] + low, out[1] + high);
                }
            }
        }
    }

    /// Adds the wanted columns of a·b to `out`, except for the correction of b. Both are in offset
    /// form, and padded. With that correction, each four limbs add under 2^53 to a column.
    #[inline(always)]
    fn pass<D: Doubles>(self, isa: D, out: &mut [D::Vector], a: &[D::Vector], b: &[D::Vector]) {
        for (r, &a) in a[MARGIN..].as_chunks::<4>().0.iter().enumerate() {
            let columns = self.columns(4 * r);
            let [own_low, own_high] = BLOCK.read(isa, correction(isa, &a));
            let (own, mut below) = (own_low + own_high, own_low);
            let out = &mut out[columns.start - self.first..];
            let b = &b[columns.start - 4 * r..columns.end - 4 * r + MARGIN];
            for (out, b) in out.iter_mut().zip(b.windows(4)) {
                let [low, high] = block(isa, &a, &[b[3], b[2], b[1], b[0]]);
                (*out, below) = (*out + below - low, own - high);
            }
            if let Some(next) = out.get_mut(columns.len()) {
                *next = *next + below - own_low;
            }
        }
    }
}

/// Adds to `out` the products of four limbs with each four neighbours in `b`, all as doubles.
#[inline(always)]
fn plain_pass<D: Doubles>(isa: D, out: &mut [D::Vector], a: [D::Vector; 4], b: &[D::Vector]) {
    let [low_bias, high_bias] = PLAIN.bias();
    let (bias, mut below) = (
        isa.splat(low_bias.wrapping_add(high_bias)),
        isa.splat(high_bias),
    );
    for (out, b) in out.iter_mut().zip(b.windows(4)) {
        let two = accumulate(PLAIN.first(isa, a[0], b[3]), a[1], b[2]);
        let [low, high] = accumulate(accumulate(two, a[2], b[1]), a[3], b[0]);
        (*out, below) = (*out + (below - bias) + low, high);
    }
    if let Some(next) = out.get_mut(b.len() - MARGIN) {
        *next = *next + below - isa.splat(high_bias);
    }
}

/// Writes tight limbs between margins, as doubles or in offset form.
#[inline(always)]
fn pad<D: Doubles, const AS_OFFSET: bool>(isa: D, out: &mut [D::Vector], limbs: &[D::Vector]) {
    let zero = isa.float(if AS_OFFSET { OFFSET } else { 0.0 });
    let end = out.len();
    out[..MARGIN].fill(zero);
    out[end - 2 * MARGIN..].fill(zero);
    for (out, &limb) in out[MARGIN..].iter_mut().zip(limbs) {
        *out = if AS_OFFSET {
            isa.offset(limb)
        } else {
            isa.offset(limb).minus(isa.float(OFFSET))
        };
    }
}

/// Writes the raw `x` modulo R, with tight limbs in offset form.
#[inline(always)]
fn normalise_limbs<D: Doubles>(isa: D, out: &mut [D::Vector], x: &[D::Vector]) {
    let mut carry = LaneCarry::new(isa);
    for (out, &x) in out.iter_mut().zip(x) {
        *out = isa.offset(carry.next(x));
    }
}

/// Doubles eight columns of a square's triangle, and adds the products that no pass covers: those
/// that begin in the first four of these seven limbs, and end in the first seven columns.
#[inline(always)]
fn add_corner<D: Doubles>(isa: D, t: &mut [D::Vector], limbs: &[D::Vector; 7]) {
    let [a, b, c, d, e, f, g] = *limbs;
    let (a2, b2) = (a.plus(a), b.plus(b));
    // No accumulator takes more than four products. The last two are doubled as integers.
    let whole = [
        PLAIN.first(isa, a, a),
        PLAIN.first(isa, a2, b),
        accumulate(PLAIN.first(isa, a2, c), b, b),
        accumulate(PLAIN.first(isa, a2, d), b2, c),
        PLAIN.first(isa, c, c),
        PLAIN.empty(isa),
        PLAIN.first(isa, d, d),
        PLAIN.empty(isa),
    ];
    let halves = [
        accumulate(PLAIN.first(isa, a, e), b, d),
        accumulate(accumulate(PLAIN.first(isa, a, f), b, e), c, d),
        accumulate(accumulate(PLAIN.first(isa, a, g), b, f), c, e),
    ];
    let mut below = isa.zero();
    for i in 0..8 {
        let Some(t) = t.get_mut(i) else { break };
        let [low, high] = PLAIN.read(isa, whole[i]);
        let [half_low, half_high] = PLAIN.read(
            isa,
            if let 4..7 = i {
                halves[i - 4]
            } else {
                PLAIN.empty(isa)
            },
        );
        let half = *t + half_low;
        (*t, below) = (half + half + low + below, half_high + half_high + high);
    }
}

impl<D: Doubles> LaneProducts for D {
    const LANE_RADIX: Radix = RADIX;
    const TIMINGS: Timings = <D as Doubles>::TIMINGS;

    /// −1/n and n, each padded and followed by its correction.
    #[inline(always)]
    fn prepare_moduli(self, n: &[D::Vector], inverse: impl Fn(usize) -> Buffer) -> Buffer {
        let (len, inverse) = (n.len(), inverse(n.len()));
        let part = padded(len) + len + 3;
        let mut prepared = self.recycled(2 * part);
        let constants = [
            (self.vectors(&inverse), Span::low(len)),
            (n, Span::high(len)),
        ];
        for (out, (limbs, span)) in self
            .vectors_mut(&mut prepared)
            .chunks_mut(part)
            .zip(constants)
        {
            let (constant, correction) = out.split_at_mut(padded(len));
            pad::<D, true>(self, constant, limbs);
            span.correction(self, correction, constant);
        }
        prepared
    }

    fn lane_product(self, t: &mut [D::Vector], a: &[D::Vector], b: Option<&[D::Vector]>) {
        let (isa, len) = (self, a.len());
        vectorised!(isa, {
            let mut scratch = isa.recycled(2 * padded(len));
            let (left, right) = isa.vectors_mut(&mut scratch).split_at_mut(padded(len));
            pad::<D, false>(isa, left, a);
            let fours = left[MARGIN..].as_chunks::<4>().0.iter().enumerate();
            if let Some(b) = b {
                pad::<D, false>(isa, right, b);
                for (r, &four) in fours {
                    plain_pass(isa, &mut t[4 * r..], four, &right[..len + 2 * MARGIN]);
                }
                return;
            }
            // From column 8r + 7 on, all four limbs lie below the limbs that they are multiplied
            // by.
            for (r, &four) in fours.take((len - 1) / 4) {
                plain_pass(
                    isa,
                    &mut t[8 * r + 7..],
                    four,
                    &left[4 * r + 7..len + 2 * MARGIN],
                );
            }
            for (r, t) in t.chunks_mut(8).enumerate() {
                add_corner(
                    isa,
                    t,
                    left[MARGIN + 4 * r..].first_chunk().expect("it is padded"),
                );
            }
        });
    }

    fn clear_low_half(self, t: &mut [D::Vector], moduli: &[D::Vector]) {
        let (isa, len) = (self, t.len() / 2);
        let (inverse, n) = moduli.split_at(moduli.len() / 2);
        let ((inverse, low_correction), (n, high_correction)) =
            (inverse.split_at(padded(len)), n.split_at(padded(len)));
        vectorised!(isa, {
            let mut scratch = isa.recycled(padded(len) + len);
            let (tight, q) = isa.vectors_mut(&mut scratch).split_at_mut(padded(len));
            pad::<D, true>(isa, tight, &[]);
            normalise_limbs(isa, &mut tight[MARGIN..], &t[..len]);
            q.copy_from_slice(&low_correction[..len]);
            Span::low(len).pass(isa, q, tight, inverse);
            normalise_limbs(isa, &mut tight[MARGIN..], q);
            let upper = &mut t[len - 2..];
            for (t, &correction) in upper.iter_mut().zip(high_correction) {
                *t = *t + correction;
            }
            Span::high(len).pass(isa, upper, tight, n);
            // The low half becomes a multiple of R. Its top column is within 2^12 of determining
            // which multiple, so rounding that column gives the carry.
            upper[2] = upper[2] + RADIX.carry(upper[1] + isa.splat(1 << (RADIX.0 - 1)));
        });
    }
}
