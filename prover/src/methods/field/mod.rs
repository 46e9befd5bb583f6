//! `field` steps: Lenstra's finite fields test, which includes the n − 1 and n + 1 tests.

mod build;
mod cyclotomic_factors;
mod ecm_search;
mod shortfall;
mod subgroup;

pub use cyclotomic_factors::CyclotomicFactors;
pub use ecm_search::Goal;
pub use subgroup::Subgroup;
