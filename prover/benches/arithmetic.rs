//! Our modular arithmetic beside GMP's, on one core. Prints tab-separated rows.
//!
//! `cargo bench -p ecprove --bench arithmetic -- [powers | squarings | powm] [BITS…]`

use std::hint::black_box;
use std::process::ExitCode;
use std::time::Instant;

use ecprove::{Integer, measure};

/// Each figure is the least of this many trials, which alternate between the contenders.
const TRIALS: usize = 7;

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

fn least<const N: usize>(mut trial: impl FnMut() -> [f64; N]) -> [f64; N] {
    (0..TRIALS).fold([f64::INFINITY; N], |least, _| {
        let times = trial();
        std::array::from_fn(|i| least[i].min(times[i]))
    })
}

/// A modulus of exactly this size with no small factor, and a number below it.
fn operands(bits: u32) -> (Integer, Integer) {
    let noise = |base| Integer::from(Integer::u_pow_u(base, bits)).keep_bits(bits - 1);
    let mut n = noise(3) + (Integer::from(1) << (bits - 1));
    while (3..20_000).any(|d| n.is_divisible_u(d)) {
        n += 2;
    }
    (n, noise(5))
}

fn powm(a: &Integer, e: &Integer, n: &Integer) -> Integer {
    a.clone().pow_mod(e, n).expect("e is not negative")
}

fn powers(sizes: &[u32]) {
    println!("bits\tkernel\tours_s\tgmp_s\tratio");
    for &bits in sizes {
        let (n, a) = operands(bits);
        assert!(measure::power(&a, &n, &n) == powm(&a, &n, &n));
        let [ours, gmp] = least(|| {
            [
                seconds(|| measure::power(&a, &n, &n)),
                seconds(|| powm(&a, &n, &n)),
            ]
        });
        println!(
            "{bits}\t{}\t{ours:.4e}\t{gmp:.4e}\t{:.2}",
            measure::kernel(&n),
            gmp / ours
        );
    }
}

/// GMP's best is the quicker of a square with a division, and the Montgomery loop inside `mpz_powm`.
fn squarings(sizes: &[u32]) {
    println!("bits\tkernel\tours_s\tgmp_s\tratio");
    for &bits in sizes {
        let (n, a) = operands(bits);
        let count = (10_000_000 / bits).max(4);
        let by_division = || (0..count).fold(a.clone(), |x, _| x.square() % &n);
        assert!(measure::squarings(&a, count, &n).0 == by_division());
        // Beside its squarings, `mpz_powm` converts and builds a table: at most `extra` products' worth.
        let (length, extra) = if bits < 50_000 {
            (1_700u32, 50)
        } else {
            (80, 10)
        };
        let by_powm = || powm(&a, &(Integer::from(1) << length), &n);
        let [ours, division, power] = least(|| {
            [
                measure::squarings(&a, count, &n).1,
                seconds(by_division),
                seconds(by_powm),
            ]
        });
        let ours = ours / f64::from(count);
        let gmp = (division / f64::from(count)).min(power / f64::from(length + extra));
        println!(
            "{bits}\t{}\t{ours:.4e}\t{gmp:.4e}\t{:.2}",
            measure::kernel(&n),
            gmp / ours
        );
    }
}

fn one_powm(sizes: &[u32]) {
    println!("bits\tgmp_s");
    for &bits in sizes {
        let (n, a) = operands(bits);
        println!("{bits}\t{:.4e}", seconds(|| powm(&a, &n, &n)));
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args()
        .skip(1)
        .filter(|a| a != "--bench")
        .collect();
    let size = |text: &String| text.parse().ok().filter(|&bits| bits >= 64);
    let sizes: Option<Vec<u32>> = arguments.iter().skip(1).map(size).collect();
    // 2,000 to 1,000,000 bits in equal ratios, and 1,000 and 2,000 digits.
    let sweep: Vec<_> = (0..=36)
        .map(|i| (2e3 * 500f64.powf(f64::from(i) / 36.0)).round() as u32)
        .collect();
    let thousands = [3_322, 6_644];
    match (arguments.first().map(String::as_str), sizes.as_deref()) {
        (None, _) => {
            powers(&thousands);
            squarings(&sweep);
        }
        (Some("powers"), Some([])) => powers(&thousands),
        (Some("powers"), Some(sizes)) => powers(sizes),
        (Some("squarings"), Some([])) => squarings(&sweep),
        (Some("squarings"), Some(sizes)) => squarings(sizes),
        (Some("powm"), Some(sizes)) => one_powm(sizes),
        _ => {
            eprintln!(
                "usage: arithmetic [powers | squarings | powm] [BITS…], with BITS at least 64"
            );
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
