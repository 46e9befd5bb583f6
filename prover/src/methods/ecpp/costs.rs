//! The cost model that steers ECPP's descent. docs/ecpp.md explains it.
//!
//! Times are seconds on one core. One model serves every back end, so it puts the cost of a
//! primality test, relative to the work that GMP does, between the true ratios with IFMA and
//! without.

use super::class_cost::ClassCost;
use crate::methods::sizes::modexp_seconds;

/// The usual cost of building and checking a step, in modular exponentiations.
pub const BUILD_MODEXPS: f64 = 25.0;

/// The fixed cost that is charged for any step, as a share of the cost of the chain's first link.
/// Every reader must store and check each step, and on a short number it is cheap to find a step
/// that gains more bits.
const STEP_PRICE: f64 = 0.04;
/// The share of a link's cost that one batch's trial division may take.
const DIVISION_SHARE: f64 = 0.125;
/// Trial division of one batch, for each unit of its bound.
const DIVISION_SECONDS: f64 = 5.8e-9;

/// The estimated time of a whole chain.
pub fn seconds(bits: u32) -> f64 {
    let size = f64::from(bits);
    size / 32.0 * (0.06 * size + 25.0) / 4.5 * modexp_seconds(bits)
}

/// One primality test. SIMD lanes save the most on short numbers.
fn test_seconds(bits: u32) -> f64 {
    0.7 * modexp_seconds(bits) * (f64::from(bits) / 3_000.0).clamp(0.4, 1.0)
}

/// The search for one link, and its step.
fn link_seconds(bits: u32) -> f64 {
    0.055 * f64::from(bits) * test_seconds(bits) + BUILD_MODEXPS * modexp_seconds(bits)
}

/// The settings for one link.
pub struct Tuning {
    /// Primes below this power of 2 are divided out.
    pub trial_bound: u64,
    pub modexp_seconds: f64,
    /// The time that the square root of a prime discriminant must save to be worth computing.
    pub root_seconds: f64,
    /// How many of the table's intervals, and of its primes, the search starts with.
    pub intervals: usize,
    pub primes: usize,
    /// The lowest price level. Orders that cost less are counted at this price.
    pub least_price: f32,
    /// log₂ of the trial bound, which is also the mean gain of an order.
    log_bound: f64,
    /// What one more bit gained is worth.
    seconds_per_bit: f64,
    cornacchia_seconds: f32,
    /// The part of trial division that each order adds.
    order_seconds: f64,
    /// The number of orders among which one has a prime rough part.
    orders_per_prime: f64,
    /// The longest that sieving one interval of the table may take.
    sieve_seconds: f64,
}

impl Tuning {
    /// The settings for a link of `bits` in a chain whose first link has `top_bits`. They are the
    /// same for one to four workers.
    pub fn new(bits: u32, top_bits: u32, workers: usize) -> Self {
        let (size, power, test) = (f64::from(bits), modexp_seconds(bits), test_seconds(bits));
        let own = link_seconds(bits);
        let step = (STEP_PRICE * link_seconds(top_bits)).min(5.0 * own);
        // A link takes a few sequential waves of jobs, however many workers there are to fill them.
        let waves = 3.0 * workers.saturating_sub(4) as f64 * power;
        let link = own + step + waves.min(own * size / 250.0);

        // The primes' product has 1.44 bits for each unit of the bound, and many workers share it out.
        let most = if workers > 16 { 32.0 } else { 30.0 };
        let bound = DIVISION_SHARE * link / DIVISION_SECONDS;
        let log_bound = libm::log2(bound).round().clamp(10.0, most);
        let cornacchia = 1.2e-6 + 2.4e-9 * size + 1e-12 * size * size;
        let log_d_bound = libm::log2(size * size * link / own / 64.0) as usize;
        Self {
            trial_bound: 1 << log_bound as u32,
            modexp_seconds: power,
            root_seconds: 1.6 * test,
            intervals: log_d_bound.clamp(11, 24) - 9,
            primes: 24 + bits as usize / 32,
            least_price: (cornacchia / 2.0) as f32,
            log_bound,
            seconds_per_bit: 0.8 * link / log_bound,
            cornacchia_seconds: cornacchia as f32,
            order_seconds: 0.2 * test,
            // Mertens: a number with no prime below B is prime with chance e^γ·log B / log n.
            orders_per_prime: size / (1.781 * log_bound),
            sieve_seconds: 0.3 * link,
        }
    }

    /// The cost of enough orders to yield one prime, divided by the value of an order's mean gain.
    fn relative_cost(&self, price: f64) -> f64 {
        let prime = (price + self.order_seconds) * self.orders_per_prime;
        prime / (self.seconds_per_bit * self.log_bound)
    }

