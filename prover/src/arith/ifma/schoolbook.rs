//! Montgomery arithmetic by quadratic products: plain ones on short numbers, and paired ones on long.
//!
//! Reduction is two half products, q = T·(−1/n) mod R and the top of q·n, so no limb waits for another.

use rug::Integer;
use rug::ops::RemRounding;

use super::buffer::Buffer;
use super::line::{FULL, Line, Radix, limbs, limbs_mut};
use super::linear::{CAPACITY, Limbs, loosen, negated_inverse, tighten, weighted_sum};
use super::{available, paired, products, vector_fn};
use crate::arith::{Modular, Ring, Setting};

/// A column of T + q·n gains up to 2^56.4 for each line, and must stay raw.
const MOST_LINES: usize = 48;
/// Pairing pays from the first of these lengths, or from the second if its shorter limbs take a line more.
const PAIRED_FROM: [usize; 2] = [8, 11];

/// An element is the residue of x·R, where R ≥ 4n is a whole number of lines. A wide is 2·lines + 1 loose lines.
pub struct Schoolbook {
    setting: Setting,
    modulus: Limbs,
    /// −1/n mod R.
    inverse: Buffer,
    /// The limbs of n in reverse order, and then the same moved down one place.
    reversed: Buffer,
    /// R² mod n.
    r_squared: Buffer,
    /// Where products are paired: the surplus of −1/n, and of n.
    surplus: Option<[Buffer; 2]>,
}

impl Schoolbook {
    pub fn new(setting: &Setting) -> Option<Self> {
        let (n, bits) = (&setting.n, setting.n.significant_bits() + 2);
        let longer = paired::RADIX.lines(bits) > FULL.lines(bits);
        let radix = if FULL.lines(bits) >= PAIRED_FROM[usize::from(longer)] {
            paired::RADIX
        } else {
            FULL
        };
        let lines = radix.lines(bits);
        if !available() || n.significant_bits() < 17 || lines > MOST_LINES {
            return None;
        }
        let r_bits = 8 * radix.0 * lines as u32;
        let inverse = Buffer::of(radix, &negated_inverse(n, r_bits), lines);
        let (modulus, mut reversed) = (Limbs::new(radix, n), Buffer::zeroed(2 * lines));
        for (skip, half) in limbs_mut(&mut reversed).chunks_mut(8 * lines).enumerate() {
            half.iter_mut()
                .zip(limbs(&modulus.n).iter().rev().skip(skip))
                .for_each(|(to, from)| *to = *from);
        }
        Some(Self {
            setting: setting.clone(),
            surplus: (radix != FULL).then(|| [surplus(&inverse), surplus(&modulus.n)]),
            r_squared: Buffer::of(radix, &((Integer::from(1) << (2 * r_bits)) % n), lines),
            modulus,
            inverse,
            reversed,
        })
    }

    /// Adds to `t` the multiple of n that clears its low half. Its high half is then the quotient by R.
    #[inline(always)]
    fn clear_low_half(&self, radix: Radix, t: &mut [Line], surplus: Option<&[Buffer; 2]>) {
        let len = self.inverse.len();
        let mut scratch = Buffer::stale(4 * len);
        let (tight, rest) = scratch.split_at_mut(len);
        let (q, sums) = rest.split_at_mut(len);
        tighten(radix, tight, t, 0xff);
        if let Some([surplus, _]) = surplus {
            paired::low_half(sums, tight, &self.inverse, surplus);
            paired::finish::<false>(q, sums);
        } else {
            q.fill(Line::ZERO);
            products::add_product(q, 0, tight, &self.inverse);
        }
        tighten(radix, tight, q, 0xff);
        // The low half becomes a multiple of R. Its top column alone is within 2^11 of showing which.
        let (mut low, mut high, mut spill) =
            (Line::ZERO.window::<7>(t[len - 1]), Line::ZERO, Line::ZERO);
        for ((&q, &n), &lower) in tight
            .iter()
            .zip(self.reversed.iter())
            .zip(&self.reversed[len..])
        {
            (low, high, spill) = (
                low.add_low(q, n),
                high.add_high(q, lower),
                spill.add_high(q, n),
            );
        }
        let round = |column: Line| (column.total() + (1 << (radix.0 - 1))) >> radix.0;
        let carry = if let Some([_, surplus]) = surplus {
            paired::high_half(sums, tight, &self.modulus.n, surplus);
            paired::finish::<true>(&mut t[len..], sums);
            round(low + high + high) + 2 * spill.total()
        } else {
            products::add_product(&mut t[..2 * len], len, tight, &self.modulus.n);
            round(low + high)
        };
        t[len] = t[len] + Line::ZERO.window::<7>(Line::splat(carry as u64));
    }
}

