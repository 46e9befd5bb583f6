//! Carries, small multiples and partial reduction, for numbers with consecutive limbs in
//! consecutive lanes.
//!
//! Limbs are *tight* if they fit their radix, *loose* if below three times the radix in size, and
//! *raw* if below 2^62 in size. A number is taken modulo the radix to the power of its number of
//! limbs, so a carry out of the top is dropped.

use rug::Integer;

use super::instruction_set::{InstructionSet, MAX_LANES, Vector};
use super::multiples::{MAX_TERMS, Multiples};
use super::radix::Radix;
use crate::arith::buffer::Buffer;

/// The greatest sum of multipliers that `weighted_sum` takes: 3·2^26 times it stays below 2^62.
pub const CAPACITY: i64 = 1 << 34;

/// Moves each raw limb's carry up one place, which leaves the limbs loose.
#[inline(always)]
pub fn loosen<I: InstructionSet>(isa: I, radix: Radix, x: &mut [I::Vector]) {
    let mut below = isa.zero();
    for vector in x {
        let carry = radix.carry(*vector);
        *vector = radix.limb(isa, *vector) + carry.lanes_up(1, below);
        below = carry;
    }
}

/// Makes a number's limbs tight, a vector at a time.
struct Carries<L> {
    below: L,
    /// The last vector, and the bitwise OR of those before it.
    last: L,
    seen: L,
}

impl<L: Vector> Carries<L> {
    #[inline(always)]
    fn new<I: InstructionSet<Vector = L>>(isa: I) -> Self {
        let [below, last, seen] = [isa.zero(); 3];
        Self { below, last, seen }
    }

    /// The next vector, from its raw limbs. It is almost always tight.
    #[inline(always)]
    fn next<I: InstructionSet<Vector = L>>(&mut self, isa: I, radix: Radix, raw: L) -> L {
        let carry = radix.carry(raw);
        let vector = radix.limb(isa, raw) + carry.lanes_up(1, self.below);
        (self.below, self.last, self.seen) = (carry, vector, self.seen | self.last);
        vector
    }

    /// Finishes any carries in the vectors that `next` gave, and keeps only the first `top` lanes
    /// of the last.
    #[inline(always)]
    fn finish<I: InstructionSet<Vector = L>>(
        mut self,
        isa: I,
        radix: Radix,
        out: &mut [L],
        top: usize,
    ) {
        // A second carry needs a limb within 2^12 of wrapping, which is rare. A carry out of the
        // top limb is dropped.
        let seen = self.seen | (self.last & isa.first_lanes(top - 1));
        if !(seen & isa.splat(!radix.mask())).is_zero() {
            ripple(radix, isa.words_mut(out));
            self.last = out[out.len() - 1];
        }
        out[out.len() - 1] = radix.limb(isa, self.last) & isa.first_lanes(top);
    }
}

/// Writes the raw `x` with tight limbs, keeping only the first `top` lanes of the last vector.
#[inline(always)]
pub fn tighten<I: InstructionSet>(
    isa: I,
    radix: Radix,
    out: &mut [I::Vector],
    x: &[I::Vector],
    top: usize,
) {
    let mut carries = Carries::new(isa);
    for (out, &raw) in out.iter_mut().zip(x) {
        *out = carries.next(isa, radix, raw);
    }
    carries.finish(isa, radix, out, top);
}

#[cold]
fn ripple(radix: Radix, limbs: &mut [u64]) {
    let mut carry = 0;
    for limb in limbs {
        let value = *limb as i64 + carry;
        (*limb, carry) = (value as u64 & radix.mask(), value >> radix.0);
    }
}

