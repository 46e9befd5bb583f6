//! The algebra against brute force and PARI/GP.

use std::io::Write;
use std::process::{Command, Stdio};

use rug::Integer;
use rug::ops::{Pow, RemRounding};

use super::curve::Curve;
use super::extension::Extension;
use super::galois::{Galois, presentation};
use super::quadratic::{Cornacchia, Quadratic, fundamental};
use super::random::Random;
use super::*;
use crate::Backend;
use crate::arith::{Gmp, Modulus, Ring, Setting, dispatch};

/// What PARI/GP prints for a script.
fn gp(script: String) -> String {
    let mut gp = Command::new("gp");
    let gp = gp
        .args(["-q", "-f", "-s", "256M"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = gp.spawn().expect("PARI/GP is installed");
    let mut input = child.stdin.take().unwrap();
    std::thread::spawn(move || writeln!(input, "{script}"));
    String::from_utf8(child.wait_with_output().unwrap().stdout)
        .unwrap()
        .trim()
        .to_owned()
}

fn gmp(n: &Integer) -> Gmp {
    Gmp::new(Setting::new(n, None))
}

fn prime(bits: u32, random: &mut Random) -> Integer {
    let top = Integer::from(1) << (bits - 1);
    (random.below(&top) + top).next_prime()
}

/// An element of prime norm, near 2^(2·bits)·|d|.
fn prime_element(d: i64, bits: u32, random: &mut Random) -> Quadratic {
    loop {
        let [x, v] = [0, 1].map(|_| random.below(&(Integer::from(2) << bits)) - (1 << bits));
        let pi = Quadratic {
            d,
            t: 2 * x + Integer::from(&v * d),
            v,
        };
        if pi.norm() > -d && pi.norm().is_probably_prime(25) != rug::integer::IsPrime::No {
            return pi;
        }
    }
}

fn discriminants(limit: i64) -> impl Iterator<Item = i64> {
    (3..=limit).map(|d| -d).filter(|&d| fundamental(d) == d)
}

#[test]
fn lehmer_steps_are_euclid_steps() {
    let mut random = Random::new(1);
    for bits in (40..2_000u32).step_by(7) {
        let a = random.below(&(Integer::from(1) << bits)) + 2u32;
        let b = random.below(&a) >> (bits % 5 * 20);
        let bound = a.clone().sqrt();
        let mut plain = (a.clone(), b.clone());
        while plain.1 > bound {
            plain = (plain.1.clone(), plain.0 % plain.1);
        }
        assert_eq!(euclid::remainders_around(a, b, &bound), plain);
    }
}

#[test]
fn square_roots_are_found_for_every_power_of_two_in_n_minus_one() {
    for twos in 1..40 {
        let candidates = (1u32..).map(|i| (Integer::from(2_000_001 + 2 * i) << twos) + 1u32);
        let n = candidates
            .into_iter()
            .find(|n| Integer::from(n - 1).next_prime() == *n)
            .unwrap();
        let power = |a: i64, e: &Integer| Integer::from(a).pow_mod(e, &n).unwrap();
        let unity = power(sqrt::non_residue(&n).into(), &Integer::from(&n >> twos));
        for a in (-20..20i64).filter(|&a| a != 0) {
            let root = sqrt::square_root(&gmp(&n), &a.into());
            assert_eq!(root.is_some(), Integer::from(a).legendre(&n) == 1);
            assert!(
                root.iter()
                    .all(|r| (r.clone().square() - a).is_divisible(&n))
            );
            let start = power(a.abs(), &sqrt::tonelli_exponent(&n));
            assert_eq!(sqrt::tonelli_shanks(&gmp(&n), a, &start, &unity), root);
        }
    }
}

#[test]
fn a_root_of_a_split_polynomial_is_one_of_its_roots() {
    let mut random = Random::new(2);
    for degree in (1..=12).chain([17, 37]).chain([3; 30]) {
        let n = prime(150, &mut random);
        let known: Vec<_> = (0..degree).map(|_| random.below(&n)).collect();
        let mut f = vec![Integer::from(1)];
        for r in &known {
            f.insert(0, Integer::ZERO);
            f = (0..f.len())
                .map(|i| f[i].clone() - r * f.get(i + 1).unwrap_or(&Integer::ZERO))
                .collect();
        }
        let f = polynomial::normalised(f, &n);
        assert!(known.contains(
            &dispatch!(Modulus::plain(Backend::Auto, &n), m => roots::root(m, f)).unwrap()
        ));
    }
}

#[test]
fn extension_products_agree_with_long_division() {
    let mut random = Random::new(3);
    for (k, bits) in (2..=17).flat_map(|k| [(k, 200), (k, 2_600)]) {
        let n = random.below(&(Integer::from(1) << bits)) | 1u32;
        for bound in [Integer::from(4), Integer::from(100_000), n.clone()] {
            let mut draw =
                |bound: &Integer| (0..k).map(|_| random.below(bound)).collect::<Vec<_>>();
            let (f, a, b) = (draw(&bound), draw(&n), draw(&n));
            let plain = |a: &[Integer], b: &[Integer]| {
                let mut product = vec![Integer::ZERO; 2 * k - 1];
                (0..k * k).for_each(|i| product[i / k + i % k] += &a[i / k] * &b[i % k]);
                let remainder =
                    polynomial::divide_monic(product, &[&f[..], &[1.into()]].concat()).1;
                remainder
                    .into_iter()
                    .map(|c| c.rem_euc(&n))
                    .collect::<Vec<_>>()
            };
            dispatch!(Modulus::plain(Backend::Auto, &n), m => {
                let ring = Extension::new(m, &f);
                let (x, y) = (ring.import(&a), ring.import(&b));
                assert!(ring.export(&ring.mul(&x, &y)) == plain(&a, &b), "k = {k}");
                assert!(ring.export(&ring.sqr(&x)) == plain(&a, &a), "k = {k}");
            });
        }
    }
}

#[test]
fn barretts_remainders_are_those_of_long_division() {
    let mut random = Random::new(1);
    for (k, bits) in [(17, 200), (18, 2_600), (31, 2_600), (61, 200), (61, 19_000)] {
        let n = random.below(&(Integer::from(1) << bits)) | 1u32;
        let [f, a, b] = [0; 3].map(|_| Vec::from_iter((0..k).map(|_| random.below(&n))));
        dispatch!(Modulus::plain(Backend::Auto, &n), m => {
            let barrett = Extension::with_barrett(m, &[&f[..], &[1.into()]].concat()).unwrap();
            assert!(barrett.capacity() >= 16);
            assert!(products(&barrett, &a, &b) == products(&Extension::new(m, &f), &a, &b), "k = {k}");
        });
    }
}

fn products(ring: &impl Ring, a: &[Integer], b: &[Integer]) -> [Vec<Integer>; 2] {
    let (a, b) = (ring.import(a), ring.import(b));
    [ring.mul(&a, &b), ring.sqr(&a)].map(|c| ring.export(&c))
}

#[test]
fn sigma_is_the_nth_power_and_squares_have_roots_in_every_degree() {
    let mut random = Random::new(4);
    for k in 2..=64 {
        let mut one_mod_k =
            std::iter::repeat_with(|| prime(70, &mut random)).filter(|n| n.mod_u(k) == 1);
        for n in [one_mod_k.next().unwrap(), prime(70, &mut random)] {
            let m = gmp(&n);
            let field = Galois::new(&m, &presentation(&m, k as usize).unwrap());
            let ring = &field.ring;
            let a = ring.import(&(0..k).map(|_| random.below(&n)).collect::<Vec<_>>());
            assert!(ring.equal(&field.sigma(&a), &ring.pow(&a, &n)), "k = {k}");
            assert!(ring.equal(&ring.mul(&a, &ring.invert(&a).unwrap()), &ring.constant(1)));
            if k <= 24 {
                let root = field.square_root(&ring.sqr(&a)).unwrap();
                assert!(ring.equal(&ring.sqr(&root), &ring.sqr(&a)), "k = {k}");
            }
        }
    }
}

#[test]
fn multiples_agree_with_pari_even_where_the_order_is_tiny() {
    let mut random = Random::new(5);
    let (mut script, mut ours) = (String::new(), Vec::new());
    for bits in [4, 5, 6, 9, 200].into_iter().cycle().take(100) {
        let n = prime(bits, &mut random);
        let [a, x, y] = [0, 1, 2].map(|_| random.below(&n));
        let b = y.clone().square() - (x.clone().square() + &a) * &x;
        if (a.clone().pow(3u32) * 4u32 + b.clone().square() * 27u32).is_divisible(&n) {
            continue;
        }
        let size = Integer::from(1) << (random.word() % 400) as u32;
        let scalar = random.below(&size) - (size >> 1u32);
        script += &format!("print(lift(ellmul(ellinit([{a},{b}],{n}),[{x},{y}],{scalar})))\n");
        dispatch!(Modulus::plain(Backend::Auto, &n), m => {
            let curve = Curve::new(m, &a);
            let multiple = curve.multiple(&curve.point(m.constant(x), &m.constant(y)), &scalar).unwrap();
            ours.push(format!("{:?}", multiple.map_or(vec![0.into()], |p| curve.coordinates(&p).concat())));
        });
    }
    assert_eq!(gp(script), ours.join("\n"));
}

#[test]
fn the_hecke_value_agrees_with_point_counts() {
    let mut random = Random::new(6);
    let (mut script, mut traces) = (String::new(), Vec::new());
    let wide = discriminants(10_000).skip(200).step_by(131);
    for d in discriminants(600)
        .chain([-3, -4, -7, -8, -11, -20, -24].repeat(12))
        .chain(wide)
    {
        for psi in prime_element(d, 18, &mut random).associates() {
            let n = psi.norm();
            let [a, b] = hecke::curve_with_frobenius(&gmp(&n), &psi).unwrap();
            script += &format!("print({d}, \" \", ellap(ellinit([{a},{b}],{n})))\n");
            traces.push(format!("{d} {}", psi.t));
        }
    }
    assert_eq!(gp(script).lines().collect::<Vec<_>>(), traces);
}

#[test]
fn webers_invariants_give_a_curve_of_the_right_order() {
    let mut random = Random::new(7);
    let (mut script, mut traces) = (String::new(), Vec::new());
    for d in discriminants(1_500)
        .skip(2)
        .chain(discriminants(100_000).step_by(1_009).skip(1))
    {
        let pi = prime_element(d, 16, &mut random);
        let n = pi.norm();
        let root = sqrt::square_root(&gmp(&n), &d.into()).unwrap();
        let solved = Cornacchia::new(&n).solve(d, root).unwrap();
        assert_eq!([&solved.t, &solved.v], [&pi.t.abs(), &pi.v.abs()]);
        let j = hecke::j_invariant(&gmp(&n), d).unwrap_or_else(|| panic!("no root for D = {d}"));
        script += &format!("print({d}, \" \", abs(ellap(ellinit(ellfromj(Mod({j},{n}))))))\n");
        traces.push(format!("{d} {}", solved.t));
    }
    assert_eq!(gp(script).lines().collect::<Vec<_>>(), traces);
}

/// The curve from Weber's invariant has one of the two orders that π gives it, by PARI's count.
fn curves_have_their_orders(discriminants: &[i64]) {
    let mut random = Random::new(8);
    for &d in discriminants {
        assert_eq!(fundamental(d), d);
        let pi = prime_element(d, 16, &mut random);
        let (n, t) = (pi.norm(), pi.t.abs());
        let j = hecke::j_invariant(&gmp(&n), d).unwrap_or_else(|| panic!("no root for D = {d}"));
        let trace = format!("print(abs(ellap(ellinit(ellfromj(Mod({j},{n}))))))");
        assert_eq!(gp(trace), t.to_string(), "D = {d}");
    }
}

#[test]
fn a_discriminant_beyond_three_hundred_million_gives_a_curve_of_the_right_order() {
    curves_have_their_orders(&[-541 * 626_887]);
}

#[test]
#[ignore = "takes some minutes"]
fn every_kind_of_large_discriminant_gives_a_curve_of_the_right_order() {
    curves_have_their_orders(&[
        -300_014_203,
        -300_020_043,
        -300_023_287,
        -300_003_652,
        -300_001_188,
        -300_006_568,
        -300_015_048,
        -300_014_548,
        -300_025_812,
        -300_027_928,
        -300_021_528,
    ]);
}

#[test]
fn cyclotomic_polynomials_agree_with_pari() {
    let ours: Vec<_> = (1..=64)
        .map(|k| format!("{:?}", polynomial::cyclotomic(k).0))
        .collect();
    assert_eq!(
        gp("for(k = 1, 64, print(Vecrev(polcyclo(k))))".into()),
        ours.join("\n")
    );
}
