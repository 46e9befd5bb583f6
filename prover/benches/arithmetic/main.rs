//! Our modular arithmetic beside the quickest GMP, on one core. Prints tab-separated rows.
//!
//! `cargo bench -p ecprove --bench arithmetic -- --help`

mod baseline;
mod fermat;
mod guard;

use std::hint::black_box;
use std::time::Instant;

use baseline::Baseline;
use clap::{Parser, ValueEnum};
use ecprove::{Backend, Hints, Integer, measure};

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// One modular power
    Powers,
    /// Each of eight powers of 2, with moduli of their own
    Lanes,
    /// One modular squaring, on the exact kernels
    Squarings,
    /// A square and a product in degrees 3 and 13, beside those modulo n
    Rings,
    /// Each bit of a Fermat test, for five special forms and for a general number
    Fermat,
    /// A search's test with Gerbicz and Li's check, beside one without
    Guard,
    /// The quickest GMP's power alone, once
    Powm,
}

#[derive(Parser)]
struct Arguments {
    #[arg(value_enum, default_value = "powers")]
    table: Table,
    /// The sizes [default: 1,000 and 2,000 digits, or a wider range for squarings, fermat and guard]
    #[arg(value_parser = clap::value_parser!(u32).range(64..))]
    bits: Vec<u32>,
    /// auto, gmp, avx2 or ifma
    #[arg(long, default_value = "auto", value_parser = backend)]
    backend: Backend,
    /// A shared library of GMP to time beside the bundled one (repeatable)
    #[arg(long, value_name = "NAME=PATH")]
    gmp: Vec<String>,
    /// Each figure is the least of this many trials, which alternate between the contenders
    #[arg(long, default_value_t = 7)]
    trials: usize,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn backend(name: &str) -> Result<Backend, String> {
    let all = [Backend::Auto, Backend::Gmp, Backend::Avx2, Backend::Ifma];
    let named = |backend: &Backend| format!("{backend:?}").eq_ignore_ascii_case(name);
    let backend = all.into_iter().find(named).ok_or("no such back end")?;
    measure::require(backend).map_err(|fault| fault.to_string())?;
    Ok(backend)
}

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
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

fn squarings_timed(n: &Integer) -> u32 {
    (5_000_000 / n.significant_bits()).max(4)
}

/// GMP's best is the quicker of a square with a division, and the Montgomery loop inside `mpz_powm`.
fn squaring_seconds(gmp: &Baseline, n: &Integer, a: &Integer) -> f64 {
    // Besides its squarings, `mpz_powm` converts to Montgomery form and builds a table. That costs
    // at most `extra` products.
    let (length, extra) = if n.significant_bits() < 20_000 {
        (1_700u32, 50)
    } else {
        (80, 10)
    };
    let count = squarings_timed(n);
    let division = seconds(|| gmp.squarings(a.clone(), count, n)) / f64::from(count);
    let powm = seconds(|| gmp.powm(a, &(Integer::from(1) << length), n));
    division.min(powm / f64::from(length + extra))
}

/// The coefficients below the leading 1 of the polynomials of Gaussian periods for 7 and for 53.
const RINGS: [&[i32]; 2] = [
    &[-1, -2, 1],
    &[
        1, 10, -68, -291, 215, 738, -246, -601, 116, 190, -19, -24, 1,
    ],
];

struct Comparison {
    backend: Backend,
    baselines: Vec<Baseline>,
    trials: usize,
}

impl Comparison {
    /// Prints our least time beside the least of any GMP.
    fn row(
        &self,
        n: &Integer,
        kernel: &str,
        ours: impl Fn() -> f64,
        theirs: impl Fn(&Baseline) -> f64,
    ) {
        let (mut own, mut best) = (f64::INFINITY, (f64::INFINITY, ""));
        for _ in 0..self.trials {
            own = own.min(ours());
            for gmp in &self.baselines {
                let time = theirs(gmp);
                if time < best.0 {
                    best = (time, gmp.name());
                }
            }
        }
        let bits = n.significant_bits();
        let ((gmp, name), ratio) = (best, best.0 / own);
        println!("{bits}\t{kernel}\t{own:.4e}\t{gmp:.4e}\t{name}\t{ratio:.2}");
    }

    fn power(&self, n: &Integer, a: &Integer) {
        let ours = || measure::power(self.backend, a, n, n);
        assert!(self.baselines.iter().all(|gmp| gmp.powm(a, n, n) == ours()));
        let kernel = measure::quickest_kernel(self.backend, n, &Hints::default());
        self.row(
            n,
            kernel,
            || seconds(ours),
            |gmp| seconds(|| gmp.powm(a, n, n)),
        );
    }

