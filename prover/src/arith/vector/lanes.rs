//! Several Montgomery computations at once, one in each lane, each with its own modulus.
//!
//! Vector i holds limb i of all the numbers, so no operation crosses lanes.

use rug::Integer;

use super::instruction_set::{InstructionSet, MAX_LANES, Timings, Vector, vectorised};
use super::multiples::Multiples;
use super::radix::{Radix, negated_inverse};
use crate::arith::buffer::Buffer;
use crate::arith::power::SmallPower;
use crate::arith::ring::Operands;
use crate::context::check_cancellation;

/// An instruction set's products, with one number in each lane. Operands have tight limbs (see
/// [`super::linear`]), and the same length of at least two limbs.
pub trait LaneProducts: Multiples {
    const LANE_RADIX: Radix;
    const TIMINGS: Timings;

    /// The form in which [`Self::clear_low_half`] takes the moduli. `inverse` gives the first limbs of
    /// each −1/n.
    fn prepare_moduli(self, n: &[Self::Vector], inverse: impl Fn(usize) -> Buffer) -> Buffer;
    /// Puts a·b, or a² where `b` is `None`, in the raw `t`, which is zero.
    fn lane_product(self, t: &mut [Self::Vector], a: &[Self::Vector], b: Option<&[Self::Vector]>);
    /// Montgomery reduction of the raw `t`. It adds a multiple of n below R·n that makes t
    /// divisible by R, and leaves the quotient, modulo R, in the upper half. It adds under 2^60 to
    /// a limb. The lower half is then meaningless.
    fn clear_low_half(self, t: &mut [Self::Vector], moduli: &[Self::Vector]);
}

/// Carry propagation, with one number in each lane.
///
/// Each limb waits for the one before, so the carry is held with a bias of 2^(63 − radix). That
/// makes every column positive, and leaves only one addition and one unsigned shift on the critical
/// path.
pub struct LaneCarry<I: InstructionSet> {
    isa: I,
    biased: I::Vector,
}

impl<I: LaneProducts> LaneCarry<I> {
    const BIAS: u64 = 1 << (63 - I::LANE_RADIX.0);

    #[inline(always)]
    pub fn new(isa: I) -> Self {
        let biased = isa.splat(Self::BIAS);
        Self { isa, biased }
    }

    /// The next tight limb, from a raw one.
    #[inline(always)]
    pub fn next(&mut self, raw: I::Vector) -> I::Vector {
        let column = raw + self.isa.splat((1 << 63) - Self::BIAS) + self.biased;
        self.biased = column.shift_right(I::LANE_RADIX.0);
        I::LANE_RADIX.limb(self.isa, column)
    }
}

/// What a reduction multiplies its result by.
#[derive(Clone, Copy)]
enum Scale<L> {
    One,
    /// 2 in the lanes that are all ones.
    Twice(L),
    By(L),
}

/// An odd modulus for each lane. Spare lanes repeat the first.
pub struct Moduli<I> {
    isa: I,
    limbs: usize,
    prepared: Buffer,
}

pub fn interleave<I: LaneProducts>(numbers: &[&Integer], limbs: usize) -> Buffer {
    let mut words = Buffer::recycled(I::WIDTH * limbs);
    for (i, word) in words.iter_mut().enumerate() {
        let number = numbers.get(i % I::WIDTH).unwrap_or(&numbers[0]);
        *word = I::LANE_RADIX.limb_of(number, i / I::WIDTH);
    }
    words
}

fn lane_value<I: LaneProducts>(x: &Buffer, lane: usize) -> Integer {
    I::LANE_RADIX.join(x[lane..].iter().step_by(I::WIDTH))
}

/// Puts a number in each lane of `out`.
#[inline(always)]
fn transpose_into_lanes<I: InstructionSet>(
    isa: I,
    out: &mut [I::Vector],
    numbers: &[&Buffer; MAX_LANES],
) {
    for (i, out) in out.chunks_exact_mut(I::WIDTH).enumerate() {
        let mut square = [isa.zero(); MAX_LANES];
        for lane in 0..I::WIDTH {
            square[lane] = isa.vectors(numbers[lane])[i];
        }
        Vector::transpose(&mut square);
        out.copy_from_slice(&square[..I::WIDTH]);
    }
}

