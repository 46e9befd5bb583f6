//! Compares the kernel with GMP: at the size limit of each transform length, past it, and with
//! injected faults.

use rug::Integer;
use rug::ops::{Pow, RemRounding};

use super::faults::with_faults;
use super::fft::lengths;
use super::kernel::Floating;
use super::layout::DigitLayout;
use super::mclaughlin::McLaughlin;
use super::simd_level::SimdLevel;
use super::weighted::{Digits, SAFE_ROUND_OFF};
use super::{cells, general, special};
use crate::Backend;
use crate::algebra::random::Random;
use crate::arith::buffer::Buffer;
use crate::arith::lattice::{Lattice, Pair};
use crate::arith::tests::{agrees_with_integers, power_of_two};
use crate::arith::{Modular, Modulus, Ring, Setting, SpecialForm, lucas_test, strong_test};

/// D or 0 for Z, the coordinates of γ, ι and b, and the divisor.
type Family = (i32, [(i32, i32); 3], u32);

const J: Family = (-7, [(1, -1), (0, 1), (1, 0)], 1);
const PROTH: Family = (0, [(3, 0), (2, 0), (1, 0)], 1);
const MERSENNE: Family = (0, [(1, 0), (2, 0), (-1, 0)], 1);
const OTHERS: [Family; 13] = [
    (-15, [(-1, 1), (0, 1), (1, 0)], 1),
    (-4, [(8, 0), (2, 1), (1, 0)], 1),
    (-4, [(1, 0), (1, 1), (-1, 0)], 1),
    (-3, [(2, 0), (2, 1), (0, 1)], 1),
    (-11, [(998, 0), (0, 1), (-1, 0)], 1),
    (-68, [(6, 0), (2, 3), (1, 0)], 1),
    (-8, [(2, 1), (1, 1), (3, 2)], 1),
    (-163, [(2, 0), (0, 1), (1, 0)], 1),
    (0, [(1, 0), (10, 0), (-1, 0)], 9),
    (0, [(1, 0), (2, 0), (1, 0)], 3),
    (0, [(123_457, 0), (2, 0), (-1, 0)], 1),
    (0, [(1, 0), (2, 0), (235, 0)], 1),
    (0, [(4, 0), (157, 0), (1, 0)], 1),
];

fn simd_levels() -> Vec<SimdLevel> {
    let best = SimdLevel::of(Backend::Auto).filter(|simd| !matches!(simd, SimdLevel::Portable));
    best.into_iter().chain([SimdLevel::Portable]).collect()
}

fn form((d, parts, divisor): Family, exponent: u32) -> SpecialForm {
    let [gamma, iota, offset] = parts.map(|(u, v)| Pair::new(u, v));
    SpecialForm {
        lattice: match d {
            0 => Lattice::RATIONAL,
            _ => Lattice::quadratic(d),
        },
        gamma,
        iota,
        exponent,
        offset,
        divisor,
    }
}

/// The greatest number for which `fits` holds, as it does for all below.
fn greatest(fits: impl Fn(u32) -> bool) -> u32 {
    (0..26)
        .rev()
        .fold(0, |x, i| if fits(x + (1 << i)) { x + (1 << i) } else { x })
}

/// The layouts of this length for the family's moduli, from this exponent down.
fn layouts_down_from(
    family: Family,
    exponent: u32,
    cells: usize,
) -> impl Iterator<Item = DigitLayout> {
    let exponents = (exponent / 10 * 9..=exponent).rev();
    exponents.filter_map(move |exponent| DigitLayout::new(&form(family, exponent), cells))
}

/// `None` if the form gives no modulus that the kernel takes.
fn kernel(simd: SimdLevel, layout: DigitLayout) -> Option<Floating> {
    let form = &layout.form;
    let n = match form.lattice.is_rational() {
        true => form.alpha().u,
        false => form.lattice.norm_of(&form.alpha()),
    };
    let (n, rest) = n.div_rem(form.divisor.into());
    let n = Some(n).filter(|n| n.is_odd() && rest == 0)?;
    Floating::special(simd, Setting::new(&n, None), layout)
}

fn longest_exponent(family: Family, cells: usize) -> u32 {
    let form = |exponent| form(family, exponent);
    let bits = form(1).lattice.size(&form(1).iota).log2() / if family.0 == 0 { 8.0 } else { 4.0 };
    // A length has no layout if the digits are too small or too large. This exponent lies between.
    let middle = (22.0 * cells as f64 / bits) as u32;
    greatest(|exponent| {
        DigitLayout::new(&form(exponent), cells)
            .map_or(exponent < middle, |layout| layout.is_safe())
    })
}

