//! Montgomery arithmetic by schoolbook products, with one operand across the lanes.
//!
//! Reduction is two half products, q = T·(−1/n) mod R and the top of q·n, so no limb waits for another.

use rug::Integer;
use rug::ops::RemRounding;

use super::buffer::Buffer;
use super::line::{LIMB, LINE_BITS, Line, join, limbs};
use super::linear::{CAPACITY, Limbs, loosen, tighten, weighted_sum};
use super::{available, vector_fn};
use crate::arith::{Modular, Ring, Setting};

/// A column of T + q·n sums 32 terms for each line, and must stay raw.
const MOST_LINES: usize = 32;

/// An element is the residue of x·R, where R = 2^(416·lines) ≥ 4n. A wide is 2·lines + 1 loose lines.
pub struct Schoolbook {
    setting: Setting,
    modulus: Limbs,
    /// −1/n mod R.
    inverse: Buffer,
    /// R² mod n.
    r_squared: Buffer,
}

impl Schoolbook {
    pub fn new(setting: &Setting) -> Option<Self> {
        let n = &setting.n;
        let lines = (n.significant_bits() + 2).div_ceil(LINE_BITS) as usize;
        if !available() || n.significant_bits() < 17 || lines > MOST_LINES {
            return None;
        }
        let r = Integer::from(1) << (LINE_BITS * lines as u32);
        let inverse = Integer::from(-n).invert(&r).ok()?;
        Some(Self {
            setting: setting.clone(),
            modulus: Limbs::new(n),
            inverse: Buffer::of(&inverse, lines),
            r_squared: Buffer::of(&(r.square() % n), lines),
        })
    }

    /// Adds to `t` the multiple of n that clears its low half, and returns its high half.
    #[inline(always)]
    fn divide_by_r<'t>(&self, t: &'t mut [Line]) -> &'t mut [Line] {
        let len = self.inverse.len();
        let mut scratch = Buffer::stale(2 * len);
        let (tight, q) = scratch.split_at_mut(len);
        tighten(tight, t, 0xff);
        q.fill(Line::ZERO);
        add_product(q, 0, tight, &self.inverse);
        tighten(tight, q, 0xff);
        add_product(&mut t[..2 * len], len - 1, tight, &self.modulus.n);
        // The low half is a multiple of R. Its top column is within 2^10 of showing which.
        let carry = (t[len - 1] + Line::splat(1 << (LIMB - 1))).carry();
        t[len] = t[len] + Line::ZERO.window::<7>(carry);
        &mut t[len..]
    }

    /// Reduces one product of residues, which needs no quotient: (4n² + Rn)/R ≤ 2n.
    #[inline(always)]
    fn reduce_product(&self, mut t: Buffer) -> Buffer {
        let mut residue = Buffer::stale(self.inverse.len());
        tighten(&mut residue, self.divide_by_r(&mut t), self.modulus.top);
        residue
    }
}

/// Entry s is `line` moved up s lanes, with lanes from `below` coming in.
#[inline(always)]
fn shifts(line: Line, below: Line) -> [Line; 9] {
    [
        line,
        line.window::<7>(below),
        line.window::<6>(below),
        line.window::<5>(below),
        line.window::<4>(below),
        line.window::<3>(below),
        line.window::<2>(below),
        line.window::<1>(below),
        below,
    ]
}

