//! What the arithmetic benchmark times. It is no part of the public interface.

use std::time::Instant;

use rug::Integer;

use crate::algebra::extension::Extension;
use crate::arith::power::small_base;
use crate::arith::{Guard, Modular, Modulus, Ring, Setting, SmallPower, dispatch, small_powers};
use crate::methods::special_forms;
use crate::{Backend, Hints};

pub use crate::arith::{LANES, require};

fn quickest(backend: Backend, n: &Integer, hints: &Hints) -> Modulus {
    let form = special_forms::from_hints(n, hints);
    Modulus::quickest(backend, Setting::new(n, None).with_form(form))
}

fn general(backend: Backend, n: &Integer) -> Modulus {
    Modulus::quickest(backend, Setting::new(n, None))
}

/// The name of the exact kernel for the odd modulus `n`.
pub fn kernel(backend: Backend, n: &Integer) -> &'static str {
    name(&Modulus::plain(backend, n))
}

/// The name of the kernel that [`fermat`] uses. With no hints, it is also the one that [`power`]
/// uses.
pub fn quickest_kernel(backend: Backend, n: &Integer, hints: &Hints) -> &'static str {
    name(&quickest(backend, n, hints))
}

fn name(modulus: &Modulus) -> &'static str {
    match modulus {
        Modulus::Gmp(_) => "gmp",
        Modulus::Floating(kernel) if kernel.is_special() => "weighted",
        Modulus::Floating(_) => "mclaughlin",
        #[cfg(vectors)]
        Modulus::Schoolbook(_) => "schoolbook",
        #[cfg(vectors)]
        Modulus::Transform(_) => "transform",
    }
}

/// a^e mod n.
pub fn power(backend: Backend, a: &Integer, e: &Integer, n: &Integer) -> Integer {
    dispatch!(general(backend, n), m => m.to_integer(&m.pow(&m.constant(a), e)))
}

/// 2^e mod n, and the seconds that a Fermat test of n would take at that rate. They include finding the
/// form and making the tables, and Gerbicz and Li's check. With no hints, the kernel is an exact one.
pub fn fermat(backend: Backend, n: &Integer, hints: Option<&Hints>, e: &Integer) -> (Integer, f64) {
    let start = Instant::now();
    let modulus = hints.map_or_else(|| Modulus::plain(backend, n), |it| quickest(backend, n, it));
    let (ready, start) = (start.elapsed().as_secs_f64(), Instant::now());
    let share = f64::from(e.significant_bits()) / f64::from(n.significant_bits());
    dispatch!(modulus, m => {
        let power = m.pow_small(2, e);
        let (rounds, start) = (start.elapsed().as_secs_f64() / share, Instant::now());
        (m.to_integer(&power), ready + rounds + start.elapsed().as_secs_f64())
    })
}

/// 3^(n−1) mod n on the quickest kernel, and the seconds that its squarings took: under Gerbicz and Li's
/// check as in a search, or with none.
pub fn search_test(backend: Backend, n: &Integer, hints: &Hints, guarded: bool) -> (Integer, f64) {
    let mut setting = Setting::new(n, None).with_form(special_forms::from_hints(n, hints));
    setting.guard = if guarded { Guard::Always } else { Guard::Never };
    let (modulus, exponent) = (Modulus::quickest(backend, setting), Integer::from(n - 1));
    let start = Instant::now();
    dispatch!(modulus, m => {
        let power = small_base(m, 3, &exponent);
        let seconds = start.elapsed().as_secs_f64();
        (m.to_integer(&power), seconds)
    })
}

/// base^n mod n, for each n.
pub fn powers_in_lanes(backend: Backend, base: u32, numbers: &[Integer]) -> Vec<Integer> {
    let power = |n| SmallPower {
        base,
        exponent: n,
        modulus: n,
    };
    small_powers(&numbers.iter().map(power).collect::<Vec<_>>(), backend)
}

/// The coordinates of `a` after `count` rounds, and the seconds that the rounds alone took.
fn timed<R: Ring>(
    ring: &R,
    a: &[Integer],
    count: u32,
    round: impl Fn(&R::Element) -> R::Element,
) -> (Vec<Integer>, f64) {
    let x = ring.import(a);
    let start = Instant::now();
    let x = (0..count).fold(x, |x, _| round(&x));
    let seconds = start.elapsed().as_secs_f64();
    (ring.export(&x), seconds)
}

/// a squared `count` times modulo n on an exact kernel, and the seconds that the squarings alone took.
pub fn squarings(backend: Backend, a: &Integer, count: u32, n: &Integer) -> (Integer, f64) {
    let a = std::slice::from_ref(a);
    let modulus = Modulus::plain(backend, n);
    let (mut x, seconds) = dispatch!(modulus, m => timed(m, a, count, |x| m.sqr(x)));
    (x.swap_remove(0), seconds)
}

/// a cubed `count` times in (Z/n)\[x\]/(f), where `f` lacks its leading 1, and the seconds that took.
pub fn cubings(
    backend: Backend,
    f: &[Integer],
    a: &[Integer],
    count: u32,
    n: &Integer,
) -> (Vec<Integer>, f64) {
    dispatch!(general(backend, n), m => {
        let ring = Extension::new(m, f);
        timed(&ring, a, count, |x| ring.mul(&ring.sqr(x), x))
    })
}