/// Σ c·x in loose limbs, from loose terms of one length.
#[inline(always)]
pub fn weighted_sum<I: InstructionSet>(isa: I, radix: Radix, terms: &[(i64, &Buffer)]) -> Buffer {
    let mut buffer = Buffer::recycled(terms[0].1.len());
    let total = isa.vectors_mut(&mut buffer);
    if terms.iter().map(|(c, _)| c.abs()).sum::<i64>() <= 1 << (60 - radix.0) {
        let c = isa.splat(terms[0].0 as u64);
        for (total, &x) in total.iter_mut().zip(isa.vectors(terms[0].1)) {
            *total = x * c;
        }
        for &(c, x) in &terms[1..] {
            let (pairs, multiplier) = (total.iter_mut().zip(isa.vectors(x)), isa.splat(c as u64));
            match c {
                1 => pairs.for_each(
                    #[inline(always)]
                    |(total, &x)| *total = *total + x,
                ),
                -1 => pairs.for_each(
                    #[inline(always)]
                    |(total, &x)| *total = *total - x,
                ),
                _ => {
                    for (total, &x) in pairs {
                        *total = *total + x * multiplier;
                    }
                }
            }
        }
        loosen(isa, radix, total);
        return buffer;
    }
    // Splitting each limb in half leaves room for the multipliers.
    let mut uppers = Buffer::zeroed(terms[0].1.len());
    let (upper, half) = (isa.vectors_mut(&mut uppers), isa.splat((1 << 26) - 1));
    total.fill(isa.zero());
    for &(c, x) in terms {
        let c = isa.splat(c as u64);
        for ((lower, upper), &x) in total.iter_mut().zip(upper.iter_mut()).zip(isa.vectors(x)) {
            (*lower, *upper) = (
                *lower + (x & half) * c,
                *upper + x.shift_right_signed(26) * c,
            );
        }
    }
    let mut below = isa.zero();
    for (lower, upper) in total.iter_mut().zip(upper.iter()) {
        let carry = radix.carry(*lower) + upper.shift_right_signed(radix.0 - 26);
        *lower = radix.limb(isa, *lower)
            + radix.limb(isa, upper.shift_left(26))
            + carry.lanes_up(1, below);
        below = carry;
    }
    buffer
}

/// A sum of terms c·x with tight limbs, which is to be reduced to a residue.
///
/// −x is the complement of x, plus 1. So no multiplier need be negative.
struct Sum<'a, I: InstructionSet, T> {
    isa: I,
    radix: Radix,
    terms: &'a [(i64, &'a T)],
    /// A last term, and raw vectors below 2^61 in size that are added too.
    last: (i64, &'a Buffer),
    raw: Option<&'a [I::Vector]>,
}

impl<I: Multiples, T: AsRef<Buffer>> Sum<'_, I, T> {
    #[inline(always)]
    fn write(&self, out: &mut [I::Vector], top: usize) {
        let isa = self.isa;
        let (mut total, mut ones) = (self.last.0.abs(), (-self.last.0).max(0));
        for &(c, _) in self.terms {
            (total, ones) = (total + c.abs(), ones + (-c).max(0));
        }
        let total = isa.splat(total as u64);
        let mut state = (isa.splat(ones as u64), Carries::new(isa));
        // Working on several vectors at a time hides the multiplier's latency, and shares each
        // term's set-up. The widest instruction set has the registers for eight.
        let mut done = 0;
        if I::WIDTH == MAX_LANES {
            self.write_all::<8>(out, &mut done, total, &mut state);
        }
        self.write_all::<4>(out, &mut done, total, &mut state);
        self.write_all::<2>(out, &mut done, total, &mut state);
        self.write_all::<1>(out, &mut done, total, &mut state);
        state.1.finish(isa, self.radix, out, top);
    }

    #[inline(always)]
    fn add<const N: usize>(&self, sums: &mut [[I::Vector; 2]; N], c: i64, x: &Buffer, at: usize) {
        let (isa, x) = (self.isa, &self.isa.vectors(x)[at..at + N]);
        let flip = isa.splat((c >> 63) as u64 & self.radix.mask());
        let c = isa.multiplier(isa.splat(c.unsigned_abs()));
        for i in 0..N {
            sums[i] = isa.add_multiple(sums[i], x[i] ^ flip, c);
        }
    }

    /// Writes as many more groups of N vectors as fit.
    #[inline(always)]
    fn write_all<const N: usize>(
        &self,
        out: &mut [I::Vector],
        at: &mut usize,
        total: I::Vector,
        (below, carries): &mut (I::Vector, Carries<I::Vector>),
    ) {
        while let Some(out) = out[*at..].first_chunk_mut::<N>() {
            let (isa, mut sums) = (self.isa, [self.isa.no_multiples(); N]);
            for &(c, x) in self.terms {
                self.add(&mut sums, c, x.as_ref(), *at);
            }
            self.add(&mut sums, self.last.0, self.last.1, *at);
            for i in 0..N {
                let [mut low, high] = isa.halves(self.radix, sums[i], total);
                if let Some(raw) = self.raw {
                    low = low + raw[*at + i];
                }
                out[i] = carries.next(isa, self.radix, low + high.lanes_up(1, *below));
                *below = high;
            }
            *at += N;
        }
    }
}

impl AsRef<Buffer> for Buffer {
    #[inline(always)]
    fn as_ref(&self) -> &Buffer {
        self
    }
}

/// The modulus as limbs. A *residue* has the same number of limbs, which are tight, and a value in
/// \[0, 2n).
pub struct ModulusLimbs {
    pub n: Buffer,
    /// The lanes of the last vector that a residue can use.
    pub top: usize,
    /// Quotients are estimated from the bits above this one.
    shift: u32,
    /// 2^shift / n.
    reciprocal: f64,
}

