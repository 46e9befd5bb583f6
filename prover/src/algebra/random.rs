//! Seeded pseudo-random numbers that are the same on every machine and in every release.

/// The SplitMix64 generator.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    /// A number in [0, bound).
    #[cfg(test)]
    pub fn below(&mut self, bound: &rug::Integer) -> rug::Integer {
        let words: Vec<_> = (0..bound.significant_bits() / 64 + 2)
            .map(|_| self.word())
            .collect();
        rug::Integer::from_digits(&words, rug::integer::Order::Lsf) % bound
    }
}
