//! Compares every kernel of every instruction set with GMP, at every limb count, with limbs at
//! their extremes.
//!
//! Limbs are not negative, but Winograd's pairing multiplies their sums or differences. So the
//! extremes, of either sign, are the numbers whose limbs are each all zeros or all ones, in every
//! pattern of period 4.

use std::io::Write;

use rug::Integer;
use rug::ops::RemRounding;

use super::emulated::Emulated;
use super::instruction_set::{InstructionSet, vectorised};
use super::lanes::LaneProducts;
use super::multiples::{MAX_TERMS, Multiples};
use super::ntt::{Butterflies, Field, Ntt, PRIMES, invert_mod, mul_mod};
use super::radix::{Radix, negated_inverse};
use super::schoolbook::Products;
use super::*;
use crate::algebra::random::Random;
use crate::arith::buffer::Buffer;
use crate::arith::power::SmallPower;
use crate::arith::ring::{Modular, Setting};
use crate::arith::tests::{agrees_with_integers, moduli, power_of_two};

/// Runs `$body` on the emulated instruction set, for which `$size` is `$short`, and on each real
/// one.
macro_rules! on_each_instruction_set {
    ($isa:ident, $size:ident = $short:expr, $long:expr => $body:expr) => {{
        let ($isa, $size) = (Emulated, $short);
        $body;
        #[cfg(avx2)]
        if let (Some($isa), $size) = (or_loud_skip(avx2::Avx2::detect(), "AVX2"), $long) {
            $body;
        }
        #[cfg(ifma)]
        if let (Some($isa), $size) = (or_loud_skip(ifma::Ifma::detect(), "AVX-512 IFMA"), $long) {
            $body;
        }
    }};
}

/// Prints that an instruction set cannot be tested, bypassing the test harness's capture of output.
fn or_loud_skip<I>(isa: Option<I>, needs: &str) -> Option<I> {
    if isa.is_none() {
        let name = std::thread::current().name().unwrap_or("a test").to_owned();
        writeln!(std::io::stderr(), "\n*** SKIPPED on {needs}: {name} ***").unwrap();
    }
    isa
}

/// The number whose limb i is all ones if bit i mod 4 of `pattern` is set, and otherwise zero.
fn extreme(radix: Radix, limbs: usize, pattern: usize) -> Integer {
    let limbs = (0..limbs).map(|i| radix.mask() * (pattern >> (i % 4) & 1) as u64);
    radix.join(limbs.collect::<Vec<_>>().iter())
}

/// The 16 extremes, and a random number.
fn operands(radix: Radix, limbs: usize, random: &mut Random) -> Vec<Integer> {
    let extremes = (0..16).map(|pattern| extreme(radix, limbs, pattern));
    let bound = power_of_two(radix.0 * limbs as u32);
    extremes.chain([random.below(&bound)]).collect()
}

/// The value of raw limbs.
fn value<'a>(radix: Radix, limbs: impl Iterator<Item = &'a u64>) -> Integer {
    let mut carry = 0;
    let tight = Vec::from_iter(limbs.map(|&limb| {
        assert!((limb as i64).unsigned_abs() < 1 << 61, "a limb is not raw");
        let column = limb as i64 + carry;
        carry = column >> radix.0;
        column as u64 & radix.mask()
    }));
    radix.join(tight.iter()) + (Integer::from(carry) << (radix.0 as usize * tight.len()))
}

