//! `field` steps: Lenstra's finite fields test, which includes the n − 1 and n + 1 tests.

mod build;
mod hunt;
mod shortfall;
mod subgroup;
mod survey;

pub use hunt::Effort;
pub use subgroup::Subgroup;
pub use survey::Survey;