/// The kernel for the longest modulus that this length takes.
fn fullest(simd: SimdLevel, family: Family, cells: usize) -> Floating {
    layouts_down_from(family, longest_exponent(family, cells), cells)
        .filter(DigitLayout::is_safe)
        .find_map(|layout| kernel(simd, layout))
        .unwrap_or_else(|| panic!("{family:?} has no modulus for {cells} cells"))
}

fn fullest_general(simd: SimdLevel, cells: usize, random: &mut Random) -> Floating {
    let bits = greatest(|bits| McLaughlin::layout(bits).is_none_or(|layout| layout.cells <= cells));
    let mut moduli =
        std::iter::repeat_with(|| random.below(&power_of_two(bits - 1)) + power_of_two(bits - 1));
    let kernels = moduli
        .by_ref()
        .filter_map(|n| Floating::general(simd, Setting::new(&(n | 1), None)));
    kernels
        .take(50)
        .find(|m| m.weighted.layout.cells == cells)
        .expect("most n are prime to R")
}

/// Elements whose digits are at the extremes of their range, with signs that are random or have
/// period 1, 2 or 3.
fn extremes(m: &Floating, random: &mut Random) -> Vec<Digits> {
    patterns(m, 0.4999, random)
}

/// The same, with each coordinate this share of its base.
fn patterns(m: &Floating, share: f64, random: &mut Random) -> Vec<Digits> {
    let layout = &m.weighted.layout;
    let (form, lattice) = (&layout.form, layout.form.lattice);
    let bases = [0, 1].map(|wide| lattice.power(&form.iota, layout.width() + wide));
    let corner = |base: &Pair, sign: i32| {
        let x = lattice.times(
            base,
            &Pair::new(sign, if lattice.is_rational() { 0 } else { sign }),
        );
        [x.u, x.v].map(|c| (c.to_f64() * share).trunc())
    };
    let corners = bases
        .each_ref()
        .map(|base| [1, -1].map(|sign| corner(base, sign)));
    // A general modulus leaves the last digits empty.
    let used = |j: &usize| m.is_special() || layout.place(j + 1) < m.n().significant_bits();
    let element = |period: usize| {
        let mut buffer = Buffer::recycled(8 * layout.cells);
        buffer.fill(0);
        let digits = layout.are_wide().enumerate().take(layout.digits() - 1);
        for (j, wide) in digits.filter(|(j, _)| used(j)) {
            let negative = if period == 0 {
                random.word() % 2 == 1
            } else {
                j % period == 1
            };
            let digit = corners[usize::from(wide)][usize::from(negative)];
            cells::store(buffer.cells_mut(), lattice.is_rational(), j, digit);
        }
        buffer.into()
    };
    [0, 1, 2, 3].map(element).into()
}

/// Squares of a random element, and the extremes' squares and products.
fn multiplies_as_gmp_does(m: &Floating, random: &mut Random) {
    let (n, a) = (m.n(), random.below(m.n()));
    let context = format!(
        "{:?} in {} cells",
        m.weighted.layout.form, m.weighted.layout.cells
    );
    let fourth = m.sqr_alone(&m.sqr(&m.constant(&a)));
    assert!(
        m.to_integer(&fourth) == a.pow_mod(&4.into(), n).unwrap(),
        "{context}"
    );
    let elements = Vec::from_iter(
        extremes(m, random)
            .into_iter()
            .map(|x| (m.to_integer(&x), x)),
    );
    for (i, j) in [(0, 0), (1, 1), (2, 2), (3, 1)] {
        let ((a, x), (b, y)) = (&elements[i], &elements[j]);
        assert!(
            m.to_integer(&m.mul(x, y)) == Integer::from(a * b).rem_euc(n),
            "{context}: {i} by {j}"
        );
        assert!(
            i != j || m.equal(&m.sqr_alone(x), &m.sqr(x)),
            "{context}: {i} squared"
        );
    }
}

