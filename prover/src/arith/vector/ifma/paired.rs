//! Products by Winograd's pairing, which trades half of the multiplications for additions.
//!
//! (a + d)(b + c) = ac + bd + ab + cd, where a, b are neighbouring limbs of one operand and c, d of the
//! other. Only ac + bd is wanted. But ab and cd recur from column to column, so their sums are taken
//! off beforehand. Limbs have 51 bits, so that the sum of two still fits a multiplier.

use super::products::{add_squares, carry_into_high_half, lanes_above, shifts, with_reversed};
use super::zmm::{Ifma, Zmm};
use crate::arith::buffer::Buffer;
use crate::arith::vector::instruction_set::InstructionSet;
use crate::arith::vector::radix::Radix;
use crate::arith::vector::schoolbook::Products;

pub const RADIX: Radix = Radix(51);

/// Eight columns, as the sums of their products' low 52 bits and of the rest.
type Columns = [Zmm; 2];

#[inline(always)]
fn columns(buffer: &mut [Zmm]) -> &mut [Columns] {
    buffer.as_chunks_mut().0
}

/// The shifts of vector m of b, for m up to its length.
#[inline(always)]
fn shifts_at(isa: Ifma, b: &[Zmm], m: usize) -> [Zmm; 9] {
    let zero = isa.zero();
    let vector = |m: usize| b.get(m).copied().unwrap_or(zero);
    shifts(vector(m), vector(m.wrapping_sub(1)))
}

/// The vectors that [`correction`] fills.
fn correction_vectors(len: usize) -> usize {
    2 * len + 4
}

/// Entry m is minus the sum of the products cd in the shifts of b's vectors below m.
#[inline(always)]
fn correction(isa: Ifma, sums: &mut [Zmm], b: &[Zmm]) {
    let mut sum = [isa.zero(); 2];
    for (m, entry) in columns(sums).iter_mut().enumerate() {
        *entry = sum;
        let (b, mut low, mut high) = (shifts_at(isa, b, m), isa.zero(), isa.zero());
        for s in [0, 2, 4, 6] {
            (low, high) = (low.add_low(b[s], b[s + 1]), high.add_high(b[s], b[s + 1]));
        }
        sum = [sum[0] - low, sum[1] - high];
    }
}

/// The sum of a vector's four products ab: its low part in each even lane, and its high part in
/// each odd.
#[inline(always)]
fn own_products(isa: Ifma, vector: Zmm) -> Zmm {
    let other = vector.permute(vector, isa.load(&[1, 0, 3, 2, 5, 4, 7, 6]));
    let pairs = isa
        .zero()
        .add_low_in(0x55, vector, other)
        .add_high_in(0xaa, vector, other);
    let pairs = pairs + pairs.window::<2>(pairs);
    pairs + pairs.window::<4>(pairs)
}

/// Columns less a sum of [`own_products`].
#[inline(always)]
fn minus_own_products(isa: Ifma, [low, high]: Columns, own: Zmm) -> Columns {
    [
        low - own.permute(own, isa.zero()),
        high - own.permute(own, isa.splat(1)),
    ]
}

#[inline(always)]
fn between(from: &Columns, to: &Columns) -> Columns {
    [to[0] - from[0], to[1] - from[1]]
}

/// Adds the products of each vector of `a` with the shifts `b`, including the unwanted terms ab and
/// cd.
#[inline(always)]
fn pass(isa: Ifma, out: &mut [Columns], a: &[Zmm], b: &[Zmm; 9]) {
    for (out, a) in out.iter_mut().zip(a) {
        let [mut low, mut high] = *out;
        for s in [0, 2, 4, 6] {
            let (x, y) = (
                isa.splat(a.lanes()[s]) + b[s + 1],
                isa.splat(a.lanes()[s + 1]) + b[s],
            );
            (low, high) = (low.add_low(x, y), high.add_high(x, y));
        }
        *out = [low, high];
    }
}

/// The block on a square's diagonal, with no pairing. Limb s of `a` is multiplied by lane l only
/// where l + `lead` > 2s.
#[inline(always)]
fn corner(isa: Ifma, out: &mut Columns, a: &Zmm, b: &[Zmm; 9], lead: i32) {
    let mut sums = [[isa.zero(); 2]; 2];
    for (s, &limb) in a.lanes().iter().enumerate() {
        let (limb, lanes, [low, high]) = (
            isa.splat(limb),
            lanes_above(2 * s as i32 - lead),
            sums[s % 2],
        );
        if lanes != 0 {
            sums[s % 2] = [
                low.add_low_in(lanes, limb, b[s]),
                high.add_high_in(lanes, limb, b[s]),
            ];
        }
    }
    *out = [
        out[0] + sums[0][0] + sums[1][0],
        out[1] + sums[0][1] + sums[1][1],
    ];
}

/// Writes the columns as raw limbs, or adds them to `out`. One more vector takes the overflow.
#[inline(always)]
fn finish<const ADD: bool>(isa: Ifma, out: &mut [Zmm], sums: &[Zmm]) {
    let mut below = isa.zero();
    for (out, &[low, high]) in out.iter_mut().zip(sums.as_chunks().0) {
        let twice = high + high;
        (*out, below) = (
            if ADD { *out + low } else { low } + twice.window::<7>(below),
            twice,
        );
    }
    if let Some(out) = out.get_mut(sums.len() / 2) {
        *out = if ADD { *out } else { isa.zero() } + isa.zero().window::<7>(below);
    }
}

