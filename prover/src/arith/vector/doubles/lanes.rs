//! Products of numbers that each keep to one lane.
//!
//! Four limbs of one operand sweep the other, and give four products to each column. Reduction is two
//! half products, since a quotient found limb by limb would wait on the multiplier's latency. Only those
//! are paired, as only a constant's surplus costs nothing.

use std::ops::Range;

use super::accumulator::{BLOCK, PLAIN, RADIX, block, link, surplus};
use super::fma::{Doubles, FloatLine, OFFSET};
use crate::arith::buffer::Buffer;
use crate::arith::vector::lanes::{LaneCarry, LaneProducts};
use crate::arith::vector::radix::Radix;
use crate::arith::vector::unit::{Timings, vectorised};

/// The zeros on each side of an operand that is swept.
const MARGIN: usize = 3;

/// The lines of a padded operand. Above it lies room for a square's last corner.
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

    /// With the two columns below, which settle the carry.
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

    /// Writes what the surplus of the padded `b` gives each wanted column, with the blocks' bias.
    #[inline(always)]
    fn surplus<D: Doubles>(self, u: D, out: &mut [D::Line], b: &[D::Line]) {
        out.fill(u.zero());
        for (j, b) in b.windows(4).enumerate() {
            let [low, high] = surplus(u, &[b[3], b[2], b[1], b[0]]);
            for row in (0..self.len).step_by(4) {
                if self.columns(row).contains(&(row + j)) {
                    let out = &mut out[row + j - self.first..][..2];
                    (out[0], out[1]) = (out[0] + low, out[1] + high);
                }
            }
        }
    }

    /// Adds the wanted columns of a·b to `out`, but for the surplus of b. Both are in offset form, and
    /// padded. With that surplus, each four limbs add under 2^53 to a column.
    #[inline(always)]
    fn sweep<D: Doubles>(self, u: D, out: &mut [D::Line], a: &[D::Line], b: &[D::Line]) {
        for (r, &a) in a[MARGIN..].as_chunks::<4>().0.iter().enumerate() {
            let columns = self.columns(4 * r);
            let [own_low, own_high] = BLOCK.read(u, surplus(u, &a));
            let (own, mut below) = (own_low + own_high, own_low);
            let out = &mut out[columns.start - self.first..];
            let b = &b[columns.start - 4 * r..columns.end - 4 * r + MARGIN];
            for (out, b) in out.iter_mut().zip(b.windows(4)) {
                let [low, high] = block(u, &a, &[b[3], b[2], b[1], b[0]]);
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
fn plain_sweep<D: Doubles>(u: D, out: &mut [D::Line], a: [D::Line; 4], b: &[D::Line]) {
    let [low_bias, high_bias] = PLAIN.bias();
    let (bias, mut below) = (
        u.splat(low_bias.wrapping_add(high_bias)),
        u.splat(high_bias),
    );
    for (out, b) in out.iter_mut().zip(b.windows(4)) {
        let two = link(PLAIN.first(u, a[0], b[3]), a[1], b[2]);
        let [low, high] = link(link(two, a[2], b[1]), a[3], b[0]);
        (*out, below) = (*out + (below - bias) + low, high);
    }
    if let Some(next) = out.get_mut(b.len() - MARGIN) {
        *next = *next + below - u.splat(high_bias);
    }
}

/// Writes tight limbs between margins, as doubles or in offset form.
#[inline(always)]
fn pad<D: Doubles, const AS_OFFSET: bool>(u: D, out: &mut [D::Line], limbs: &[D::Line]) {
    let zero = u.float(if AS_OFFSET { OFFSET } else { 0.0 });
    let end = out.len();
    out[..MARGIN].fill(zero);
    out[end - 2 * MARGIN..].fill(zero);
    for (out, &limb) in out[MARGIN..].iter_mut().zip(limbs) {
        *out = if AS_OFFSET {
            u.offset(limb)
        } else {
            u.offset(limb).minus(u.float(OFFSET))
        };
    }
}

/// Writes the raw `x` modulo R, with tight limbs in offset form.
#[inline(always)]
fn carry_along<D: Doubles>(u: D, out: &mut [D::Line], x: &[D::Line]) {
    let mut carry = LaneCarry::new(u);
    for (out, &x) in out.iter_mut().zip(x) {
        *out = u.offset(carry.next(x));
    }
}

/// Doubles eight columns of a square's triangle, and adds what no sweep gives them: the products that
/// begin in the first four of these seven limbs, and end in the first seven columns.
#[inline(always)]
fn add_corner<D: Doubles>(u: D, t: &mut [D::Line], limbs: &[D::Line; 7]) {
    let [a, b, c, d, e, f, g] = *limbs;
    let (a2, b2) = (a.plus(a), b.plus(b));
    // No chain counts more than four products. The last two are doubled as integers.
    let whole = [
        PLAIN.first(u, a, a),
        PLAIN.first(u, a2, b),
        link(PLAIN.first(u, a2, c), b, b),
        link(PLAIN.first(u, a2, d), b2, c),
        PLAIN.first(u, c, c),
        PLAIN.empty(u),
        PLAIN.first(u, d, d),
        PLAIN.empty(u),
    ];
    let halves = [
        link(PLAIN.first(u, a, e), b, d),
        link(link(PLAIN.first(u, a, f), b, e), c, d),
        link(link(PLAIN.first(u, a, g), b, f), c, e),
    ];
    let mut below = u.zero();
    for i in 0..8 {
        let Some(t) = t.get_mut(i) else { break };
        let [low, high] = PLAIN.read(u, whole[i]);
        let [half_low, half_high] = PLAIN.read(
            u,
            if let 4..7 = i {
                halves[i - 4]
            } else {
                PLAIN.empty(u)
            },
        );
        let half = *t + half_low;
        (*t, below) = (half + half + low + below, half_high + half_high + high);
    }
}

impl<D: Doubles> LaneProducts for D {
    const LANE_RADIX: Radix = RADIX;
    const TIMINGS: Timings = <D as Doubles>::TIMINGS;

    /// −1/n and n, each padded and followed by its surplus.
    #[inline(always)]
    fn prepare_moduli(self, n: &[D::Line], inverse: impl Fn(usize) -> Buffer) -> Buffer {
        let (len, inverse) = (n.len(), inverse(n.len()));
        let part = padded(len) + len + 3;
        let mut prepared = self.stale(2 * part);
        let constants = [(self.lines(&inverse), Span::low(len)), (n, Span::high(len))];
        for (out, (limbs, span)) in self
            .lines_mut(&mut prepared)
            .chunks_mut(part)
            .zip(constants)
        {
            let (constant, surplus) = out.split_at_mut(padded(len));
            pad::<D, true>(self, constant, limbs);
            span.surplus(self, surplus, constant);
        }
        prepared
    }

    fn lane_product(self, t: &mut [D::Line], a: &[D::Line], b: Option<&[D::Line]>) {
        let (u, len) = (self, a.len());
        vectorised!(u, {
            let mut scratch = u.stale(2 * padded(len));
            let (left, right) = u.lines_mut(&mut scratch).split_at_mut(padded(len));
            pad::<D, false>(u, left, a);
            let fours = left[MARGIN..].as_chunks::<4>().0.iter().enumerate();
            if let Some(b) = b {
                pad::<D, false>(u, right, b);
                for (r, &four) in fours {
                    plain_sweep(u, &mut t[4 * r..], four, &right[..len + 2 * MARGIN]);
                }
                return;
            }
            // From column 8r + 7 on, all four limbs lie below their partners.
            for (r, &four) in fours.take((len - 1) / 4) {
                plain_sweep(
                    u,
                    &mut t[8 * r + 7..],
                    four,
                    &left[4 * r + 7..len + 2 * MARGIN],
                );
            }
            for (r, t) in t.chunks_mut(8).enumerate() {
                add_corner(
                    u,
                    t,
                    left[MARGIN + 4 * r..].first_chunk().expect("it is padded"),
                );
            }
        });
    }

    fn clear_low_half(self, t: &mut [D::Line], moduli: &[D::Line]) {
        let (u, len) = (self, t.len() / 2);
        let (inverse, n) = moduli.split_at(moduli.len() / 2);
        let ((inverse, low_surplus), (n, high_surplus)) =
            (inverse.split_at(padded(len)), n.split_at(padded(len)));
        vectorised!(u, {
            let mut scratch = u.stale(padded(len) + len);
            let (tight, q) = u.lines_mut(&mut scratch).split_at_mut(padded(len));
            pad::<D, true>(u, tight, &[]);
            carry_along(u, &mut tight[MARGIN..], &t[..len]);
            q.copy_from_slice(&low_surplus[..len]);
            Span::low(len).sweep(u, q, tight, inverse);
            carry_along(u, &mut tight[MARGIN..], q);
            let upper = &mut t[len - 2..];
            for (t, &surplus) in upper.iter_mut().zip(high_surplus) {
                *t = *t + surplus;
            }
            Span::high(len).sweep(u, upper, tight, n);
            // The low half becomes a multiple of R. Its top column alone is within 2^12 of showing which.
            upper[2] = upper[2] + RADIX.carry(upper[1] + u.splat(1 << (RADIX.0 - 1)));
        });
    }
}