impl<I: LaneProducts> Moduli<I> {
    /// R has at least `spare` bits more than the largest modulus.
    fn new(isa: I, numbers: &[&Integer], spare: u32) -> Self {
        let bits = numbers.iter().map(|n| n.significant_bits()).max();
        let limbs = I::LANE_RADIX.limbs(bits.unwrap_or(0) + spare, 1).max(2);
        Self::of_limbs(isa, numbers, limbs)
    }

    pub fn of_limbs(isa: I, numbers: &[&Integer], limbs: usize) -> Self {
        let inverse = |limbs: usize| {
            let bits = I::LANE_RADIX.0 * limbs as u32;
            let each = numbers.iter().map(|n| negated_inverse(n, bits));
            interleave::<I>(&Vec::from_iter(&each.collect::<Vec<_>>()), limbs)
        };
        let n = interleave::<I>(numbers, limbs);
        let prepared = vectorised!(isa, isa.prepare_moduli(isa.vectors(&n), inverse));
        Self {
            isa,
            limbs,
            prepared,
        }
    }

    /// Divides t by R, and moves the scaled quotient into x as tight limbs. Leaves t zero.
    #[inline(always)]
    fn reduce(&self, t: &mut [I::Vector], scale: Scale<I::Vector>, x: &mut [I::Vector]) {
        let (isa, radix) = (self.isa, I::LANE_RADIX);
        isa.clear_low_half(t, isa.vectors(&self.prepared));
        let (low, high) = t.split_at_mut(x.len());
        let (mut carry, mut scaled_carry, mut below) =
            (LaneCarry::new(isa), LaneCarry::new(isa), isa.zero());
        for ((x, low), high) in x.iter_mut().zip(low).zip(high) {
            // A column of a product and its reduction is below 2^61 in size, so it may be doubled.
            *x = carry.next(if let Scale::Twice(lanes) = scale {
                *high + (*high & lanes)
            } else {
                *high
            });
            if let Scale::By(factor) = scale {
                let product = isa.add_multiple(isa.no_multiples(), *x, isa.multiplier(factor));
                let [own, next] = isa.halves(radix, product, factor);
                (*x, below) = (scaled_carry.next(own + below), next);
            }
            (*low, *high) = (isa.zero(), isa.zero());
        }
    }

    /// For each entry of `bits`: squares x, then multiplies it by the base in those lanes. At the end,
    /// takes x out of Montgomery form.
    #[inline(always)]
    fn square_and_scale(&self, x: &mut [I::Vector], bases: &[u64; MAX_LANES], bits: &[u8]) {
        let isa = self.isa;
        let mut product = Buffer::zeroed(2 * x.len() * I::WIDTH);
        let t = isa.vectors_mut(&mut product);
        let (doubling, one) = (bases.iter().all(|&base| base == 2), isa.splat(1));
        let (lane_bits, less_one) = (
            isa.load(&[1, 2, 4, 8, 16, 32, 64, 128]),
            isa.load(bases) - one,
        );
        for &lanes in bits {
            check_cancellation();
            let chosen =
                (isa.zero() - (isa.splat(lanes.into()) & lane_bits)).shift_right_signed(63);
            isa.lane_product(t, x, None);
            if doubling {
                self.reduce(t, Scale::Twice(chosen), x);
            } else {
                self.reduce(t, Scale::By(one + (less_one & chosen)), x);
            }
        }
        t[..x.len()].copy_from_slice(x);
        self.reduce(t, Scale::One, x);
    }

    /// Writes, in tight limbs, `large` divided by some power of 2 modulo each modulus.
    #[inline(always)]
    fn divide_out(&self, large: &[u64], x: &mut [I::Vector]) {
        let isa = self.isa;
        let mut product = Buffer::zeroed(2 * x.len() * I::WIDTH);
        let t = isa.vectors_mut(&mut product);
        x.fill(isa.zero());
        // x stays at most n + 1, as (x + R − 1 + (R − 1)·n)/R < n + 2.
        for piece in large.chunks(x.len()) {
            check_cancellation();
            t[..x.len()].copy_from_slice(x);
            for (column, &limb) in t.iter_mut().zip(piece) {
                *column = *column + isa.splat(limb);
            }
            self.reduce(t, Scale::One, x);
        }
    }

