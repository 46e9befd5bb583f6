//! The search for primes among Norm(γ·ι^n + b_n), where b_n is a root of unity modulo ι^n.

mod block;
mod costs;
mod differences;
mod driver;
mod estimate;
mod fermat;
mod library;
mod member;
mod parameters;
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
pub use driver::{Driver, Found, Listener, Searching};
pub use estimate::Estimate;
use fermat::TestCandidates;
pub use library::search;
pub use member::{Member, expressions};
pub use parameters::{Family, Gamma};
pub use saved::Saved;
pub use scope::{Place, SearchScope};
pub use search::{Search, Sieving, Tested};
use sieve::SieveCandidates;

/// The jobs that a search submits.
pub(crate) const JOBS: &[Kind] = &[Kind::of::<SieveCandidates>(), Kind::of::<TestCandidates>()];
