//! Carries, small multiples and near-reduction, for numbers whose limbs run along the lanes.
//!
//! Limbs are *tight* if they fit their radix, *loose* if below 3·2^52 in size, and *raw* if below 2^62 in size.
//! Lines stand for their value modulo the radix to the number of limbs: a carry out of the top is dropped.

use rug::Integer;

use super::buffer::Buffer;
use super::line::{Line, Radix, limbs, limbs_mut};
use super::vector_fn;

/// The greatest sum of multipliers that `weighted_sum` takes: 3·2^26 times it stays below 2^62.
pub const CAPACITY: i64 = 1 << 34;

/// Moves each raw limb's carry up one place, which leaves the limbs loose.
#[inline(always)]
pub fn loosen(radix: Radix, x: &mut [Line]) {
    let mut below = Line::ZERO;
    for line in x {
        let carry = radix.carry(*line);
        *line = radix.limb(*line) + carry.window::<7>(below);
        below = carry;
    }
}

/// Writes the raw `x` with tight limbs, keeping only the `top` lanes of the last line.
#[inline(always)]
pub fn tighten(radix: Radix, out: &mut [Line], x: &[Line], top: u8) {
    let (mut below, mut seen, mut last) = (Line::ZERO, Line::ZERO, Line::ZERO);
    for (out, line) in out.iter_mut().zip(x) {
        seen = seen | last;
        let carry = radix.carry(*line);
        last = radix.limb(*line) + carry.window::<7>(below);
        (*out, below) = (last, carry);
    }
    // A second carry needs a limb within 2^11 of wrapping, which is rare. The top limb's is dropped.
    let excess = Line::splat(!radix.mask());
    if seen.meets(excess) | (last.meets(excess) & top >> 1) != 0 {
        ripple(radix, limbs_mut(out));
        last = out[out.len() - 1];
    }
    out[out.len() - 1] = Line::ZERO.blend(top, radix.limb(last));
}

#[cold]
fn ripple(radix: Radix, limbs: &mut [u64]) {
    let mut carry = 0;
    for limb in limbs {
        let value = *limb as i64 + carry;
        (*limb, carry) = (value as u64 & radix.mask(), value >> radix.0);
    }
}

/// Σ c·x in `len` raw lines, from loose terms of `len` or `len − 1` lines.
#[inline(always)]
pub fn weighted_sum<T>(
    radix: Radix,
    terms: &[(i64, &T)],
    len: usize,
    lines: impl Fn(&T) -> &[Line],
) -> Buffer {
    let mut total = Buffer::stale(len);
    if terms.iter().map(|(c, _)| c.abs()).sum::<i64>() <= 256 {
        let (c, first) = (Line::splat(terms[0].0 as u64), lines(terms[0].1));
        for (total, &x) in total.iter_mut().zip(first) {
            *total = x * c;
        }
        if first.len() < len {
            total[first.len()] = Line::ZERO;
        }
        for &(c, x) in &terms[1..] {
            let c = Line::splat(c as u64);
            for (total, &x) in total.iter_mut().zip(lines(x)) {
                *total = *total + x * c;
            }
        }
        return total;
    }
    // Half limbs leave room for the multipliers.
    let (mut upper, half) = (Buffer::zeroed(len), Line::splat((1 << 26) - 1));
    total.fill(Line::ZERO);
    for &(c, x) in terms {
        let c = Line::splat(c as u64);
        for ((lower, upper), &x) in total.iter_mut().zip(upper.iter_mut()).zip(lines(x)) {
            (*lower, *upper) = (*lower + (x & half) * c, *upper + x.down::<26>() * c);
        }
    }
    let mut below = Line::ZERO;
    for (lower, upper) in total.iter_mut().zip(upper.iter()) {
        let carry = radix.carry(*lower) + upper.down_by(radix.0 - 26);
        *lower = radix.limb(*lower) + radix.limb(upper.up::<26>()) + carry.window::<7>(below);
        below = carry;
    }
    total
}

/// −1/n modulo 2^bits for an odd n, by Newton's method.
pub fn negated_inverse(n: &Integer, bits: u32) -> Integer {
    if bits <= 64 {
        let n = n.to_u64_wrapping();
        let inverse = (0..5).fold(n, |x, _| {
            x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)))
        });
        return Integer::from(inverse.wrapping_neg()).keep_bits(bits);
    }
    let x = negated_inverse(n, bits.div_ceil(2));
    ((Integer::from(n.keep_bits_ref(bits)) * &x + 2u32).keep_bits(bits) * x).keep_bits(bits)
}

/// The modulus as limbs. A *residue* is `len` tight lines with a value in [0, 2n).
pub struct Limbs {
    pub radix: Radix,
    pub n: Buffer,
    /// The lanes of the last line that a residue can use.
    pub top: u8,
    /// Quotients are estimated from the bits above this one.
    shift: u32,
    /// 2^shift / n.
    reciprocal: f64,
}

impl Limbs {
    /// For n of at least 17 bits. The lines have room for 4n.
    pub fn new(radix: Radix, n: &Integer) -> Self {
        let bits = n.significant_bits();
        let lanes = (bits + 1) / radix.0 % 8 + 1;
        let (mantissa, _) = n.to_f64_exp();
        Self {
            radix,
            n: Buffer::of(radix, n, radix.lines(bits + 2)),
            top: (0xff_u32 >> (8 - lanes)) as u8,
            shift: bits - 16,
            reciprocal: 1.0 / (mantissa * 65536.0),
        }
    }

    pub fn is_zero(&self, x: &[Line]) -> bool {
        limbs(x).iter().all(|&limb| limb == 0) || limbs(x).iter().eq(limbs(&self.n))
    }

    /// The residue of raw lines whose value is below 2^44·n in size. They reach a limb past n.
    #[inline(always)]
    pub fn settle(&self, x: &mut [Line]) -> Buffer {
        // The value over 2^shift fits an i64, so limbs above these three cannot change it. Those below
        // add under 2^11, which is n/16. So the remainder lies between 0.4n and 1.6n.
        let three = limbs(x)[(self.shift / self.radix.0) as usize..]
            .iter()
            .take(3)
            .rev();
        let head = three.fold(0i128, |head, &limb| {
            (head << self.radix.0).wrapping_add((limb as i64).into())
        });
        let q = (((head >> (self.shift % self.radix.0)) as i64) as f64 * self.reciprocal - 0.5)
            .floor() as i64;

        let (size, sign) = (Line::splat(q.unsigned_abs()), if q < 0 { 0xff } else { 0 });
        let mut below = Line::ZERO;
        for (x, &n) in x.iter_mut().zip(self.n.iter()) {
            let multiple = self.radix.high(n.window::<7>(below), size).add_low(n, size);
            (*x, below) = ((*x - multiple).blend(sign, *x + multiple), n);
        }
        let mut residue = Buffer::stale(self.n.len());
        tighten(self.radix, &mut residue, x, self.top);
        residue
    }
}

vector_fn! {
    pub fn settle(modulus: &Limbs, x: &mut [Line]) -> Buffer {
        modulus.settle(x)
    }
}
