//! The traits that every back end implements.
//!
//! An `Element` is always reduced far enough to be multiplied. A `Wide` is a sum of products that
//! is not reduced yet (lazy reduction). Its *weight* is the sum of the absolute values of the
//! multipliers that formed it, so a single product has weight 1. The caller keeps every weight
//! within [`Ring::capacity`], and the multipliers of one [`Ring::combine`], taken together, within
//! [`COMBINE_CAPACITY`]. Representations are private and not unique, so results never depend on the
//! back end.

use std::sync::Arc;

use rug::Integer;

use super::journal::Journal;
use super::special_form::SpecialForm;
use super::{helper_thread, power};

/// The greatest sum of the absolute values of the multipliers in one [`Ring::combine`].
pub const COMBINE_CAPACITY: i64 = 1 << 42;

/// The two factors of a product, or the one of a square.
pub type Operands<'a, E> = (&'a E, Option<&'a E>);

/// A commutative ring over Z/n.
pub trait Ring: Sync {
    type Element: Clone + Send + Sync;
    type Wide: Clone + Send + Sync;

    fn setting(&self) -> &Setting;
    /// The element with these coordinates, of any size and sign. Missing ones are zero.
    fn import(&self, coordinates: &[Integer]) -> Self::Element;
    /// All of an element's coordinates, each in [0, n).
    fn export(&self, a: &Self::Element) -> Vec<Integer>;
    fn is_zero(&self, a: &Self::Element) -> bool;
    /// `None` unless `a` is a unit.
    fn invert(&self, a: &Self::Element) -> Option<Self::Element>;

    /// Σ c·a over at least one term.
    fn combine(&self, terms: &[(i64, &Self::Element)]) -> Self::Element;
    fn product(&self, a: &Self::Element, b: &Self::Element) -> Self::Wide;
    fn square(&self, a: &Self::Element) -> Self::Wide;
    /// Σ c·w over at least one term.
    fn sum(&self, terms: &[(i64, &Self::Wide)]) -> Self::Wide;
    fn reduce(&self, w: Self::Wide) -> Self::Element;
    /// The greatest weight allowed; never below 16.
    fn capacity(&self) -> i64;
    /// What one multiplication costs, in multiplications modulo n. It does not depend on the back end.
    fn cost(&self) -> f64 {
        1.0
    }

    fn mul(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.reduce(self.product(a, b))
    }
    fn sqr(&self, a: &Self::Element) -> Self::Element {
        self.reduce(self.square(a))
    }
    /// The same, for an element that occurs in no other product, so that its transform need not be
    /// kept.
    fn sqr_alone(&self, a: &Self::Element) -> Self::Element {
        self.sqr(a)
    }
    fn add(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.combine(&[(1, a), (1, b)])
    }
    fn sub(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.combine(&[(1, a), (-1, b)])
    }
    fn constant(&self, value: impl Into<Integer>) -> Self::Element {
        self.import(&[value.into()])
    }
    fn equal(&self, a: &Self::Element, b: &Self::Element) -> bool {
        self.is_zero(&self.sub(a, b))
    }
    fn n(&self) -> &Integer {
        &self.setting().n
    }
    /// a^e for e ≥ 0.
    fn pow(&self, a: &Self::Element, e: &Integer) -> Self::Element
    where
        Self: Sized,
    {
        power::sliding_window(self, a, e)
    }

    /// Runs two tasks of about one multiplication each, on two cores if that is quicker.
    #[inline]
    fn both<A: Send, B: Send>(
        &self,
        a: impl FnOnce() -> A + Send,
        b: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.cost() * self.setting().seconds >= helper_thread::MIN_TASK_SECONDS {
            helper_thread::join(a, b)
        } else {
            (a(), b())
        }
    }
}

/// Z/n itself.
pub trait Modular: Ring + Sized {
    /// The least length at which Karatsuba's method beats schoolbook multiplication of polynomials.
    fn karatsuba_from(&self) -> usize;

    /// False if products have round-off error, so that a verdict of "not prime" must be confirmed.
    fn is_exact(&self) -> bool {
        true
    }

    /// The value in [0, n).
    fn to_integer(&self, a: &Self::Element) -> Integer {
        self.export(a).swap_remove(0)
    }

    /// `value`, which is in \[0, n), times a unit that is the same for all values. This needs no
    /// multiplication.
    fn scaled(&self, value: &Integer) -> Self::Element {
        self.constant(value)
    }

    /// The product of each pair. A back end may give each pair its own SIMD lane.
    fn mul_each(&self, pairs: &[Operands<Self::Element>]) -> Vec<Self::Element> {
        let product = |&(a, b): &Operands<_>| b.map_or_else(|| self.sqr(a), |b| self.mul(a, b));
        pairs.iter().map(product).collect()
    }

    /// base^e for e ≥ 0.
    fn pow_small(&self, base: u32, e: &Integer) -> Self::Element {
        power::small_base(self, base, e)
    }
}

/// When repeated squarings get Gerbicz and Li's error check.
#[derive(Clone, Copy)]
pub enum Guard {
    /// Only on the floating-point kernel.
    IfRounded,
    /// On every kernel, to catch hardware faults too.
    Always,
    /// Only to measure what the check costs.
    Never,
}

/// The modulus and its context, which every kernel holds.
#[derive(Clone)]
pub struct Setting {
    pub n: Integer,
    pub journal: Option<Arc<dyn Journal>>,
    /// A special form of n, where one is known.
    pub form: Option<SpecialForm>,
    pub guard: Guard,
    /// The time of one multiplication, once the back end is known.
    pub(super) seconds: f64,
}

impl Setting {
    /// `n` is odd and above 1.
    pub fn new(n: &Integer, journal: Option<Arc<dyn Journal>>) -> Self {
        debug_assert!(n.is_odd() && *n > 1);
        Self {
            n: n.clone(),
            journal,
            form: None,
            guard: Guard::IfRounded,
            seconds: 0.0,
        }
    }

    pub fn with_form(self, form: Option<SpecialForm>) -> Self {
        Self { form, ..self }
    }

    pub(super) fn taking(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }
}
