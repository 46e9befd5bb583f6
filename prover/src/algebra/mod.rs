//! Quadratic orders, class fields, extension rings and curves, over any back end.

pub mod convolution;
pub mod curve;
mod euclid;
mod evaluation;
pub mod extension;
pub mod forms;
pub mod galois;
pub mod hecke;
pub mod invariants;
pub mod lifts;
pub mod polynomial;
pub mod primes;
pub mod quadratic;
pub mod random;
pub mod roots;
pub mod sqrt;
#[cfg(test)]
mod tests;
mod tower;

pub use primes::NotPrime;