fn at_each_length(most: usize, kernel: impl Fn(SimdLevel, usize, &mut Random) -> Floating) {
    let mut random = Random::new(1);
    for (i, simd) in simd_levels().into_iter().enumerate() {
        // The instruction sets share all their code except the vector types, so one is tested in
        // full.
        let most = if i == 0 { most } else { 640 };
        for cells in lengths()
            .skip_while(|&cells| cells < 16)
            .take_while(|&cells| cells <= most)
        {
            let m = kernel(simd, cells, &mut random);
            multiplies_as_gmp_does(&m, &mut random);
        }
    }
}

/// Enough for 1,000,000 bits.
const MAX_CELLS: usize = 7_168;

#[test]
fn a_norm_is_right_at_the_longest_number_of_each_length() {
    at_each_length(MAX_CELLS, |simd, cells, _| fullest(simd, J, cells));
}

#[test]
fn k_times_a_power_plus_c_is_right_at_the_longest_number_of_each_length() {
    for family in [PROTH, MERSENNE] {
        at_each_length(MAX_CELLS, |simd, cells, _| fullest(simd, family, cells));
    }
}

#[test]
fn a_general_modulus_is_right_at_the_longest_number_of_each_length() {
    at_each_length(MAX_CELLS, fullest_general);
}

#[test]
fn other_bases_and_multipliers_are_right_at_the_longest_number_of_each_length() {
    for family in OTHERS {
        at_each_length(320, |simd, cells, _| fullest(simd, family, cells));
    }
}

#[test]
#[ignore = "takes many minutes"]
fn the_longest_lengths_are_right_too() {
    let (simd, mut random) = (simd_levels()[0], Random::new(2));
    // Each of these has another odd part, and the last holds 2^25 bits.
    for cells in [9_216, 20_480, 43_008, 114_688, 245_760] {
        println!("{cells} cells");
        for family in [J, PROTH, MERSENNE] {
            multiplies_as_gmp_does(&fullest(simd, family, cells), &mut random);
        }
        multiplies_as_gmp_does(&fullest_general(simd, cells, &mut random), &mut random);
    }
}

#[test]
fn every_kind_of_modulus_meets_the_contract() {
    let mut random = Random::new(3);
    for (simd, cells) in simd_levels()
        .into_iter()
        .flat_map(|simd| [(simd, 20), (simd, 72)])
    {
        let families = [J, PROTH, MERSENNE].into_iter().chain(OTHERS);
        let mut kernels = Vec::from_iter(families.map(|family| fullest(simd, family, cells)));
        kernels.push(fullest_general(simd, cells, &mut random));
        for m in kernels {
            agrees_with_integers(&m, extremes(&m, &mut random), &mut random);
            // A multiple of n is zero, whatever its digits.
            let a = random.below(m.n());
            let [x, y] = [m.constant(&a), m.constant(m.n() - a)];
            assert!(m.is_zero(&m.combine(&[(77, &x), (77, &y)])) && !m.is_zero(&m.constant(1)));
            assert!(m.equal(&m.sqr(&x), &m.sqr(&y)) && !m.equal(&x, &y));
        }
    }
}

/// The round-off of each of 200 squarings.
fn round_offs(m: &Floating) -> Vec<f64> {
    let mut x = m.constant(Random::new(4).below(m.n()));
    let next = |_| {
        x = m.sqr(&x);
        m.weighted.rounded([[&x, &x]]).1
    };
    let mut all = Vec::from_iter((0..200).map(next));
    all.sort_by(f64::total_cmp);
    all
}

#[test]
fn the_lengths_leave_a_margin_and_waste_little() {
    for (simd, cells) in simd_levels()
        .into_iter()
        .flat_map(|simd| [28, 144, 1_024].map(|cells| (simd, cells)))
    {
        for family in [J, PROTH, MERSENNE].into_iter().chain(OTHERS) {
            let all = round_offs(&fullest(simd, family, cells));
            assert!(
                all[100] < 0.28 && all[197] <= SAFE_ROUND_OFF,
                "{family:?} {cells}: {all:?}"
            );
            assert!(
                all[100] > 0.1 || OTHERS.contains(&family),
                "{family:?} {cells}: {all:?}"
            );
        }
    }
}

