//! The search for primes among Norm(γ·ι^n + b_n), where b_n is a root of unity modulo ι^n.

mod block;
mod costs;
mod differences;
mod estimate;
mod fermat;
mod member;
mod records;
mod saved;
mod scope;
mod search;
mod sequence;
mod sieve;
#[cfg(test)]
mod tests;
mod unfinished;

use crate::jobs::Kind;
pub use costs::SearchOptions;
pub use differences::{Differences, RowKey};
pub use estimate::Estimate;
use fermat::TestCandidates;
pub use member::{Member, expressions};
pub use saved::Saved;
pub use scope::{Gamma, Place, SearchScope, Shard};
pub use search::{Search, Sieving, Tested};
pub use sequence::Sequence;
pub use sieve::Sieve;
use sieve::SieveCandidates;

/// The jobs that a search submits.
pub(crate) const JOBS: &[Kind] = &[Kind::of::<SieveCandidates>(), Kind::of::<TestCandidates>()];