    fn lanes(&self, n: &Integer) {
        let numbers = Vec::from_iter((0..measure::LANES).map(|i| Integer::from(n + 2 * i)));
        let ours = || measure::powers_in_lanes(self.backend, 2, &numbers);
        let theirs = |gmp: &Baseline, n| gmp.powm(&2.into(), n, n);
        assert!(
            ours()
                .into_iter()
                .eq(numbers.iter().map(|n| theirs(&Baseline::Bundled, n)))
        );
        let each = || seconds(ours) / numbers.len() as f64;
        self.row(n, measure::kernel(self.backend, n), each, |gmp| {
            seconds(|| theirs(gmp, n))
        });
    }

    fn squaring(&self, n: &Integer, a: &Integer) {
        let count = squarings_timed(n);
        let ours = || measure::squarings(self.backend, a, count, n);
        let by_division = |gmp: &Baseline| gmp.squarings(a.clone(), count, n);
        assert!(
            self.baselines
                .iter()
                .all(|gmp| by_division(gmp) == ours().0)
        );
        let theirs = |gmp: &Baseline| squaring_seconds(gmp, n, a);
        let kernel = measure::kernel(self.backend, n);
        self.row(n, kernel, || ours().1 / f64::from(count), theirs);
    }

    fn rings(&self, n: &Integer, a: &Integer) {
        let count = 1 + 300_000 / n.significant_bits();
        for f in RINGS {
            let f = Vec::from_iter(f.iter().map(|&c| Integer::from(c)));
            let x = Vec::from_iter((0..f.len()).map(|i| Integer::from(a * i) + 1));
            let cubings = |backend| measure::cubings(backend, &f, &x, count, n);
            assert!(cubings(self.backend).0 == cubings(Backend::Gmp).0);
            let (mut ring, mut base) = (f64::INFINITY, f64::INFINITY);
            for _ in 0..self.trials {
                ring = ring.min(cubings(self.backend).1 / f64::from(2 * count));
                let squarings = measure::squarings(self.backend, a, 30 * count, n);
                base = base.min(squarings.1 / f64::from(30 * count));
            }
            let (bits, k) = (n.significant_bits(), f.len());
            println!("{bits}\t{k}\t{ring:.4e}\t{:.1}", ring / base);
        }
    }

    fn powm(&self, n: &Integer, a: &Integer) {
        let sample = Integer::from(n.keep_bits_ref(300)) | Integer::from(1) << 300;
        let trials = self.baselines.iter().cycle();
        let trials = trials.take(self.trials * self.baselines.len());
        let (_, gmp) = trials
            .map(|gmp| (seconds(|| gmp.powm(a, &sample, n)), gmp))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("one is bundled");
        let time = seconds(|| gmp.powm(a, n, n));
        println!("{}\t{time:.4e}\t{}", n.significant_bits(), gmp.name());
    }
}

fn main() -> Result<(), String> {
    let arguments = Arguments::parse();
    let loaded = arguments.gmp.iter().map(|gmp| Baseline::load(gmp));
    let comparison = Comparison {
        backend: arguments.backend,
        baselines: loaded
            .chain([Ok(Baseline::Bundled)])
            .collect::<Result<_, _>>()?,
        trials: arguments.trials,
    };
    let equal_ratios = (0..=36).map(|i| (2e3 * 500f64.powf(f64::from(i) / 36.0)).round() as u32);
    let sizes = match arguments.table {
        _ if !arguments.bits.is_empty() => arguments.bits,
        Table::Squarings => equal_ratios.collect(),
        Table::Fermat => fermat::sizes(),
        Table::Guard => guard::SIZES.into(),
        _ => vec![3_322, 6_644],
    };
    match arguments.table {
        Table::Powm => println!("bits\tgmp_s\tgmp"),
        Table::Fermat => println!("{}", fermat::HEADER),
        Table::Guard => println!("{}", guard::HEADER),
        Table::Rings => println!("bits\tk\tours_s\tsquarings"),
        _ => println!("bits\tkernel\tours_s\tgmp_s\tgmp\tratio"),
    }
    let all = sizes.into_iter().map(operands);
    match arguments.table {
        Table::Powers => all.for_each(|(n, a)| comparison.power(&n, &a)),
        Table::Lanes => all.for_each(|(n, _)| comparison.lanes(&n)),
        Table::Squarings => all.for_each(|(n, a)| comparison.squaring(&n, &a)),
        Table::Rings => all.for_each(|(n, a)| comparison.rings(&n, &a)),
        Table::Fermat => fermat::table(&comparison, all),
        Table::Guard => all.for_each(|(n, _)| guard::rows(&comparison, n)),
        Table::Powm => all.for_each(|(n, a)| comparison.powm(&n, &a)),
    }
    Ok(())
}
