//! Points of y² = x³ + ax + b over any ring, for a prime n.

mod affine;
mod jacobian;
mod multiples;
mod recoding;

pub use jacobian::{Automorphism, Curve, Point};
