//! What tests and the sieve's primes cost, and so how deep to sieve.
//!
//! These are models of each kernel's speed, and no clock is read. So one command on one kind of
//! processor always tests the same candidates.

use std::f64::consts::LN_2;

use super::block::Block;
use super::scope::{Place, SearchScope};
use super::sieve::{Sieve, prime_seconds};
use crate::Backend;
use crate::arith::{SpecialForm, floating, lanes, real_seconds};
use crate::input::expression::log2;

/// e^γ, for Euler's γ. By Mertens's theorem, a sieve to p leaves one number in e^γ·ln p.
pub const MERTENS: f64 = 1.781;
/// From this many bits on, a term shows the form that all later ones have.
const SETTLED_BITS: f64 = 400.0;

/// What decides how deep a search sieves, apart from its scope.
#[derive(Clone, Copy)]
pub struct SearchOptions {
    pub backend: Backend,
    /// How many primes end the search, if any number does.
    pub wanted: Option<usize>,
    /// The greatest number to sieve by, if the user has chosen it.
    pub sieve_to: Option<u64>,
}

impl SearchOptions {
    /// The most candidates in a block that begins here: twice as many as should hold the primes that are
    /// wanted.
    pub fn block_length(&self, scope: &SearchScope, place: &Place) -> u32 {
        let for_each = 2.0 * LN_2 * scope.bits(place) * f64::from(scope.shard.count);
        let length = self
            .wanted
            .map_or(f64::MAX, |wanted| wanted as f64 * for_each);
        (length as u32).clamp(1 << 10, Block::MAX_CELLS)
    }
}

/// The costs in one block.
pub struct Costs {
    options: SearchOptions,
    bits: f64,
    pub test_seconds: f64,
    /// The time to sieve by one prime that splits.
    pub prime_seconds: f64,
}

impl Costs {
    pub fn of(scope: &SearchScope, options: SearchOptions, block: &Block) -> Self {
        let ends = [&block.first.gamma, &block.last.gamma];
        let middle = Place {
            n: block.first.n.midpoint(block.last.n),
            gamma: ends
                .map(|gamma| gamma.clone().abs())
                .into_iter()
                .max()
                .unwrap_or_default(),
        };
        Self::new(scope, options, &middle, [block.rows(), block.width])
    }

    /// For a rectangle whose candidates are like this one.
    pub fn new(
        scope: &SearchScope,
        options: SearchOptions,
        place: &Place,
        [rows, width]: [u32; 2],
    ) -> Self {
        let (backend, bits, iota_norm) = (
            options.backend,
            scope.bits(place),
            scope.sequence.iota.norm(),
        );
        let n = place.n.min((SETTLED_BITS / log2(&iota_norm)).ceil() as u32);
        let term = scope.term(n);
        let alpha = term.at(&place.gamma);
        let form = SpecialForm::of_norm(&alpha.norm(), alpha.d, [&alpha.t, &alpha.v], &iota_norm);
        let form = form.map(|form| SpecialForm {
            exponent: form.exponent + place.n - n,
            ..form
        });
        let rounded = floating::seconds(backend, bits as u32, form.as_ref());
        // Full SIMD lanes about halve the time of each test.
        let exact = real_seconds(backend, bits as u32) / lanes(backend, bits as u32).min(2) as f64;
        let is_constant = term.offset.norm() == 1;
        let offset_bits = if is_constant { 0.0 } else { bits };
        Self {
            options,
            bits,
            test_seconds: bits * rounded.unwrap_or(exact),
            prime_seconds: prime_seconds(rows, width, offset_bits, is_constant),
        }
    }

    /// The bound at which to stop a sieve that has this many `survivors` after the primes `below`
    /// its present bound. A prime p that splits removes 2/p of them, and is worth using while their
    /// tests would take longer than sieving by p.
    pub fn depth(&self, survivors: f64, below: u64) -> u64 {
        if let Some(last) = self.options.sieve_to {
            return last + 1;
        }
        // The survivors that lie past the last prime that is wanted will never be tested.
        let tests_for_a_prime = LN_2 * self.bits / (MERTENS * (below as f64).ln());
        let needed = self
            .options
            .wanted
            .map(|wanted| wanted as f64 * tests_for_a_prime);
        let tests = survivors.min(needed.unwrap_or(survivors));
        let depth = 2.0 * tests * self.test_seconds / self.prime_seconds;
        (depth as u64).clamp(Sieve::MIN_DEPTH, Sieve::LIMIT)
    }
}