/// Adds to eight columns what the eight limbs of `a` give with the shifts `b`. Limb s of `a` meets
/// lane l only where l + `lead` > 2s, which in a square picks each pair of limbs once.
#[inline(always)]
fn block(columns: Line, a: &Line, b: &[Line; 9], lead: i32) -> Line {
    let lanes_above = |least: i32| (0xff_u32 << (least + 1).clamp(0, 8)) as u8;
    // Four chains hide the multiplier's latency.
    let (mut low, mut high) = ([Line::ZERO, Line::ZERO], [Line::ZERO, columns]);
    for s in 0..8 {
        let limb = Line::splat(a.lanes()[s]);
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

/// A `lead` at which every limb meets every lane.
const WHOLE: i32 = 16;

/// Adds lines `first..out.len()` of a·b to the same lines of `out`.
#[inline(always)]
fn add_product(out: &mut [Line], first: usize, a: &[Line], b: &[Line]) {
    let mut below = Line::ZERO;
    for m in 0..out.len().min(b.len() + 1) {
        let line = b.get(m).copied().unwrap_or(Line::ZERO);
        let b = shifts(line, below);
        let skip = first.saturating_sub(m);
        for (out, a) in out[m + skip..].iter_mut().zip(&a[skip..]) {
            *out = block(*out, a, &b, WHOLE);
        }
        below = line;
    }
}

#[inline(always)]
fn raw_product(a: &[Line], b: &[Line]) -> Buffer {
    let mut t = Buffer::zeroed(2 * a.len() + 1);
    add_product(&mut t, 0, a, b);
    t
}

#[inline(always)]
fn raw_square(a: &[Line]) -> Buffer {
    let mut t = Buffer::zeroed(2 * a.len() + 1);
    let mut below = Line::ZERO;
    for m in 0..=a.len() {
        let line = a.get(m).copied().unwrap_or(Line::ZERO);
        let b = shifts(line, below);
        if m > 0 {
            for (out, a) in t[m..].iter_mut().zip(&a[..m - 1]) {
                *out = block(*out, a, &b, WHOLE);
            }
            t[2 * m - 1] = block(t[2 * m - 1], &a[m - 1], &b, 8);
        }
        if m < a.len() {
            t[2 * m] = block(t[2 * m], &a[m], &b, 0);
        }
        below = line;
    }
    const FIRST: Line = Line::new([0, 8, 1, 9, 2, 10, 3, 11]);
    const SECOND: Line = Line::new([4, 12, 5, 13, 6, 14, 7, 15]);
    for (pair, &a) in t.chunks_exact_mut(2).zip(a) {
        let (low, high) = (Line::ZERO.add_low(a, a), Line::ZERO.add_high(a, a));
        pair[0] = pair[0] + pair[0] + low.pick(high, FIRST);
        pair[1] = pair[1] + pair[1] + low.pick(high, SECOND);
    }
    t
}

#[inline(always)]
fn loose(mut t: Buffer) -> Buffer {
    loosen(&mut t);
    t
}

vector_fn! {
    fn mul(m: &Schoolbook, a: &[Line], b: &[Line]) -> Buffer {
        m.reduce_product(raw_product(a, b))
    }

    fn sqr(m: &Schoolbook, a: &[Line]) -> Buffer {
        m.reduce_product(raw_square(a))
    }

    fn product(a: &[Line], b: &[Line]) -> Buffer {
        loose(raw_product(a, b))
    }

    fn square(a: &[Line]) -> Buffer {
        loose(raw_square(a))
    }

    fn sum(terms: &[(i64, &Buffer)]) -> Buffer {
        loose(weighted_sum(terms, terms[0].1.len(), |x| x))
    }

    fn combine(m: &Limbs, terms: &[(i64, &Buffer)]) -> Buffer {
        m.settle(&mut weighted_sum(terms, m.n.len() + 1, |x| x))
    }

    fn reduce(m: &Schoolbook, t: &mut [Line]) -> Buffer {
        m.modulus.settle(m.divide_by_r(t))
    }
}

impl Ring for Schoolbook {
    type Element = Buffer;
    type Wide = Buffer;

    fn setting(&self) -> &Setting {
        &self.setting
    }

    fn import(&self, coordinates: &[Integer]) -> Buffer {
        let value = coordinates
            .first()
            .cloned()
            .unwrap_or_default()
            .rem_euc(self.n());
        mul(
            self,
            &Buffer::of(&value, self.inverse.len()),
            &self.r_squared,
        )
    }

    fn export(&self, a: &Buffer) -> Vec<Integer> {
        let mut t = Buffer::zeroed(2 * a.len() + 1);
        t[..a.len()].copy_from_slice(a);
        vec![join(limbs(&reduce(self, &mut t)).iter().copied()) % self.n()]
    }

    fn is_zero(&self, a: &Buffer) -> bool {
        self.modulus.is_zero(a)
    }

    fn invert(&self, a: &Buffer) -> Option<Buffer> {
        Some(self.constant(self.lift(a).invert(self.n()).ok()?))
    }

    fn combine(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        combine(&self.modulus, terms)
    }

    fn product(&self, a: &Buffer, b: &Buffer) -> Buffer {
        product(a, b)
    }

    fn square(&self, a: &Buffer) -> Buffer {
        square(a)
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        sum(terms)
    }

    fn reduce(&self, mut w: Buffer) -> Buffer {
        reduce(self, &mut w)
    }

    fn capacity(&self) -> i64 {
        CAPACITY
    }

    fn mul(&self, a: &Buffer, b: &Buffer) -> Buffer {
        mul(self, a, b)
    }

    fn sqr(&self, a: &Buffer) -> Buffer {
        sqr(self, a)
    }
}

impl Modular for Schoolbook {
    fn karatsuba_from(&self) -> usize {
        if self.inverse.len() >= 5 { 2 } else { 4 }
    }
}
