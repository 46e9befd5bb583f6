//! Plain schoolbook products of tight limbs, with one operand across the lanes.

use super::zmm::{FULL, Ifma, Zmm};
use crate::arith::buffer::Buffer;
use crate::arith::vector::instruction_set::{InstructionSet, Vector};
use crate::arith::vector::radix::Radix;
use crate::arith::vector::schoolbook::Products;

/// Entry s is `vector` shifted up by s lanes, with lanes from `below` shifted in.
#[inline(always)]
pub fn shifts(vector: Zmm, below: Zmm) -> [Zmm; 9] {
    [
        vector,
        vector.window::<7>(below),
        vector.window::<6>(below),
        vector.window::<5>(below),
        vector.window::<4>(below),
        vector.window::<3>(below),
        vector.window::<2>(below),
        vector.window::<1>(below),
        below,
    ]
}

#[inline(always)]
pub fn lanes_above(lane: i32) -> u8 {
    (0xff_u32 << (lane + 1).clamp(0, 8)) as u8
}

/// Adds to eight columns the products of the eight limbs of `a` with the shifts `b`. Limb s of `a`
/// is multiplied by lane l only where l + `lead` > 2s, which in a square picks each pair of limbs
/// once.
#[inline(always)]
fn block(isa: Ifma, columns: Zmm, a: &Zmm, b: &[Zmm; 9], lead: i32) -> Zmm {
    // Four independent accumulators hide the multiplier's latency.
    let (mut low, mut high) = ([isa.zero(), isa.zero()], [isa.zero(), columns]);
    for s in 0..8 {
        let limb = isa.splat(a.lanes()[s]);
        let least = 2 * s as i32 - lead;
        if least < 7 {
            low[s % 2] = low[s % 2].add_low_in(lanes_above(least), limb, b[s]);
        }
        if least < 6 {
            high[s % 2] = high[s % 2].add_high_in(lanes_above(least + 1), limb, b[s + 1]);
        }
    }
    (low[0] + high[0]) + (low[1] + high[1])
}

/// A `lead` at which every limb is multiplied by every lane.
const WHOLE: i32 = 16;

/// Adds vectors `first..out.len()` of a·b to the same vectors of `out`.
#[inline(always)]
fn add_product(isa: Ifma, out: &mut [Zmm], first: usize, a: &[Zmm], b: &[Zmm]) {
    let mut below = isa.zero();
    for m in 0..out.len().min(b.len() + 1) {
        let vector = b.get(m).copied().unwrap_or(isa.zero());
        let b = shifts(vector, below);
        let skip = first.saturating_sub(m);
        for (out, a) in out[m + skip..].iter_mut().zip(&a[skip..]) {
            *out = block(isa, *out, a, &b, WHOLE);
        }
        below = vector;
    }
}

/// Puts a² in `t`, which is zero.
#[inline(always)]
fn square(isa: Ifma, t: &mut [Zmm], a: &[Zmm]) {
    let mut below = isa.zero();
    for m in 0..=a.len() {
        let vector = a.get(m).copied().unwrap_or(isa.zero());
        let b = shifts(vector, below);
        if m > 0 {
            for (out, a) in t[m..].iter_mut().zip(&a[..m - 1]) {
                *out = block(isa, *out, a, &b, WHOLE);
            }
            t[2 * m - 1] = block(isa, t[2 * m - 1], &a[m - 1], &b, 8);
        }
        if m < a.len() {
            t[2 * m] = block(isa, t[2 * m], &a[m], &b, 0);
        }
        below = vector;
    }
    add_squares(isa, FULL, t, a);
}

/// Doubles `t`, and adds the square of each limb of `a`.
#[inline(always)]
pub fn add_squares(isa: Ifma, radix: Radix, t: &mut [Zmm], a: &[Zmm]) {
    let first = isa.load(&[0, 8, 1, 9, 2, 10, 3, 11]);
    let second = isa.load(&[4, 12, 5, 13, 6, 14, 7, 15]);
    for (pair, &a) in t.chunks_exact_mut(2).zip(a) {
        let (low, high) = (
            isa.zero().add_low(a, a),
            isa.zero().add_high(a, a).shift_left(FULL.0 - radix.0),
        );
        pair[0] = pair[0] + pair[0] + low.permute(high, first);
        pair[1] = pair[1] + pair[1] + low.permute(high, second);
    }
    t[2 * a.len()] = t[2 * a.len()].shift_left(1);
}