fn products_are_exact<P: Products>(products: P, max_limbs: usize) {
    let (isa, radix, width) = (products.isa(), P::RADIX, P::Isa::WIDTH);
    for limbs in (width..=max_limbs.min(P::MAX_LIMBS)).step_by(width) {
        let numbers = operands(radix, limbs, &mut Random::new(limbs as u64));
        let bits = radix.0 * limbs as u32;
        let (mut t, mut q) = (Buffer::recycled(2 * limbs + width), Buffer::recycled(limbs));
        let mut scratch = isa.recycled(P::scratch_vectors(limbs / width));
        let scratch = isa.vectors_mut(&mut scratch);
        for (i, b) in numbers.iter().enumerate() {
            let y = radix.split(b, limbs);
            let (y, prepared) = (
                isa.vectors(&y),
                vectorised!(isa, products.prepare(isa.vectors(&y))),
            );
            vectorised!(
                isa,
                products.product(isa.vectors_mut(&mut t), y, None, scratch)
            );
            assert!(value(radix, t.iter()) == b.clone().square(), "{limbs} {i}");
            // Short numbers are tested on every pair of patterns, and long ones on a few pairs that
            // vary.
            let stride = if limbs <= 24 { 1 } else { 5 };
            for a in numbers
                .iter()
                .skip((i + limbs / width) % stride)
                .step_by(stride)
            {
                let (x, ab) = (radix.split(a, limbs), Integer::from(a * b));
                let (x, prepared) = (isa.vectors(&x), isa.vectors(&prepared));
                vectorised!(
                    isa,
                    products.product(isa.vectors_mut(&mut t), x, Some(y), scratch)
                );
                assert!(value(radix, t.iter()) == ab, "{limbs} {i}");
                vectorised!(
                    isa,
                    products.low_half(isa.vectors_mut(&mut q), x, prepared, scratch)
                );
                assert!(
                    value(radix, q.iter()).is_congruent_2pow(&ab, bits),
                    "{limbs} {i}"
                );
                // Beside a·b again, which is as great as T can be.
                let complement = radix.split(&(ab.clone() * -2i32).keep_bits(bits), limbs);
                t.iter_mut()
                    .zip(complement.iter())
                    .for_each(|(t, c)| *t = t.wrapping_add(*c));
                let whole = value(radix, t.iter()) + ab;
                vectorised!(
                    isa,
                    products.add_high_half(isa.vectors_mut(&mut t), x, prepared, scratch)
                );
                assert!(
                    value(radix, t[limbs..].iter()) << bits == whole,
                    "{limbs} {i}"
                );
            }
        }
    }
}

#[test]
fn long_products_are_exact_at_every_length() {
    products_are_exact(doubles::PairedDoubles(Emulated), 20);
    #[cfg(avx2)]
    if let Some(isa) = or_loud_skip(avx2::Avx2::detect(), "AVX2") {
        products_are_exact(doubles::PairedDoubles(isa), usize::MAX);
    }
    #[cfg(ifma)]
    if let Some(isa) = or_loud_skip(ifma::Ifma::detect(), "AVX-512 IFMA") {
        products_are_exact(ifma::Plain(isa), usize::MAX);
        products_are_exact(ifma::Paired(isa), usize::MAX);
    }
}

fn lane_products_are_exact<I: LaneProducts>(isa: I, max_bits: u32) {
    let (radix, width) = (I::LANE_RADIX, I::WIDTH);
    let max_limbs = radix.limbs(max_bits.min(I::TIMINGS.lane_bits) + 66, 1);
    for limbs in 2..=max_limbs {
        let numbers = operands(radix, limbs, &mut Random::new(limbs as u64));
        let r = power_of_two(radix.0 * limbs as u32);
        let lane = |t: &[u64], lane: usize| value(radix, t[lane..].iter().step_by(width));
        let spread = |set: &[Integer], limbs| lanes::interleave::<I>(&Vec::from_iter(set), limbs);
        let set = |from: usize, step: usize| {
            Vec::from_iter((0..width).map(|l| numbers[(from + step * l) % 17].clone()))
        };
        for round in 0..if limbs <= 24 { 17 * 17 / width } else { 17 } {
            let (a, b) = (
                set(round, 1 + round / 17),
                set(round + limbs, 2 + round / 17),
            );
            let (x, y) = (spread(&a, limbs), spread(&b, limbs));
            let mut t = Buffer::zeroed(2 * limbs * width);
            vectorised!(
                isa,
                isa.lane_product(isa.vectors_mut(&mut t), isa.vectors(&x), None)
            );
            assert!(
                (0..width).all(|l| lane(&t, l) == a[l].clone().square()),
                "{limbs}"
            );
            t.fill(0);
            vectorised!(
                isa,
                isa.lane_product(
                    isa.vectors_mut(&mut t),
                    isa.vectors(&x),
                    Some(isa.vectors(&y))
                )
            );
            assert!(
                (0..width).all(|l| lane(&t, l) == a[l].clone() * &b[l]),
                "{limbs}"
            );

            // T is such that the multiplier of n is the extreme `a`.
            let n = Vec::from_iter(b.iter().map(|b| b.clone() | 1u32));
            let multiples = Vec::from_iter(a.iter().zip(&n).map(|(a, n)| Integer::from(a * n)));
            let low = Vec::from_iter(multiples.iter().map(|qn| Integer::from(-qn).rem_euc(&r)));
            let inverse = |limbs: usize| {
                let each = n.iter().map(|n| negated_inverse(n, radix.0 * limbs as u32));
                spread(&each.collect::<Vec<_>>(), limbs)
            };
            let prepared = vectorised!(
                isa,
                isa.prepare_moduli(isa.vectors(&spread(&n, limbs)), inverse)
            );
            let mut t = spread(&low, 2 * limbs);
            vectorised!(
                isa,
                isa.clear_low_half(isa.vectors_mut(&mut t), isa.vectors(&prepared))
            );
            let exact = |l: usize| {
                lane(&t[limbs * width..], l).rem_euc(&r) * &r == low[l].clone() + &multiples[l]
            };
            assert!((0..width).all(exact), "{limbs}");
        }
    }
}

