//! What the arithmetic benchmark times. It is no part of the public interface.

use std::time::Instant;

use rug::Integer;

use super::{Modular, Modulus, Ring, dispatch};
use crate::Backend;

/// The name of the kernel that serves the odd modulus `n`.
pub fn kernel(n: &Integer) -> &'static str {
    match Modulus::plain(Backend::Auto, n) {
        Modulus::Gmp(_) => "gmp",
        #[cfg(ifma)]
        Modulus::Schoolbook(_) => "schoolbook",
        #[cfg(ifma)]
        Modulus::Transform(_) => "transform",
    }
}

/// a^e mod n.
pub fn power(a: &Integer, e: &Integer, n: &Integer) -> Integer {
    dispatch!(Modulus::plain(Backend::Auto, n), m => m.lift(&m.pow(&m.constant(a), e)))
}

/// a squared `count` times modulo n, and the seconds that the squarings alone took.
pub fn squarings(a: &Integer, count: u32, n: &Integer) -> (Integer, f64) {
    dispatch!(Modulus::plain(Backend::Auto, n), m => {
        let x = m.constant(a);
        let start = Instant::now();
        let x = (0..count).fold(x, |x, _| m.sqr(&x));
        let seconds = start.elapsed().as_secs_f64();
        (m.lift(&x), seconds)
    })
}