/// The bits of n above [`ModulusLimbs::shift`].
const LEADING_BITS: u32 = 18;
/// A multiplier magnifies the error in a term's leading bits, so this many more bits of it are
/// read.
const FINE_BITS: u32 = 44;
/// A shorter modulus has too few leading bits to estimate a quotient from.
pub const MIN_BITS: u32 = LEADING_BITS + FINE_BITS;

/// The value of the limbs from the one that holds `bit` upwards, divided by 2^bit. It must be known
/// to fit an `i64`, so that only the first three of those limbs can affect it.
#[inline(always)]
fn leading(radix: Radix, limbs: &[u64], bit: u32) -> i64 {
    let three = limbs[(bit / radix.0) as usize..].iter().take(3).rev();
    let leading = three.fold(0i128, |leading, &limb| {
        (leading << radix.0).wrapping_add((limb as i64).into())
    });
    (leading >> (bit % radix.0)) as i64
}

impl ModulusLimbs {
    /// For n of at least [`MIN_BITS`]. The vectors have room for 4n.
    pub fn new(radix: Radix, width: usize, n: &Integer) -> Self {
        let bits = n.significant_bits();
        let (mantissa, _) = n.to_f64_exp();
        Self {
            n: radix.split(n, radix.limbs(bits + 2, width)),
            top: ((bits + 1) / radix.0) as usize % width + 1,
            shift: bits - LEADING_BITS,
            reciprocal: 1.0 / (mantissa * f64::from(1 << LEADING_BITS)),
        }
    }

    pub fn is_zero(&self, x: &[u64]) -> bool {
        x.iter().all(|&limb| limb == 0) || x.iter().eq(self.n.iter())
    }

    /// The multiple of n that leaves between 0.3n and 1.7n of a value below 2^44·n in size, from its
    /// quotient by 2^shift to within 2^14, which is n/8. Rounding here adds under n/64.
    #[inline(always)]
    fn quotient(&self, leading: i64) -> i64 {
        (leading as f64 * self.reciprocal - 0.5).floor() as i64
    }

    /// Writes the residue of a raw number whose limbs are below 2^61 in size, and whose value is
    /// below 2^43·n in size. It must have one limb more than n.
    #[inline(always)]
    pub fn reduce_raw<I: Multiples>(
        &self,
        isa: I,
        radix: Radix,
        out: &mut [I::Vector],
        x: &[I::Vector],
    ) {
        // The limbs below the leading bits add under 2^12 to them.
        let q = self.quotient(leading(radix, isa.words(x), self.shift));
        let (terms, last, raw) = (&[][..], (-q, &self.n), Some(x));
        Sum::<I, Buffer> {
            isa,
            radix,
            terms,
            last,
            raw,
        }
        .write(out, self.top);
    }

    /// The residue of Σ c·x, for residues x. The multipliers total at most 2^42.
    #[inline(always)]
    pub fn combine<I: Multiples, T: AsRef<Buffer>>(
        &self,
        isa: I,
        radix: Radix,
        terms: &[(i64, &T)],
    ) -> Buffer {
        debug_assert!(terms.len() < MAX_TERMS);
        let (mut fine, bit) = (0, self.shift - FINE_BITS);
        let (first, skip) = ((bit / radix.0) as usize, bit % radix.0);
        for &(c, x) in terms {
            // A residue's leading part is below 2^63, so at least two limbs lie in it, and nothing
            // is shifted out.
            let limbs = &x.as_ref()[first..];
            let third = limbs
                .get(2)
                .map_or(0, |limb| limb.wrapping_shl(2 * radix.0 - skip));
            let leading = limbs[0] >> skip | limbs[1] << (radix.0 - skip) | third;
            fine += i128::from(c) * i128::from(leading as i64);
        }
        // The quotient is at most twice the multipliers' total, and 2 more.
        let last = (-self.quotient((fine >> FINE_BITS) as i64), &self.n);
        let (mut residue, raw) = (Buffer::recycled(self.n.len()), None);
        Sum {
            isa,
            radix,
            terms,
            last,
            raw,
        }
        .write(isa.vectors_mut(&mut residue), self.top);
        residue
    }
}

/// Σ c·x over any number of terms, from a `combine` that takes fewer than [`MAX_TERMS`].
#[inline]
pub fn in_parts<T>(terms: &[(i64, &T)], combine: &impl Fn(&[(i64, &T)]) -> T) -> T {
    if terms.len() < MAX_TERMS {
        return combine(terms);
    }
    let parts: Vec<_> = terms.chunks(MAX_TERMS - 1).map(combine).collect();
    in_parts(&Vec::from_iter(parts.iter().map(|x| (1, x))), combine)
}
