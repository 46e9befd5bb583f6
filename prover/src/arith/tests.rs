//! Every kernel against plain GMP integers.

use rug::Integer;
use rug::integer::IsPrime;
use rug::ops::RemRounding;

use super::*;
use crate::Evidence;
use crate::algebra::random::Random;

/// Whether IFMA can be tested. If not, says so past the test harness's capture.
pub fn ifma_or_loud_skip() -> bool {
    use std::io::Write;
    let present = uses_ifma(Backend::Auto);
    if !present {
        let name = std::thread::current().name().unwrap_or("a test").to_owned();
        writeln!(
            std::io::stderr(),
            "\n*** SKIPPED: {name} needs AVX-512 IFMA ***"
        )
        .unwrap();
    }
    present
}

fn power_of_two(bits: u32) -> Integer {
    Integer::from(1) << bits
}

/// A random modulus of this size, and those whose limbs are nearly all ones or all zeros.
fn moduli(bits: u32, random: &mut Random) -> [Integer; 3] {
    let top = power_of_two(bits - 1);
    [
        (random.below(&top) + &top) | 1,
        power_of_two(bits) - 3,
        top + 3,
    ]
}

fn agrees_with_integers<M: Modular>(m: &M, random: &mut Random) {
    let n = m.n();
    let bits = n.significant_bits();
    let check = |x: &M::Element, expected: Integer| {
        let expected = expected.rem_euc(n);
        assert!(m.lift(x) == expected, "modulo {bits} bits");
        assert_eq!(m.is_zero(x), expected == 0);
    };
    let mut values = vec![
        Integer::ZERO,
        Integer::from(n - 1),
        random.below(n),
        power_of_two(bits - 1) - 1,
    ];
    // Values whose Montgomery forms are carry-heavy: 1 and −1 over the radix, for each kernel's radix.
    let radix = power_of_two((bits + 2).next_multiple_of(416))
        .invert(n)
        .unwrap();
    values.extend([Integer::from(n - &radix), radix]);
    let big = m.capacity().min(1 << 40) / 2 - 1;
    for (a, b) in values
        .iter()
        .zip(values.iter().cycle().skip(1))
        .chain(values.iter().zip(&values))
    {
        let (x, y) = (m.constant(a), m.constant(b));
        let (ab, aa) = (Integer::from(a * b), Integer::from(a * a));
        check(&m.mul(&x, &y), ab.clone());
        check(&m.sqr(&m.sqr(&x)), aa.clone().square());
        let (product, square) = (m.product(&x, &y), m.square(&x));
        for (c, d) in [(1, -1), (-128, -128), (255, 2), (big, big), (-big, 3)] {
            check(&m.combine(&[(c, &x), (d, &y)]), a.clone() * c + b * d);
            check(
                &m.reduce(m.sum(&[(c, &product), (d, &square)])),
                ab.clone() * c + &aa * d,
            );
        }
    }
}

#[test]
fn gmp_meets_the_contract() {
    let mut random = Random::new(1);
    for n in [20, 64, 700]
        .into_iter()
        .flat_map(|bits| moduli(bits, &mut Random::new(2)))
    {
        agrees_with_integers(&Gmp::new(Setting::new(&n, None)), &mut random);
    }
}

#[test]
fn the_schoolbook_kernel_is_right_at_every_limb_count() {
    if ifma_or_loud_skip() {
        #[cfg(ifma)]
        for limbs in 1..=353 {
            let mut random = Random::new(limbs.into());
            // The ends of a limb in each radix, where that radix may serve.
            let radices = [52, 51]
                .into_iter()
                .filter(|&radix| if radix == 52 { limbs <= 88 } else { limbs > 56 });
            for bits in radices.flat_map(|radix| [27, 2, 1, 0].map(|short| radix * limbs - short)) {
                for n in moduli(bits, &mut random) {
                    agrees_with_integers(
                        &ifma::Schoolbook::new(&Setting::new(&n, None)).unwrap(),
                        &mut random,
                    );
                }
            }
        }
    }
}