/// Writes the columns of the low half of a·b. The operands are equally long.
#[inline(always)]
fn low_half(isa: Ifma, sums: &mut [Zmm], a: &[Zmm], b: &[Zmm], correction: &[Zmm]) {
    let (sums, mut own) = (columns(sums), isa.zero());
    for ((sums, &vector), &correction) in sums.iter_mut().zip(a).zip(&correction.as_chunks().0[1..])
    {
        own = own + own_products(isa, vector);
        *sums = minus_own_products(isa, correction, own);
    }
    for m in 0..a.len() {
        pass(isa, &mut sums[m..], a, &shifts_at(isa, b, m));
    }
}

/// The same for the high half.
#[inline(always)]
fn high_half(isa: Ifma, sums: &mut [Zmm], a: &[Zmm], b: &[Zmm], correction: &[Zmm]) {
    let (sums, correction, mut own) = (columns(sums), correction.as_chunks().0, isa.zero());
    let whole = correction[a.len() + 1];
    for ((sums, &vector), below) in sums.iter_mut().zip(a).zip(&correction[1..]).rev() {
        own = own + own_products(isa, vector);
        *sums = minus_own_products(isa, between(below, &whole), own);
    }
    for m in (1..=a.len()).rev() {
        pass(isa, sums, &a[a.len() - m..], &shifts_at(isa, b, m));
    }
}

/// Writes a·b, or a² where `b` is `None`, in 2·len + 1 raw vectors, for operands of len vectors.
#[inline(always)]
fn product(isa: Ifma, out: &mut [Zmm], a: &[Zmm], b: Option<&[Zmm]>, scratch: &mut [Zmm]) {
    let (sums, corrections) =
        scratch[..4 * a.len() + correction_vectors(a.len())].split_at_mut(4 * a.len());
    correction(isa, corrections, b.unwrap_or(a));
    if let Some(b) = b {
        let (low, high) = sums.split_at_mut(2 * a.len());
        low_half(isa, low, a, b, corrections);
        high_half(isa, high, a, b, corrections);
        finish::<false>(isa, out, sums);
    } else {
        triangle(isa, columns(sums), a, columns(corrections), out);
        finish::<false>(isa, out, sums);
        add_squares(isa, RADIX, out, a);
    }
}

/// Writes the columns of the products of each limb with every later one.
#[inline(always)]
fn triangle(
    isa: Ifma,
    sums: &mut [Columns],
    a: &[Zmm],
    correction: &[Columns],
    scratch: &mut [Zmm],
) {
    // Vector o sums the vectors i of `a` with o − len ≤ i < o/2, each times the shifts of vector
    // o − i.
    let (own, mut sum) = (&mut scratch[..=a.len()], isa.zero());
    for (own, &vector) in own.iter_mut().zip(a) {
        (*own, sum) = (sum, sum + own_products(isa, vector));
    }
    let (low, high) = sums.split_at_mut(a.len());
    for (o, (sums, to)) in low.iter_mut().zip(&correction[1..]).enumerate() {
        *sums = minus_own_products(isa, between(&correction[o + 1 - o / 2], to), own[o / 2]);
    }
    let whole = correction[a.len() + 1];
    for (o, (sums, &from)) in (a.len()..).zip(high.iter_mut().zip(&*own)) {
        *sums = minus_own_products(
            isa,
            between(&correction[o + 1 - o / 2], &whole),
            own[o / 2] - from,
        );
    }
    for m in 0..=a.len() {
        let b = shifts_at(isa, a, m);
        if m < a.len() {
            corner(isa, &mut sums[2 * m], &a[m], &b, 0);
        }
        if m > 0 {
            corner(isa, &mut sums[2 * m - 1], &a[m - 1], &b, 8);
            pass(isa, &mut sums[m..], &a[..m - 1], &b);
        }
    }
}

#[derive(Clone, Copy)]
pub struct Paired(pub Ifma);

impl Products for Paired {
    type Isa = Ifma;
    const RADIX: Radix = RADIX;
    /// Once its correction is subtracted, a column of q·n gains under 2^55.4 for each vector, and
    /// so does one of T.
    const MAX_LIMBS: usize = 8 * 48;

    #[inline(always)]
    fn isa(self) -> Ifma {
        self.0
    }

    #[inline(always)]
    fn scratch_vectors(len: usize) -> usize {
        4 * len + correction_vectors(len)
    }

    #[inline(always)]
    fn product(self, t: &mut [Zmm], a: &[Zmm], b: Option<&[Zmm]>, scratch: &mut [Zmm]) {
        product(self.0, t, a, b, scratch);
    }

    /// The same form as for plain products, followed by the constant's correction.
    #[inline(always)]
    fn prepare(self, constant: &[Zmm]) -> Buffer {
        let (isa, len) = (self.0, constant.len());
        let mut prepared = isa.recycled(3 * len + correction_vectors(len));
        with_reversed(isa, isa.vectors_mut(&mut prepared), constant);
        correction(
            isa,
            &mut isa.vectors_mut(&mut prepared)[3 * len..],
            constant,
        );
        prepared
    }

    #[inline(always)]
    fn low_half(self, q: &mut [Zmm], a: &[Zmm], constant: &[Zmm], scratch: &mut [Zmm]) {
        let (isa, len) = (self.0, a.len());
        let sums = &mut scratch[..2 * len];
        low_half(isa, sums, a, &constant[..len], &constant[3 * len..]);
        finish::<false>(isa, q, sums);
    }

    #[inline(always)]
    fn add_high_half(self, t: &mut [Zmm], q: &[Zmm], n: &[Zmm], scratch: &mut [Zmm]) {
        let (isa, len) = (self.0, q.len());
        let sums = &mut scratch[..2 * len];
        carry_into_high_half::<true>(isa, RADIX, t, q, n);
        high_half(isa, sums, q, &n[..len], &n[3 * len..]);
        finish::<true>(isa, &mut t[len..], sums);
    }
}
