//! What a root of a class polynomial costs, and the limits beyond which none is sought.

use serde::{Deserialize, Serialize};

use crate::algebra::forms::reduced_forms;
use crate::algebra::invariants::{Weber, log_inverse_nome};
use crate::algebra::primes::primes_below;
use crate::algebra::roots::root_cost;
use crate::lazy::Lazy;

/// No extension in the class field's tower has a greater degree.
const MAX_DEGREE: usize = 61;
/// The greatest class number.
const MAX_CLASSES: u32 = 1 << 15;
/// The greatest count of the invariant's conjugates times their precision. Their memory is about one
/// byte for each of these bits.
const MAX_CONJUGATE_BITS: f64 = 6e8;

/// The cost in two parts, each held as the upper half of an `f32`.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct ClassCost {
    /// Floating-point work, which does not depend on n.
    seconds: u16,
    /// Finding a root in each extension of the tower, in modular exponentiations.
    modexps: u16,
}

/// For a class number: the sum of its prime factors, and of [`root_cost`] on them.
fn tower_costs(class_number: u32) -> Option<(f64, f64)> {
    type Sums = Option<(u16, f32)>;
    static SUMS: Lazy<Vec<Sums>> = Lazy::new(|| {
        let mut sums = vec![None; MAX_CLASSES as usize + 1];
        sums[1] = Some((0, 0.0));
        for p in primes_below(MAX_DEGREE as u64 + 1) {
            let (p, cost) = (p as usize, root_cost(p as usize) as f32);
            for h in 1..=MAX_CLASSES as usize / p {
                if let Some((degrees, modexps)) = sums[h] {
                    sums[h * p] = Some((degrees + p as u16, modexps + cost));
                }
            }
        }
        sums
    });
    let (degrees, modexps) = (*SUMS.get(class_number as usize)?)?;
    Some((degrees.into(), modexps.into()))
}

/// One product of complex numbers.
fn product_seconds(precision: f64) -> f64 {
    let length = precision / 800.0;
    3e-7 * (1.0 + length * length.sqrt())
}

/// How many more seconds the class field takes with j, which also gives the twist, than with
/// Weber's invariant. `None` if the discriminant is too large for j.
pub fn twist_surcharge(d: i64) -> Option<f64> {
    let forms = (d > -(1 << 22)).then(|| reduced_forms(d))?;
    let (class_number, sizes) = (forms.len() as u32, forms.into_iter().map(log_inverse_nome));
    let precision = 64.0 + sizes.map(|size| size + 4.0).sum::<f64>();
    let products = f64::from(class_number) * (90.0 + 8.0 * tower_costs(class_number)?.0);
    let weber = ClassCost::new(d, class_number)?.seconds(0.0);
    Some(products * product_seconds(precision) - f64::from(weber))
}

impl ClassCost {
    /// `None` beyond the limits.
    pub fn new(d: i64, class_number: u32) -> Option<Self> {
        let (weber, (degrees, modexps)) = (Weber::new(d), tower_costs(class_number)?);
        let conjugates = f64::from(class_number) * if d.rem_euclid(8) == 5 { 3.0 } else { 1.0 };
        let precision = 64.0
            + f64::from(weber.exponent()) * (0.2 * (weber.m as f64).sqrt() + 0.45 * conjugates);
        let halved = |x: f64| ((x as f32).to_bits() >> 16) as u16;
        (conjugates * precision <= MAX_CONJUGATE_BITS).then(|| Self {
            seconds: halved(conjugates * (60.0 + 2.0 * degrees) * product_seconds(precision)),
            modexps: halved(modexps),
        })
    }

    pub fn seconds(self, modexp_seconds: f32) -> f32 {
        let whole = |half: u16| f32::from_bits(u32::from(half) << 16);
        whole(self.seconds) + whole(self.modexps) * modexp_seconds
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_degree_and_the_class_number_are_capped() {
        let allowed = |d, h| ClassCost::new(d, h).is_some();
        assert!(allowed(-999_991, 2 * 61) && !allowed(-999_991, 2 * 67));
        assert!(allowed(-999_999_991, 1 << 14) && !allowed(-999_999_991, 3 << 14));
        // This invariant is the twelfth power of Weber's function, and as much longer.
        assert!(!allowed(-4 * 249_999_981, 1 << 14));
    }
}
