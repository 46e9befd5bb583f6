//! Every kernel against plain GMP integers.

use rug::Integer;
use rug::integer::IsPrime;
use rug::ops::RemRounding;

use super::*;
use crate::algebra::random::Random;
use crate::{Backend, Evidence};

/// Every back end that this processor has.
pub fn backends() -> impl Iterator<Item = Backend> {
    let all = [Backend::Gmp, Backend::Avx2, Backend::Ifma];
    all.into_iter().filter(|&backend| require(backend).is_ok())
}

pub fn power_of_two(bits: u32) -> Integer {
    Integer::from(1) << bits
}

/// A random modulus of this size, and those whose limbs are nearly all ones or all zeros.
pub fn moduli(bits: u32, random: &mut Random) -> [Integer; 3] {
    let top = power_of_two(bits - 1);
    [
        (random.below(&top) + &top) | 1,
        power_of_two(bits) - 3,
        top + 3,
    ]
}

/// Tests every operation of the traits on a few plain values, and on the kernel's own `extremes`.
pub fn agrees_with_integers<M: Modular>(m: &M, extremes: Vec<M::Element>, random: &mut Random) {
    let n = m.n();
    let check = |x: &M::Element, expected: Integer| {
        let expected = expected.rem_euc(n);
        assert!(
            m.to_integer(x) == expected,
            "modulo {} bits",
            n.significant_bits()
        );
        assert_eq!(m.is_zero(x), expected == 0);
    };
    let plain = [Integer::ZERO, Integer::from(n - 1), random.below(n)];
    let values = plain.into_iter().map(|a| (m.constant(&a), a));
    let values: Vec<_> = values
        .chain(extremes.into_iter().map(|x| (x.clone(), m.to_integer(&x))))
        .collect();
    let (big, bigger) = (m.capacity().min(1 << 40) / 2, COMBINE_CAPACITY / 2);
    let pairs = values.iter().zip(values.iter().cycle().skip(1));
    let (mut operands, mut products) = (Vec::new(), Vec::new());
    for ((x, a), (y, b)) in pairs.chain(values.iter().zip(&values)) {
        let (ab, aa) = (Integer::from(a * b) % n, Integer::from(a * a) % n);
        check(&m.mul(x, y), ab.clone());
        check(&m.sqr(&m.sqr(x)), aa.clone().square());
        for (c, d) in [(1, -1), (bigger, bigger), (-bigger, -bigger), (-bigger, 3)] {
            check(&m.combine(&[(c, x), (d, y)]), a.clone() * c + b * d);
        }
        let (product, square) = (m.product(x, y), m.square(x));
        for (c, d) in [(1, -1), (-128, -128), (511, 513), (big, big), (-big, 3)] {
            let sum = m.sum(&[(c, &product), (d, &square)]);
            check(&m.reduce(sum), ab.clone() * c + &aa * d);
        }
        operands.push((x, Some(y)));
        products.push(ab);
    }
    let squares = values.iter().cycle().take(LANES);
    operands.splice(..0, squares.clone().map(|(x, _)| (x, None)));
    products.splice(..0, squares.map(|(_, a)| a.clone().square()));
    let each = m.mul_each(&operands);
    assert_eq!(each.len(), products.len());
    each.iter().zip(products).for_each(|(x, ab)| check(x, ab));
    let (x, a) = &values[values.len() - 1];
    for count in [127, 300] {
        let c = -COMBINE_CAPACITY / count;
        check(
            &m.combine(&vec![(c, x); count as usize]),
            a.clone() * c * count,
        );
    }
}

#[test]
fn gmp_meets_the_contract() {
    let mut random = Random::new(1);
    for n in [20, 64, 700]
        .into_iter()
        .flat_map(|bits| moduli(bits, &mut Random::new(2)))
    {
        agrees_with_integers(&Gmp::new(Setting::new(&n, None)), vec![], &mut random);
    }
}

#[test]
fn a_modulus_that_the_transform_declines_still_gets_a_kernel() {
    for (backend, bits) in backends().flat_map(|backend| [(backend, 16_384), (backend, 65_536)]) {
        let n = power_of_two(bits) - 1;
        dispatch!(Modulus::plain(backend, &n), m => assert_eq!(m.to_integer(&m.pow_small(2, &(bits + 3).into())), 8));
    }
}

#[test]
fn batches_of_any_size_agree_with_gmp() {
    let mut random = Random::new(3);
    for (count, bits) in [
        (0, 9),
        (1, 30),
        (3, 70),
        (11, 900),
        (9, 4_500),
        (200, 700),
        (5, 9_000),
    ] {
        let odd = |i: u32| random.below(&power_of_two(bits - i % 5)) * 2 + 3;
        let numbers: Vec<Integer> = (0..count).map(odd).collect();
        let exponent = &random.below(&power_of_two(90));
        let power = |(base, modulus)| SmallPower {
            base,
            exponent,
            modulus,
        };
        let powers: Vec<_> = (2..).zip(&numbers).map(power).collect();
        let value = |p: &SmallPower| Integer::from(p.base).pow_mod(exponent, p.modulus).unwrap();
        let large = random.below(&power_of_two(12_000))
            * product(&numbers[..count as usize / 2])
            * 15_015u32;
        for backend in backends() {
            assert!(
                small_powers(&powers, backend)
                    .into_iter()
                    .eq(powers.iter().map(value))
            );
            let shared = shared_factors(&large, &numbers, backend).into_iter();
            assert!(
                shared.eq(numbers.iter().map(|n| large.clone().gcd(n))),
                "{backend:?} {bits}"
            );
        }
    }
}

#[test]
fn each_lane_of_a_lanewise_ring_keeps_to_itself() {
    let mut random = Random::new(5);
    for (backend, bits) in backends().flat_map(|backend| [(backend, 1_000), (backend, 3_000)]) {
        let n = random.below(&power_of_two(bits)) | 1;
        let [a, b] = [(); 2].map(|()| Vec::from_iter((0..LANES).map(|_| random.below(&n))));
        let value =
            |(a, b): (&Integer, &Integer)| (a.clone().square() - a.clone() * b + 7u32).rem_euc(&n);
        let ours = dispatch!(Modulus::plain(backend, &n), m => {
            let r = Lanewise(m);
            let (a, b) = (r.import(&a), r.import(&b));
            let wide = r.sum(&[(1, &r.square(&a)), (-1, &r.product(&a, &b))]);
            r.export(&r.add(&r.reduce(wide), &r.constant(7)))
        });
        assert!(ours.into_iter().eq(a.iter().zip(&b).map(value)));
    }
}

#[test]
fn powers_agree_with_mpz_powm() {
    let mut random = Random::new(4);
    let sizes = [70, 500, 3_000, 14_000];
    for (backend, bits) in backends().flat_map(|backend| sizes.map(|bits| (backend, bits))) {
        let n = random.below(&power_of_two(bits)) * 30_030 + 1;
        let a = random.below(&n);
        for e in [
            0.into(),
            1.into(),
            power_of_two(200),
            random.below(&power_of_two(700)),
        ] {
            dispatch!(Modulus::plain(backend, &n), m => {
                let ours = power::sliding_window(m, &m.constant(&a), &e);
                assert!(m.to_integer(&ours) == a.clone().pow_mod(&e, &n).unwrap());
                for base in [2, 7, 1_000, u32::MAX] {
                    let ours = power::small_base(m, base, &e);
                    assert!(m.to_integer(&ours) == Integer::from(base).pow_mod(&e, &n).unwrap());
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