#[test]
fn products_in_lanes_are_exact_at_every_length() {
    on_each_instruction_set!(isa, bits = 700, u32::MAX => lane_products_are_exact(isa, bits));
}

fn multiples_are_exact<I: Multiples>(isa: I) {
    let most = ((1 << 44) - (1 << 20)) / MAX_TERMS as u64;
    // Odd multiples of 2^44 have the greatest rounding errors.
    for (limb, c) in [
        ((1 << 52) - 1, most),
        (0, most),
        (1 << 44, 1),
        (1 << 44, 3),
        (1, most - 1),
    ] {
        for radix in [50, 51, 52].map(Radix) {
            let halves = vectorised!(isa, {
                let add =
                    |sum, _| isa.add_multiple(sum, isa.splat(limb), isa.multiplier(isa.splat(c)));
                let sum = (0..MAX_TERMS).fold(isa.no_multiples(), add);
                isa.halves(radix, sum, isa.splat(c * MAX_TERMS as u64))
            });
            let sum = value(radix, isa.words(&halves).iter().step_by(I::WIDTH));
            assert_eq!(sum, Integer::from(limb) * c * MAX_TERMS);
        }
    }
}

#[test]
fn the_greatest_sums_of_small_multiples_are_exact() {
    on_each_instruction_set!(isa, _size = (), () => multiples_are_exact(isa));
}

/// Residues of n with extreme limbs in this radix.
fn extreme_residues(radix: Radix, n: &Integer, transpose_into_lanes: usize) -> [Integer; 3] {
    let (bits, limbs) = (n.significant_bits(), radix.limbs(n.significant_bits(), 1));
    let [full, other] = [15, transpose_into_lanes % 15]
        .map(|pattern| extreme(radix, limbs, pattern).keep_bits(bits));
    [Integer::from(n << 1) - 1, other, full]
}

#[test]
fn the_schoolbook_kernel_meets_the_contract_at_every_limb_count() {
    on_each_instruction_set!(isa, most = 10, 480 => for limbs in 2..=most {
        let mut random = Random::new(limbs.into());
        // The limb boundaries in each radix that may be used at this size.
        let radices: &[u32] = match (isa.width(), limbs) {
            (4, _) => &[50],
            (_, ..=56) => &[52],
            (_, ..=88) => &[52, 51],
            (_, ..=384) => &[51],
            _ => &[],
        };
        for &radix in radices {
            let shorts = if limbs < 100 { &[27, 2, 1][..] } else { &[2][..] };
            for (i, short) in shorts.iter().enumerate() {
                let three = moduli(radix * limbs - short, &mut random);
                let n = &three[(i + limbs as usize) % 3];
                let m = isa.schoolbook(&Setting::new(n, None)).unwrap();
                let extremes = extreme_residues(Radix(radix), n, limbs as usize);
                agrees_with_integers(&m, extremes.iter().map(|x| m.scaled(x)).collect(), &mut random);
            }
        }
    });
}

