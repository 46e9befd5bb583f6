//! The model of costs that steers the descent. Times are seconds on one core with IFMA.

use crate::algebra::invariants::Weber;
use crate::algebra::primes::factors;
use crate::algebra::roots::root_cost;
use crate::arith::mul_seconds;
use crate::methods::power_seconds;

/// The usual cost of building a step, in full-size powers.
pub const BUILD_POWERS: f64 = 25.0;

/// The estimated time of a whole chain.
pub fn seconds(bits: u32) -> f64 {
    let size = f64::from(bits);
    size / 32.0 * (0.06 * size + 25.0) / 4.5 * power_seconds(bits)
}

/// The settings for one link.
pub struct Tuning {
    pub bits: u32,
    /// Primes below this power of 2 are divided out.
    pub trial_bound: u64,
    /// One square root or one primality test, in a full set of lanes.
    pub test_seconds: f64,
    pub cornacchia_seconds: f64,
    /// The number of orders among which one has a prime rough part.
    pub orders_per_prime: f64,
    /// What one more bit gained is worth.
    pub seconds_per_bit: f64,
    /// How much larger the batches are than one machine would choose.
    spread: f64,
}

impl Tuning {
    /// Up to four workers choose alike. More take larger batches and pick from them more strictly.
    /// The growth is slow, since one process chooses the discriminants and sends the orders.
    pub fn new(bits: u32, workers: usize) -> Self {
        let size = f64::from(bits);
        let spread = (1.0 + 0.6 * (workers as f64 / 4.0).log2()).clamp(1.0, 1.0 + size / 500.0);
        let log_bound = (size * size * 0.2 * spread * spread)
            .log2()
            .round()
            .clamp(10.0, 30.0);
        let limbs = size / 52.0 + 1.0;
        let test_seconds = size * mul_seconds(bits).min(1.4e-10 * limbs * limbs + 1.2e-9 * limbs);
        // Mertens: a number with no prime below B is prime with chance e^γ·log B / log n.
        let orders_per_prime = size / (1.781 * log_bound);
        let link = 2.5 * orders_per_prime * test_seconds + BUILD_POWERS * power_seconds(bits);
        Self {
            bits,
            trial_bound: 1 << log_bound as u32,
            test_seconds,
            cornacchia_seconds: 1.5e-6 + 3e-9 * size + 1.2e-12 * size * size,
            orders_per_prime,
            seconds_per_bit: spread * link / (1.6 * log_bound),
            spread,
        }
    }

    /// How many new orders a round asks for.
    pub fn orders(&self, round: u32) -> f64 {
        self.spread * self.orders_per_prime * if round == 0 { 1.5 } else { 0.6 }
    }

    /// Past this price for an order, and each time that it doubles, the search widens its reach.
    pub fn dear(&self) -> f64 {
        1.5 * self.test_seconds + 30.0 * self.cornacchia_seconds
    }

    /// Only one order in this many is built.
    pub fn dilution(&self) -> f64 {
        2.0 * self.orders_per_prime
    }

    /// The least score that is worth a test, when a new order would cost `price`.
    pub fn least_score(&self, price: f64) -> f64 {
        1.4 * f64::from(self.trial_bound.ilog2()) - price * self.dilution() / self.seconds_per_bit
    }

    /// The greatest |D|, and the greatest prime in it, that the search looks at before it widens.
    pub fn reach(&self) -> (u64, u64) {
        let size = f64::from(self.bits) * self.spread;
        (
            (size * size / 25.0).clamp(2e3, 8e6) as u64,
            (size / 1.5).max(200.0) as u64,
        )
    }
}

/// The cost of a root of the class polynomial, in two parts.
#[derive(Clone, Copy)]
pub struct ClassCost {
    /// Floating-point work, which does not depend on n.
    seconds: f32,
    /// Finding a root on each floor of the tower.
    powers: f32,
}

impl ClassCost {
    pub fn new(d: i64, class_number: u32) -> Self {
        let weber = Weber::new(d);
        let degrees = factors(class_number.into());
        let conjugates = f64::from(class_number) * if d.rem_euclid(8) == 5 { 3.0 } else { 1.0 };
        let precision = 64.0
            + f64::from(weber.exponent()) * (0.2 * (weber.m as f64).sqrt() + 0.45 * conjugates);
        let product = 3e-7 * (1.0 + (precision / 900.0).powf(1.7));
        let products = 60.0 + 2.0 * degrees.iter().sum::<u64>() as f64;
        Self {
            seconds: (conjugates * products * product) as f32,
            powers: degrees
                .iter()
                .map(|&degree| root_cost(degree as usize))
                .sum::<f64>() as f32,
        }
    }

    pub fn seconds(self, power_seconds: f64) -> f64 {
        f64::from(self.seconds) + f64::from(self.powers) * power_seconds
    }
}