/// Writes the limbs of `constant`, then those in reverse order, and then the same moved down one place.
#[inline(always)]
pub fn with_reversed(isa: Ifma, out: &mut [Zmm], constant: &[Zmm]) {
    let (copy, reversed) = out[..3 * constant.len()].split_at_mut(constant.len());
    copy.copy_from_slice(constant);
    reversed.fill(isa.zero());
    for (skip, half) in reversed.chunks_mut(constant.len()).enumerate() {
        let limbs = isa.words(constant).iter().rev().skip(skip);
        isa.words_mut(half)
            .iter_mut()
            .zip(limbs)
            .for_each(|(to, from)| *to = *from);
    }
}

/// Adds to `t` the carry out of the low half of t + q·n, from what [`with_reversed`] wrote of n.
///
/// That half is a multiple of R, and its top column is within 2^11 of determining which multiple.
/// With `SPILL`, this also adds the high parts of that column's products.
#[inline(always)]
pub fn carry_into_high_half<const SPILL: bool>(
    isa: Ifma,
    radix: Radix,
    t: &mut [Zmm],
    q: &[Zmm],
    n: &[Zmm],
) {
    let (len, scale) = (q.len(), FULL.0 - radix.0);
    let (mut low, mut high, mut spill) =
        (isa.zero().lanes_up(1, t[len - 1]), isa.zero(), isa.zero());
    for ((&q, &n), &lower) in q.iter().zip(&n[len..]).zip(&n[2 * len..]) {
        (low, high, spill) = (
            low.add_low(q, n),
            high.add_high(q, lower),
            spill.add_high(q, n),
        );
    }
    let carry = ((low + high.shift_left(scale)).total() + (1 << (radix.0 - 1))) >> radix.0;
    let carry = carry + if SPILL { spill.total() << scale } else { 0 };
    t[len] = t[len] + isa.zero().lanes_up(1, isa.splat(carry as u64));
}

#[derive(Clone, Copy)]
pub struct Plain(pub Ifma);

impl Products for Plain {
    type Isa = Ifma;
    const RADIX: Radix = FULL;
    /// A column of T + q·n gains up to 2^57 for each vector.
    const MAX_LIMBS: usize = 8 * 15;

    #[inline(always)]
    fn isa(self) -> Ifma {
        self.0
    }

    #[inline(always)]
    fn scratch_vectors(_: usize) -> usize {
        0
    }

    #[inline(always)]
    fn product(self, t: &mut [Zmm], a: &[Zmm], b: Option<&[Zmm]>, _: &mut [Zmm]) {
        t.fill(self.0.zero());
        match b {
            Some(b) => add_product(self.0, t, 0, a, b),
            None => square(self.0, t, a),
        }
    }

    #[inline(always)]
    fn prepare(self, constant: &[Zmm]) -> Buffer {
        let mut prepared = self.0.recycled(3 * constant.len());
        with_reversed(self.0, self.0.vectors_mut(&mut prepared), constant);
        prepared
    }

    #[inline(always)]
    fn low_half(self, q: &mut [Zmm], a: &[Zmm], constant: &[Zmm], _: &mut [Zmm]) {
        q.fill(self.0.zero());
        add_product(self.0, q, 0, a, &constant[..a.len()]);
    }

    #[inline(always)]
    fn add_high_half(self, t: &mut [Zmm], q: &[Zmm], n: &[Zmm], _: &mut [Zmm]) {
        carry_into_high_half::<false>(self.0, FULL, t, q, n);
        add_product(self.0, &mut t[..2 * q.len()], q.len(), q, &n[..q.len()]);
    }
}