#[test]
fn the_transform_kernel_is_right_at_both_ends_of_every_length() {
    if ifma_or_loud_skip() {
        #[cfg(ifma)]
        for lines in (0..4)
            .flat_map(|b| (4..8).map(move |r| (8 * r) << b))
            .chain([1024])
        {
            let mut random = Random::new(lines.into());
            for bits in [416 * lines - 52, 416 * lines - 51] {
                for mut n in moduli(bits, &mut random) {
                    // Small factors would divide 2^k − 1, and the kernel would decline.
                    while (2..600).any(|d| n.is_divisible_u(d)) {
                        n += if n.get_bit(bits - 2) { -2 } else { 2 };
                    }
                    agrees_with_integers(
                        &ifma::Transform::new(&Setting::new(&n, None)).unwrap(),
                        &mut random,
                    );
                }
            }
        }
    }
}

#[test]
fn a_modulus_that_the_transform_declines_still_gets_a_back_end() {
    let n = power_of_two(16_384) - 1;
    dispatch!(Modulus::plain(Backend::Auto, &n), m => assert_eq!(m.lift(&m.pow_small(2, &16_387.into())), 8));
}

#[test]
fn eight_lanes_agree_with_gmp_at_every_limb_count() {
    if !ifma_or_loud_skip() {
        return;
    }
    let mut random = Random::new(3);
    for limbs in 1..=86 {
        let sizes = [52 * limbs - 6, 52 * limbs - 7, 52 * limbs - 30];
        let numbers: Vec<_> = sizes
            .iter()
            .flat_map(|&bits| moduli(bits, &mut random))
            .collect();
        let exponents: Vec<_> = (0..9).map(|i| random.below(&power_of_two(5 * i))).collect();
        for bases in [[2, 3, 2], [65_521, 1, u32::MAX]] {
            let powers = numbers
                .iter()
                .zip(&exponents)
                .zip(bases.into_iter().cycle());
            let powers: Vec<_> = powers
                .map(|((modulus, exponent), base)| SmallPower {
                    base,
                    exponent,
                    modulus,
                })
                .collect();
            assert!(
                small_powers(&powers, Backend::Ifma) == small_powers(&powers, Backend::Gmp),
                "{limbs}"
            );
        }
        let large: Integer = random.below(&power_of_two(12_000)) * &numbers[0] * 15_015;
        let expected: Vec<_> = numbers.iter().map(|n| large.clone().gcd(n)).collect();
        assert!(
            shared_factors(&large, &numbers, Backend::Ifma) == expected,
            "{limbs}"
        );
        assert!(
            shared_factors(&large, &numbers, Backend::Gmp) == expected,
            "{limbs}"
        );
    }
}

#[test]
fn powers_agree_with_mpz_powm() {
    let mut random = Random::new(4);
    for bits in [70, 500, 3_000, 14_000] {
        let n = random.below(&power_of_two(bits)) * 30_030 + 1;
        let a = random.below(&n);
        for e in [
            0.into(),
            1.into(),
            power_of_two(200),
            random.below(&power_of_two(700)),
        ] {
            dispatch!(Modulus::plain(Backend::Auto, &n), m => {
                let ours = power::sliding_window(m, &m.constant(&a), &e);
                assert!(m.lift(&ours) == a.clone().pow_mod(&e, &n).unwrap());
                for base in [2, 7, 1_000, u32::MAX] {
                    let ours = power::small_base(m, base, &e);
                    assert!(m.lift(&ours) == Integer::from(base).pow_mod(&e, &n).unwrap());
                }
            });
        }
    }
}

#[test]
fn bpsw_agrees_with_gmp() {
    let large = (0..3_000).map(|i| power_of_two(127) - 1_500 + i);
    for n in (-3..70_000).map(Integer::from).chain(large) {
        let prime = n > 1 && n.is_probably_prime(30) != IsPrime::No;
        assert_eq!(probable_prime(&n, Backend::Auto).is_ok(), prime, "{n}");
    }
}

#[test]
fn strong_pseudoprimes_to_base_two_fail_the_lucas_test() {
    for n in [
        power_of_two(67) - 1,
        power_of_two(128) + 1,
        3_825_123_056_546_413_051u64.into(),
    ] {
        assert!(
            matches!(
                probable_prime(&n, Backend::Auto),
                Err(Evidence::LucasWitness(_))
            ),
            "{n}"
        );
    }
}