#[test]
fn a_transform_that_is_too_short_costs_time_and_not_the_answer() {
    let mut random = Random::new(5);
    for (simd, family) in simd_levels()
        .into_iter()
        .flat_map(|simd| [J, PROTH, MERSENNE].map(|it| (simd, it)))
    {
        // First it is enough to split the digits of one operand, then both must be split, and then
        // only GMP gives the product.
        for percent in [106, 130, 152] {
            let exponent = longest_exponent(family, 64) * percent / 100;
            let mut too_short = layouts_down_from(family, exponent, 64);
            let m = too_short.find_map(|layout| kernel(simd, layout)).unwrap();
            assert!(round_offs(&m)[0] > SAFE_ROUND_OFF);
            multiplies_as_gmp_does(&m, &mut random);
        }
    }
}

#[test]
fn digits_of_a_short_period_do_not_hide_their_round_off() {
    let mut random = Random::new(7);
    let seventeen = (-68, [(6, 0), (2, 3), (1, 0)], 1);
    let base_157 = (0, [(4, 0), (157, 0), (1, 0)], 1);
    for simd in simd_levels() {
        for (family, exponent, cells) in [(seventeen, 2_176, 120), (base_157, 1_024, 56)] {
            let m = kernel(
                simd,
                DigitLayout::new(&form(family, exponent), cells).unwrap(),
            )
            .unwrap();
            for share in (100..500).map(|i| f64::from(i) / 1e3) {
                for x in patterns(&m, share, &mut random) {
                    let square = m.to_integer(&x).square() % m.n();
                    assert!(m.to_integer(&m.sqr(&x)) == square, "{family:?} {share}");
                }
            }
        }
    }
}

#[test]
fn gmp_is_never_given_the_kernel_and_long_numbers_are() {
    let setting = |n: Integer| Setting::new(&n, None);
    let (proth, other) = (
        setting(power_of_two(70_000) * 3 + 1),
        setting(Integer::from(7).pow(30_000) + 2),
    );
    assert!(special(Backend::Gmp, &proth).is_none() && general(Backend::Gmp, &other).is_none());
    assert!(special(Backend::Auto, &proth).is_some() && special(Backend::Auto, &other).is_none());
    assert!(Modulus::plain(Backend::Auto, &proth.n).is_exact());
}

/// The floating-point kernel, whatever the crossovers are on this processor.
fn rounding(n: &Integer) -> Modulus {
    let layout =
        DigitLayout::shortest(&SpecialForm::of_integer(n, &2.into()).unwrap(), 100).unwrap();
    Modulus::Floating(
        Floating::special(simd_levels()[0], Setting::new(n, None), layout)
            .unwrap()
            .into(),
    )
}

#[test]
fn a_value_that_is_corrupted_in_mid_loop_changes_no_power() {
    let (n, e) = (
        power_of_two(3_912) * 3 + 1,
        Random::new(6).below(&power_of_two(700)),
    );
    let Modulus::Floating(m) = rounding(&n) else {
        unreachable!()
    };
    let expected = Integer::from(3).pow_mod(&e, &n).unwrap();
    let power = || m.to_integer(&m.pow_small(3, &e));
    let count = with_faults(&[], power).1;
    // Faults in the squarings, in their check, and in the second attempt.
    let faults = (0..count)
        .step_by(13)
        .map(|at| vec![at])
        .chain([vec![count - 1], vec![300, count + 300]]);
    for at in faults {
        assert!(with_faults(&at, power).0 == expected, "{at:?}");
    }
    // Without the check, such a fault gives a wrong result.
    assert!(with_faults(&[300], || m.to_integer(&m.pow(&m.constant(3), &e))).0 != expected);
}

#[test]
fn a_value_that_is_corrupted_in_mid_loop_calls_no_prime_composite() {
    // The strong test of the first is all squarings in search of −1, and that of the second is one
    // exponentiation.
    for prime in [power_of_two(3_912) * 3 + 1, power_of_two(4_423) - 1] {
        for base in [3, 5] {
            let test = || strong_test(&rounding(&prime), Backend::Auto, base);
            for at in [0, 500, 3_900] {
                assert_eq!(with_faults(&[at], test).0, Ok(()));
            }
        }
        let composite = rounding(&(prime + 6));
        assert!(
            with_faults(&[500], || strong_test(&composite, Backend::Auto, 3))
                .0
                .is_err()
        );
    }
    let prime = power_of_two(11_213) - 1;
    let test = || lucas_test(Backend::Auto, &Setting::new(&prime, None));
    if special(Backend::Auto, &Setting::new(&prime, None)).is_some() {
        assert_eq!(with_faults(&[500], test).0, Ok(()));
    }
}