    /// Appends the Montgomery product of each pair of residues. Operands and products have the
    /// usual layout, with consecutive limbs in consecutive lanes.
    pub fn multiply(&self, pairs: &[Operands<Buffer>], products: &mut Vec<Buffer>) {
        let (isa, limbs, first) = (self.isa, self.limbs, products.len());
        let pair = |lane: usize| pairs[lane.min(pairs.len() - 1)];
        let lefts = std::array::from_fn(|lane| pair(lane).0);
        let rights = std::array::from_fn(|lane| pair(lane).1.unwrap_or(pair(lane).0));
        let squares = pairs.iter().all(|(_, b)| b.is_none());
        products.extend(pairs.iter().map(|_| Buffer::recycled(limbs)));
        vectorised!(isa, {
            let mut scratch = isa.recycled(4 * limbs);
            let (t, operands) = isa.vectors_mut(&mut scratch).split_at_mut(2 * limbs);
            let (a, b) = operands.split_at_mut(limbs);
            transpose_into_lanes(isa, a, &lefts);
            if !squares {
                transpose_into_lanes(isa, b, &rights);
            }
            t.fill(isa.zero());
            isa.lane_product(t, a, (!squares).then_some(b));
            self.reduce(t, Scale::One, a);
            for (i, vectors) in a.chunks_exact(I::WIDTH).enumerate() {
                let mut square = [isa.zero(); MAX_LANES];
                square[..I::WIDTH].copy_from_slice(vectors);
                Vector::transpose(&mut square);
                for (product, vector) in products[first..].iter_mut().zip(square) {
                    isa.vectors_mut(product)[i] = vector;
                }
            }
        });
    }
}

/// One exponentiation in each lane, or in some of the lanes.
pub fn small_powers<I: LaneProducts>(isa: I, powers: &[SmallPower]) -> Vec<Integer> {
    let moduli: Vec<_> = powers.iter().map(|power| power.modulus).collect();
    let greatest = |of: fn(&SmallPower) -> u32| powers.iter().map(of).max().unwrap_or(0);
    // x stays below 2·base·n, so R ≥ 4·base²·n keeps each square's reduction below 2n.
    let base_bits = greatest(|power| 32 - power.base.leading_zeros());
    let lanes = Moduli::new(isa, &moduli, 2 * base_bits + 2);
    let length = greatest(|power| power.exponent.significant_bits()) as usize;
    let (mut bases, mut bits) = ([2; MAX_LANES], vec![0u8; length]);
    for (lane, power) in powers.iter().enumerate() {
        bases[lane] = power.base.into();
        let words = power.exponent.as_limbs();
        for (i, bit) in bits.iter_mut().rev().take(64 * words.len()).enumerate() {
            *bit |= ((words[i / 64] >> (i % 64)) as u8 & 1) << lane;
        }
    }
    let r = Integer::from(1) << (I::LANE_RADIX.0 * lanes.limbs as u32);
    let ones: Vec<_> = moduli.iter().map(|&n| Integer::from(&r % n)).collect();
    let mut x = interleave::<I>(&Vec::from_iter(&ones), lanes.limbs);
    vectorised!(
        isa,
        lanes.square_and_scale(isa.vectors_mut(&mut x), &bases, &bits)
    );
    let values = moduli.iter().enumerate();
    values
        .map(|(lane, &n)| lane_value::<I>(&x, lane) % n)
        .collect()
}

/// For each odd number, a value congruent to `large` divided by some power of 2.
pub fn scaled_remainders<I: LaneProducts>(
    isa: I,
    large: &Integer,
    numbers: &[Integer],
) -> Vec<Integer> {
    let radix = I::LANE_RADIX;
    let length = radix.limbs(large.significant_bits(), 1);
    let large: Vec<_> = (0..length).map(|i| radix.limb_of(large, i)).collect();
    let mut remainders = Vec::new();
    for set in numbers.chunks(I::WIDTH) {
        let lanes = Moduli::new(isa, &Vec::from_iter(set), 2);
        let mut x = isa.recycled(lanes.limbs);
        vectorised!(isa, lanes.divide_out(&large, isa.vectors_mut(&mut x)));
        remainders.extend((0..set.len()).map(|lane| lane_value::<I>(&x, lane)));
    }
    remainders
}