fn transform_meets_the_contract<I: Butterflies>(isa: I, max_limbs: usize) {
    let (radix, least) = (I::TRANSFORM_RADIX, I::WIDTH * I::WIDTH);
    let lengths = (0..12).flat_map(|b| (4..8).map(move |r| (least * r) << b));
    for limbs in lengths.filter(|&limbs| limbs <= max_limbs) {
        let mut random = Random::new(limbs as u64);
        // The longest modulus of this length, and the shortest of the next.
        for (i, bits) in [52, 51]
            .map(|spare| radix.0 * limbs as u32 - spare)
            .into_iter()
            .enumerate()
        {
            let mut n = moduli(bits, &mut random)[(i + 1) % 2].clone();
            // Small factors would divide 2^k − 1, and the kernel would refuse the modulus.
            while (2..600).any(|d| n.is_divisible_u(d)) {
                n -= 2;
            }
            let m = Transform::new(isa, &Setting::new(&n, None)).unwrap();
            let extremes = extreme_residues(radix, &n, limbs / least + i);
            agrees_with_integers(
                &m,
                extremes.iter().map(|x| m.scaled(x)).collect(),
                &mut random,
            );
        }
    }
}

#[test]
fn the_transform_kernel_meets_the_contract_at_both_ends_of_every_length() {
    on_each_instruction_set!(isa, most = 128, 4_096 => transform_meets_the_contract(isa, most));
}

fn long_transform_is_undone<I: Butterflies>(isa: I, levels: u32) {
    let (p, radix, leaves) = (PRIMES[2], I::TRANSFORM_RADIX, 1 << levels);
    let (ntt, field) = (
        Ntt::new(isa, p, 4, leaves / I::WIDTH / I::WIDTH),
        isa.field(p),
    );
    let limb = |i: usize| radix.mask() + (1 << 12) - (i * i % 1_000) as u64;
    let mut buffer = Buffer::recycled(4 * leaves);
    buffer
        .iter_mut()
        .enumerate()
        .for_each(|(i, word)| *word = limb(i));
    let x = isa.vectors_mut(&mut buffer);
    x.iter_mut().for_each(|x| *x = field.value(*x));
    ntt.forward(x, 1);
    ntt.inverse(x, 1);
    // Values can be read out only by recombination. With the other two zero, it gives a multiple of
    // P/p.
    let scale = isa.splat_factor(I::factor(invert_mod(leaves as u64, p), p));
    let cofactor = mul_mod(PRIMES[0], PRIMES[1], p);
    for (i, &x) in x.iter().enumerate() {
        let limbs = isa.recombine([isa.zero(), isa.zero(), field.times(x, scale)]);
        let first = value(radix, isa.words(&limbs).iter().step_by(I::WIDTH));
        assert_eq!(
            first.rem_euc(p),
            mul_mod(limb(i * I::WIDTH), cofactor, p),
            "{levels}"
        );
    }
}

/// Longer than any that the tests of whole products reach, and with the greatest inputs allowed.
#[test]
fn a_transform_of_more_than_fourteen_levels_is_undone() {
    on_each_instruction_set!(isa, levels = 6..7, 14..18 => levels.for_each(|levels| long_transform_is_undone(isa, levels)));
}

#[test]
fn the_lane_drivers_agree_with_gmp_at_every_limb_count() {
    on_each_instruction_set!(isa, most = 500, u32::MAX => for bits in (50..=most.min(isa.timings().lane_bits)).step_by(47) {
        let mut random = Random::new(bits.into());
        let numbers: Vec<_> = [bits, bits - 1, bits - 24].iter().flat_map(|&bits| moduli(bits, &mut random)).collect();
        let exponents: Vec<_> = (0..9).map(|i| random.below(&power_of_two(20 - 2 * i))).collect();
        for bases in [[2, 3, 2], [65_521, 1, u32::MAX]] {
            let powers = numbers.iter().zip(&exponents).zip(bases.into_iter().cycle());
            let powers: Vec<_> = powers.map(|((modulus, exponent), base)| SmallPower { base, exponent, modulus }).collect();
            let expected = |p: &SmallPower| Integer::from(p.base).pow_mod(p.exponent, p.modulus).unwrap();
            let ours = powers.chunks(isa.width()).flat_map(|set| isa.small_powers(set));
            assert!(ours.eq(powers.iter().map(expected)), "{bits}");
        }
        let large: Integer = (power_of_two(3 * bits) - 1) * &numbers[0] * 15_015;
        let ours = isa.scaled_remainders(&large, &numbers).into_iter().zip(&numbers);
        assert!(ours.map(|(r, n)| r.gcd(n)).eq(numbers.iter().map(|n| large.clone().gcd(n))), "{bits}");
    });
}
