//! Fermat tests of long numbers, from their formulas.

use ecprove::{Hints, Integer, evaluate, measure};

use crate::{Comparison, squaring_seconds};

pub const HEADER: &str = "form\tbits\tkernel\tours_s\texact_s\tgmp_s\tgmp\tratio";

/// Each form's name, its formula, and the norm of its base.
pub const FORMS: [(&str, &str, f64); 5] = [
    ("J", "norm(1+2*((1+sqrt(-7))/2)^#)", 2.0),
    ("F", "norm(1-4*((1+sqrt(-15))/2)^#)", 4.0),
    ("proth", "3*2^#+1", 2.0),
    ("gaussian", "norm(1+8*(2+I)^#)", 5.0),
    ("d11", "norm(1-8*((1+sqrt(-11))/2)^#)", 3.0),
];

/// A longer test is timed on this many bits from the middle of its exponent. An exact kernel has no
/// error check at the end, and is timed on a sixteenth as many.
const MAX_ROUNDS: u32 = 1 << 13;

/// Each trial repeats a short number up to four times, as long as their bits total at most this.
const REPEAT_BELOW: u32 = 300_000;

pub fn sizes() -> Vec<u32> {
    let long = (0..=16).map(|i| 75e3 * (1e6 / 75e3f64).powf(f64::from(i) / 16.0));
    let short = [4_500, 7_000, 10_000, 14_000, 20_000, 30_000, 50_000];
    short
        .into_iter()
        .chain(long.map(|bits| bits.round() as u32))
        .collect()
}

/// The first number of this form, from about this size on, that has no small factor.
pub fn candidate(formula: &str, norm: f64, bits: u32) -> (Integer, Hints) {
    let exponents = ((f64::from(bits) / norm.log2()) as u32..).take(200);
    let mut numbers = exponents.map(|n| evaluate(&formula.replace('#', &n.to_string())));
    let survives = |n: &Integer| (2..100).all(|d| !n.is_divisible_u(d));
    let found =
        numbers.find_map(|number| Some(number.expect("a formula")).filter(|(n, _)| survives(n)));
    found.expect("the form has no covering set of small primes")
}

fn exponent(n: &Integer, rounds: u32) -> Integer {
    let rounds = rounds.min(n.significant_bits());
    let mut middle =
        (Integer::from(n - 1) >> ((n.significant_bits() - rounds) / 2)).keep_bits(rounds);
    middle.set_bit(rounds - 1, true);
    middle
}

/// The numbers of one size, and the least times so far.
struct Size<'c> {
    /// A number of no special form. GMP's time depends only on the size, and is measured on this
    /// number.
    general: Integer,
    /// A residue modulo `general`.
    a: Integer,
    numbers: Vec<(&'static str, (Integer, Hints))>,
    ours: Vec<f64>,
    exact: f64,
    gmp: (f64, &'c str),
}

impl<'c> Size<'c> {
    fn new(comparison: &Comparison, (general, a): (Integer, Integer)) -> Self {
        let bits = general.significant_bits();
        let special = FORMS.map(|(name, formula, norm)| (name, candidate(formula, norm, bits)));
        let mut numbers = special.to_vec();
        numbers.push(("general", (general.clone(), Hints::default())));
        for (_, (n, hints)) in &numbers {
            let e = exponent(n, 60);
            assert!(
                measure::fermat(comparison.backend, n, Some(hints), &e).0
                    == comparison.baselines[0].powm(&2.into(), &e, n)
            );
        }
        Self {
            general,
            a,
            ours: vec![f64::INFINITY; numbers.len()],
            numbers,
            exact: f64::INFINITY,
            gmp: (f64::INFINITY, ""),
        }
    }

    fn time(&mut self, comparison: &'c Comparison) {
        let each_bit = |n: &Integer, hints, rounds| {
            let seconds = measure::fermat(comparison.backend, n, hints, &exponent(n, rounds)).1;
            seconds / f64::from(n.significant_bits())
        };
        for (least, (_, (n, hints))) in self.ours.iter_mut().zip(&self.numbers) {
            *least = least.min(each_bit(n, Some(hints), MAX_ROUNDS));
        }
        self.exact = self
            .exact
            .min(each_bit(&self.general, None, MAX_ROUNDS / 16));
        for gmp in &comparison.baselines {
            let time = squaring_seconds(gmp, &self.general, &self.a);
            if time < self.gmp.0 {
                self.gmp = (time, gmp.name());
            }
        }
    }

    fn print(&self, comparison: &Comparison) {
        let (bits, exact, (gmp, name)) = (self.general.significant_bits(), self.exact, self.gmp);
        for ((form, (n, hints)), ours) in self.numbers.iter().zip(&self.ours) {
            let (kernel, ratio) = (
                measure::quickest_kernel(comparison.backend, n, hints),
                gmp / ours,
            );
            println!(
                "{form}\t{bits}\t{kernel}\t{ours:.4e}\t{exact:.4e}\t{gmp:.4e}\t{name}\t{ratio:.2}"
            );
        }
    }
}

/// Each trial passes over every size, so that a slow spell of the machine does not look like a jump
/// at one size.
pub fn table(comparison: &Comparison, operands: impl Iterator<Item = (Integer, Integer)>) {
    let mut sizes = Vec::from_iter(operands.map(|operands| Size::new(comparison, operands)));
    for _ in 0..comparison.trials {
        for size in &mut sizes {
            let repeats = (REPEAT_BELOW / size.general.significant_bits()).clamp(1, 4);
            (0..repeats).for_each(|_| size.time(comparison));
        }
    }
    sizes.iter().for_each(|size| size.print(comparison));
}