    /// When an order costs `price`: the cost of a class polynomial that reduces the order's value
    /// to a third.
    pub fn tolerance(&self, price: f64) -> f32 {
        (self.relative_cost(price).max(0.35) * self.log_bound * self.seconds_per_bit) as f32
    }

    /// A discriminant's expected orders, discounted for the cost of its class polynomial. A costly
    /// polynomial lowers an order's score, and so its chance of reaching the threshold.
    pub fn effective_orders(&self, orders: f32, cost: ClassCost, tolerance: f32) -> f32 {
        let x = cost.seconds(self.modexp_seconds as f32) / tolerance;
        orders / (1.0 + x + x * x)
    }

    /// The price of one order from a discriminant with these [`Self::effective_orders`].
    pub fn order_price(&self, effective_orders: f32) -> f32 {
        self.cornacchia_seconds / effective_orders
    }

    /// When an order costs more than this, the search raises its bound on |D|. It does so again
    /// each time that the price doubles.
    pub fn widening_price(&self) -> f64 {
        40.0 * self.seconds_per_bit / self.orders_per_prime
            + 30.0 * f64::from(self.cornacchia_seconds)
    }

    /// Whether the table may be extended to `d_bound` merely to get cheaper orders.
    pub fn affords_sieve(&self, d_bound: u64) -> bool {
        let d_bound = d_bound as f64;
        d_bound * (4e-8 + 6e-11 * d_bound.sqrt()) < self.sieve_seconds
    }

    /// An order's score, in bits: its gain, less the cost of its curve, plus a bonus if its prime
    /// will have many curve orders and so make the next link cheaper. A low yield costs more than
    /// an equally high one saves.
    pub fn score(&self, gain: f64, class_seconds: f64, log_yield: f64) -> f64 {
        let deficit = log_yield.min(0.0);
        let yield_bonus = 0.35 * log_yield - 0.2 * (deficit * deficit - 0.4);
        gain - class_seconds / self.seconds_per_bit + yield_bonus * self.log_bound
    }

    /// When a new order would cost `price`: the least score that is worth a primality test, and the
    /// share of all orders that reach it.
    ///
    /// Every test is equally likely to end the search. So at the threshold, the cost of enough
    /// orders to yield one prime equals the value of the bits by which that prime is expected to
    /// exceed the threshold.
    pub fn threshold(&self, price: f64) -> (f64, f64) {
        let excess = self.relative_cost(price);
        if excess >= 1.0 {
            return ((1.0 - excess) * self.log_bound, 1.0);
        }
        // The gain is log B times a variable with Dickman's distribution, whose mean excess over u
        // is close to exp(−0.98u − 0.31u²).
        let u = ((0.96 - 1.24 * libm::log(excess)).sqrt() - 0.98) / 0.62;
        (u * self.log_bound, (0.98 + 0.62 * u) * excess)
    }

    /// Whether a round is large enough with these new `orders` at this `price`. `waiting` counts
    /// the untested orders from earlier rounds that reach a given threshold.
    ///
    /// Each round costs one batch of trial division, but a round that is too large computes orders
    /// that are never used. So the more an order costs, the smaller the round is.
    pub fn is_enough(
        &self,
        round: u32,
        price: f64,
        orders: f64,
        waiting: impl Fn(f64) -> usize,
    ) -> bool {
        let (threshold, share) = self.threshold(price);
        let primes =
            if round == 0 { 0.95 } else { 0.722 } / (1.0 + 0.5 * self.relative_cost(price));
        waiting(threshold) as f64 + orders * share >= primes * self.orders_per_prime
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::random::Random;

    #[test]
    fn the_threshold_matches_draws_from_dickmans_distribution() {
        let mut random = Random::new(1);
        let mut uniform = || (random.word() >> 11) as f64 / (1u64 << 53) as f64;
        let mut draw = || (0..20).fold(0.0, |rest, _| uniform() * (1.0 + rest));
        let tuning = Tuning::new(6_000, 6_000, 2);
        let gains: Vec<_> = (0..50_000).map(|_| tuning.log_bound * draw()).collect();
        for price in [0.01, 0.1, 0.5, 1.0, 5.0].map(|share| share * tuning.modexp_seconds) {
            let (threshold, share) = tuning.threshold(price);
            let above = gains.iter().filter(|&&gain| gain > threshold);
            let excess =
                above.clone().map(|gain| gain - threshold).sum::<f64>() / 5e4 / tuning.log_bound;
            assert!((excess / tuning.relative_cost(price) - 1.0).abs() < 0.2);
            assert!((above.count() as f64 / 5e4 / share - 1.0).abs() < 0.2);
        }
    }
}
