//! Whether the floating-point kernel is used for a modulus, and in which form.

use super::kernel::Floating;
use super::layout::DigitLayout;
use super::mclaughlin::McLaughlin;
use super::simd_level::SimdLevel;
use crate::Backend;
use crate::arith::modulus::require;
use crate::arith::ring::Setting;
use crate::arith::special_form::SpecialForm;

/// No back end uses a special form below this many bits.
pub const SPECIAL_FROM: u32 = 3_000;
/// McLaughlin's form takes as long as this many products of the same length.
const GENERAL_PRODUCTS: f64 = 3.7;

/// The sizes at which this kernel overtakes the exact ones, counting the time to build its tables
/// and to convert the radix.
struct Crossovers {
    /// The length in bits from which it is quicker for a special form with γ and b near 1.
    special: u32,
    /// The same for McLaughlin's form, or `None` if that is never quicker.
    general: Option<u32>,
    /// The greatest ratio of a special form's transform length to that of McLaughlin's form.
    max_length_ratio: f64,
    /// The time of a product, divided by the number of cells.
    seconds: f64,
}

fn crossovers(backend: Backend, simd: SimdLevel) -> Crossovers {
    let ifma = backend != Backend::Avx2 && require(Backend::Ifma).is_ok();
    let (special, general, max_length_ratio, seconds) = match (simd, ifma) {
        (SimdLevel::Portable, false) => (SPECIAL_FROM, Some(7_000), 3.0, 6e-8),
        (SimdLevel::Portable, true) => (60_000, None, 1.25, 3e-8),
        #[cfg(avx2)]
        (SimdLevel::Avx2(_), false) => (4_000, Some(9_500), 3.0, 2.4e-8),
        #[cfg(avx2)]
        (SimdLevel::Avx2(_), true) => (9_000, None, 2.0, 1.2e-8),
    };
    Crossovers {
        special,
        general,
        max_length_ratio,
        seconds,
    }
}

/// The digit layout of a special form, if it beats all other kernels, and the time of a product.
fn special_layout(backend: Backend, bits: u32, form: &SpecialForm) -> Option<(DigitLayout, f64)> {
    let from = crossovers(backend, SimdLevel::of(backend)?);
    if bits < from.special {
        return None;
    }
    // Near the crossover the exact kernels take quadratic time, so the ratio that is affordable
    // grows in proportion to the length of n.
    let max_length_ratio = from
        .max_length_ratio
        .min(1.25 * f64::from(bits) / f64::from(from.special));
    let most = max_length_ratio * McLaughlin::layout(bits)?.cells as f64;
    let layout = DigitLayout::shortest(form, most as usize)?;
    let seconds = from.seconds * layout.cells as f64;
    Some((layout, seconds))
}

/// The time of a product in McLaughlin's form, if that beats the exact kernels.
fn general_seconds(backend: Backend, bits: u32) -> Option<f64> {
    let from = crossovers(backend, SimdLevel::of(backend)?);
    from.general.filter(|&least| bits >= least)?;
    Some(GENERAL_PRODUCTS * from.seconds * McLaughlin::layout(bits)?.cells as f64)
}

/// The kernel, if n has a special form on which it beats all others. The form k·2ⁿ + c is
/// recognised even if the setting does not give it.
pub fn special(backend: Backend, setting: &Setting) -> Option<Floating> {
    let (simd, bits) = (SimdLevel::of(backend)?, setting.n.significant_bits());
    if bits < crossovers(backend, simd).special {
        return None;
    }
    let form = setting
        .form
        .clone()
        .or_else(|| SpecialForm::of_integer(&setting.n, &2.into()))?;
    let (layout, seconds) = special_layout(backend, bits, &form)?;
    Floating::special(simd, setting.clone().taking(seconds), layout)
}

/// The kernel in McLaughlin's form, if that beats the exact ones.
pub fn general(backend: Backend, setting: &Setting) -> Option<Floating> {
    let seconds = general_seconds(backend, setting.n.significant_bits())?;
    Floating::general(SimdLevel::of(backend)?, setting.clone().taking(seconds))
}

/// The time of a product, where the kernel would be chosen. It makes no tables.
pub fn seconds(backend: Backend, bits: u32, form: Option<&SpecialForm>) -> Option<f64> {
    let special = form.and_then(|form| special_layout(backend, bits, form));
    special.map_or_else(|| general_seconds(backend, bits), |found| Some(found.1))
}
