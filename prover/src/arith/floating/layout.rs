//! The positions of a residue's digits, and the shortest transform whose round-off error is safe.
//!
//! Modulo γιⁿ + b, digit j of D is the coefficient of ι^⌈(n + κ)·j/D⌉. Its *base* is the ratio of
//! the next digit's place value to its own, and the last base is what is left of γιⁿ. Choosing ι^κ
//! near γ/b in size keeps all the weights of similar size.

use super::fft::lengths;
use crate::arith::special_form::SpecialForm;

/// A length is chosen to keep the standard deviation of the round-off within this. A product is
/// rejected at 0.375, which is six deviations. A wrong one could pass only with an error above
/// 0.625, which is ten.
const DEVIATION: f64 = 0.0625;
/// The measured relative error of a product's digits, in units of 2^−53, divided by √(log₂ L).
const ERROR_GROWTH: f64 = 1.2;
/// The least base allowed. With a smaller one, carries would travel too far.
const MIN_BASE: f64 = 1024.0;
/// The bound on a digit of a product or a sum, which ensures that it is rounded and divided
/// exactly.
const GREATEST_VALUE: f64 = (1u64 << 50) as f64;
/// The bound on a digit of a residue, which leaves room for sums.
const GREATEST_DIGIT: f64 = (1u64 << 36) as f64;

#[derive(Clone)]
pub struct DigitLayout {
    pub form: SpecialForm,
    pub cells: usize,
    /// κ.
    excess: u32,
}

impl DigitLayout {
    /// The shortest layout that is safe, if it has at most `most` cells.
    pub fn shortest(form: &SpecialForm, most: usize) -> Option<Self> {
        let mut all = lengths().take_while(|&cells| cells <= most);
        all.find_map(|cells| Self::new(form, cells).filter(Self::is_safe))
    }

    /// The best layout of this length, whatever its round-off. `None` if the bases are too small or
    /// too large.
    pub fn new(form: &SpecialForm, cells: usize) -> Option<Self> {
        let size = |x| form.lattice.size(x);
        let level = (size(&form.gamma) / size(&form.offset)).log(size(&form.iota));
        let with = |excess: f64| {
            let (form, excess) = (form.clone(), excess as u32);
            let mut layout = Self {
                form,
                cells,
                excess,
            };
            layout.excess = excess.min(layout.form.exponent / layout.digits() as u32);
            layout
        };
        let usable = [level.floor(), level.ceil()]
            .map(with)
            .into_iter()
            .filter(|layout| {
                let least = MIN_BASE.max(4.0 * size(&form.offset));
                layout.min_base() >= least && layout.digit_bound() <= GREATEST_DIGIT
            });
        usable.min_by(|a, b| a.deviation().total_cmp(&b.deviation()))
    }

    pub fn is_safe(&self) -> bool {
        self.deviation() <= DEVIATION
    }

    /// The number of digits, D. A complex number holds one quadratic digit, or two rational ones.
    pub fn digits(&self) -> usize {
        self.cells
            * if self.form.lattice.is_rational() {
                8
            } else {
                4
            }
    }

    fn span(&self) -> u64 {
        u64::from(self.form.exponent + self.excess)
    }

    /// The exponent of ι at digit j.
    pub fn place(&self, j: usize) -> u32 {
        (self.span() * j as u64).div_ceil(self.digits() as u64) as u32
    }

    /// The exponents of neighbouring digits differ by this, or by one more.
    pub fn width(&self) -> u32 {
        (self.span() / self.digits() as u64) as u32
    }

    /// For each digit, whether it is *wide*: its base has the larger of the two exponents.
    pub fn are_wide(&self) -> impl Iterator<Item = bool> {
        let (count, mut ahead) = (self.digits() as u64, 0);
        let rest = self.span() % count;
        (0..count).map(move |_| {
            let wide = ahead < rest;
            ahead = ahead + u64::from(wide) * count - rest;
            wide
        })
    }

    /// The last base is γ times this power of ι.
    pub fn last_width(&self) -> u32 {
        self.width() - self.excess
    }

    /// The sizes of a narrow base, a wide one and the last.
    fn bases(&self) -> [f64; 3] {
        let [iota, gamma] = [&self.form.iota, &self.form.gamma].map(|x| self.form.lattice.size(x));
        let power = |width: u32| iota.powf(width.into());
        [
            power(self.width()),
            power(self.place(1)),
            gamma * power(self.last_width()),
        ]
    }

    pub fn min_base(&self) -> f64 {
        self.bases().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// |ω|, or 1 over Z.
    fn skew(&self) -> f64 {
        f64::from(self.form.lattice.norm.max(1)).sqrt()
    }

    /// The bound on the size of a residue's digits.
    pub fn digit_bound(&self) -> f64 {
        self.bases().into_iter().fold(0.0, f64::max) * (1.0 + self.skew())
    }

    /// The greatest digits that this many rounds of carries bring within [`Self::digit_bound`].
    pub fn carry_limit(&self, rounds: usize) -> f64 {
        GREATEST_VALUE.min(self.min_base().powi(rounds as i32 + 1) * self.skew() / 4.0)
    }

    /// The rounds of carries that digits of this size need.
    pub fn rounds_for(&self, size: f64) -> usize {
        let enough = |&rounds: &usize| self.carry_limit(rounds) >= size.min(GREATEST_VALUE);
        (1..).find(enough).expect("the reach grows")
    }

    /// The standard deviation of a coordinate of a random residue's square, where it is greatest.
    pub fn square_size(&self) -> f64 {
        let (form, count) = (&self.form, self.digits() as f64);
        let [iota, gamma, offset] =
            [&form.iota, &form.gamma, &form.offset].map(|x| form.lattice.size(x));
        // The mean of r^2s, as s runs over the multiples of 1/steps below 1.
        let mean = |r: f64, steps: f64| match 2.0 * r.ln() {
            0.0 => 1.0,
            log => log.exp_m1() / (steps * (log / steps).exp_m1()),
        };
        let shared = rug::Integer::from(self.span())
            .gcd_u(self.digits() as u32)
            .to_f64();
        // If the exponents were not rounded up, the weights would run from 1 to this.
        let tilt = offset * iota.powf(self.excess.into()) / gamma;
        let base = iota.powf(self.span() as f64 / count);
        let variance = base
            * base
            * mean(iota, count / shared)
            * mean(tilt, count)
            * f64::from(1 + form.lattice.norm)
            / 12.0;
        (8.0 * self.cells as f64).sqrt() * variance * gamma / tilt.min(1.0)
            * if form.lattice.is_rational() {
                2f64.sqrt()
            } else {
                0.5f64.sqrt()
            }
    }

    /// The standard deviation of that coordinate's round-off.
    pub fn deviation(&self) -> f64 {
        self.square_size() * self.relative_error()
    }

    /// The standard deviation of a coordinate's round-off, divided by that of the coordinate.
    pub fn relative_error(&self) -> f64 {
        // For D = −3 the lattice's rows are less than 1 apart.
        let rows = match self.form.lattice.is_rational() {
            true => 1.0,
            false => self.form.lattice.omega()[1].min(1.0),
        };
        let levels = (4.0 * self.cells as f64).log2();
        ERROR_GROWTH * levels.sqrt() * f64::EPSILON / 2.0 / rows
    }
}
