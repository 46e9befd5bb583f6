//! The weights that turn a product modulo γιⁿ + b into a cyclic convolution.
//!
//! With ρ^D = −γιⁿ/b, the digit at ι^(e_j) has the weight ι^(e_j)/ρ^j. Over Z the weights are real:
//! ρ^D is the absolute value, and for b > 0 the convolution is negacyclic.

use rug::{Complex, Float};

use super::cells;
use super::double_double::{PRECISION, PreciseComplex};
use super::layout::DigitLayout;
use crate::arith::buffer::Buffer;
use crate::arith::lattice::Pair;

/// The weights w, and the γ/(L·w) that undo them after a product, laid out as the digits are.
pub fn weights(layout: &DigitLayout) -> [Buffer; 2] {
    let (form, rational) = (&layout.form, layout.form.lattice.is_rational());
    let embed = |Pair { u, v }: &Pair| {
        let (trace, norm) = (form.lattice.trace, form.lattice.norm);
        let height = Float::with_val(PRECISION, 4 * norm - trace).sqrt();
        Complex::with_val(PRECISION, (trace, height)) / 2u32 * v + u
    };
    let (gamma, log_iota) = (embed(&form.gamma), embed(&form.iota).ln());
    let ratio = -gamma.clone() / embed(&form.offset);
    let ratio = if rational { ratio.abs() } else { ratio };
    let log_rho = (ratio.ln() + log_iota.clone() * form.exponent) / layout.digits() as u32;
    let narrow = (log_iota * layout.width() - log_rho).exp();
    let steps = [narrow.clone(), narrow * embed(&form.iota)];
    let table = |first: PreciseComplex, steps: [PreciseComplex; 2]| {
        let (mut buffer, mut weight) = (Buffer::recycled(8 * layout.cells), first);
        let cells = buffer.cells_mut();
        for (j, wide) in layout.are_wide().enumerate() {
            cells::store(cells, rational, j, weight.rounded());
            weight = weight.times(steps[usize::from(wide)]);
        }
        buffer
    };
    let scale = PreciseComplex::new(&(gamma / (4 * layout.cells as u32)));
    [
        table(
            PreciseComplex::ONE,
            steps.each_ref().map(PreciseComplex::new),
        ),
        table(scale, steps.map(|step| PreciseComplex::new(&step.recip()))),
    ]
}
