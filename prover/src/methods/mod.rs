//! From a number to its certificate.
//!
//! A search finds a [`plan::Plan`] for each number of the chain, and a plan is later built into a
//! step. Every choice rests on a model of costs and on the seed, never on a clock or on the back
//! end. Costs are in seconds, or in *modexps*: modular exponentiations whose exponent is as long as
//! n.

pub mod attempt;
mod chain;
mod checkpoint;
mod choice;
mod cm;
mod ecpp;
pub mod factoring;
pub mod field;
mod order;
mod plan;
mod progress_tracker;
mod proof;
#[cfg(test)]
mod recovery_tests;
#[cfg(test)]
mod rounding_tests;
mod run;
mod screening;
mod sizes;
pub mod special_forms;
mod square_roots;
mod step;
#[cfg(test)]
mod tests;

use crate::jobs::Kind;
pub use proof::prove;
pub(crate) use proof::prove_holding;
pub(crate) use sizes::needs_step;

/// The jobs that a proof submits.
pub(crate) const JOBS: &[Kind] = &[
    Kind::of::<square_roots::Powers>(),
    Kind::of::<square_roots::Tonelli>(),
    Kind::of::<square_roots::Root>(),
    Kind::of::<square_roots::Represent>(),
    Kind::of::<cm::Examine>(),
    Kind::of::<factoring::EcmBatch>(),
    Kind::of::<ecpp::Sieve>(),
    Kind::of::<ecpp::Divide>(),
    Kind::of::<ecpp::Fermat>(),
    Kind::of::<step::Build>(),
    Kind::of::<attempt::Attempt>(),
];