vector_fn! {
    fn surplus(b: &[Line]) -> Buffer {
        let mut sums = Buffer::stale(paired::surplus_lines(b.len()));
        paired::surplus(&mut sums, b);
        sums
    }

    /// a·b, or a² where `b` is `None`, in raw lines.
    fn raw_product(m: &Schoolbook, a: &[Line], b: Option<&[Line]>) -> Buffer {
        let mut t = Buffer::stale(2 * a.len() + 1);
        if m.surplus.is_some() {
            paired::product(&mut t, a, b);
            return t;
        }
        t.fill(Line::ZERO);
        match b {
            Some(b) => products::add_product(&mut t, 0, a, b),
            None => products::square(&mut t, a),
        }
        t
    }

    /// One product of residues needs no `quotient`, as (4n² + Rn)/R ≤ 2n.
    fn reduce(m: &Schoolbook, t: &mut [Line], quotient: bool) -> Buffer {
        match &m.surplus {
            Some(surplus) => m.clear_low_half(paired::RADIX, t, Some(surplus)),
            None => m.clear_low_half(FULL, t, None),
        }
        let (modulus, len) = (&m.modulus, m.inverse.len());
        if quotient {
            return modulus.settle(&mut t[len..]);
        }
        let mut residue = Buffer::stale(len);
        tighten(modulus.radix, &mut residue, &t[len..], modulus.top);
        residue
    }

    fn loose(m: &Limbs, t: Buffer) -> Buffer {
        let mut t = t;
        loosen(m.radix, &mut t);
        t
    }

    fn sum(m: &Limbs, terms: &[(i64, &Buffer)]) -> Buffer {
        loose(m, weighted_sum(m.radix, terms, terms[0].1.len(), |x| x))
    }

    fn combine(m: &Limbs, terms: &[(i64, &Buffer)]) -> Buffer {
        m.settle(&mut weighted_sum(m.radix, terms, m.n.len() + 1, |x| x))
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
        self.mul(
            &Buffer::of(self.modulus.radix, &value, self.inverse.len()),
            &self.r_squared,
        )
    }

    fn export(&self, a: &Buffer) -> Vec<Integer> {
        let mut t = Buffer::zeroed(2 * a.len() + 1);
        t[..a.len()].copy_from_slice(a);
        vec![
            self.modulus
                .radix
                .join(limbs(&reduce(self, &mut t, true)).iter().copied())
                % self.n(),
        ]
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
        loose(&self.modulus, raw_product(self, a, Some(b)))
    }

    fn square(&self, a: &Buffer) -> Buffer {
        loose(&self.modulus, raw_product(self, a, None))
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        sum(&self.modulus, terms)
    }

    fn reduce(&self, mut w: Buffer) -> Buffer {
        reduce(self, &mut w, true)
    }

    fn capacity(&self) -> i64 {
        CAPACITY
    }

    fn mul(&self, a: &Buffer, b: &Buffer) -> Buffer {
        reduce(self, &mut raw_product(self, a, Some(b)), false)
    }

    fn sqr(&self, a: &Buffer) -> Buffer {
        reduce(self, &mut raw_product(self, a, None), false)
    }
}

impl Modular for Schoolbook {
    fn karatsuba_from(&self) -> usize {
        if self.inverse.len() >= 5 { 2 } else { 4 }
    }
}
