//! The weights that turn a product modulo γιⁿ + b into a cyclic convolution.
//!
//! With ρ^D = −γιⁿ/b, the digit at place e_j has the weight ι^(e_j)/ρ^j. Over Z the weights are real: ρ^D
//! is the absolute value, and for b > 0 the convolution is negacyclic.

use rug::{Complex, Float};

use super::cells;
use super::places::Places;
use super::precise::{PRECISION, Precise};
use crate::arith::buffer::Buffer;
use crate::arith::lattice::Pair;

/// The weights w, and the γ/(L·w) that undo them after a product, laid out as the digits are.
pub fn weights(places: &Places) -> [Buffer; 2] {
    let (form, rational) = (&places.form, places.form.lattice.is_rational());
    let embed = |Pair { u, v }: &Pair| {
        let (trace, norm) = (form.lattice.trace, form.lattice.norm);
        let height = Float::with_val(PRECISION, 4 * norm - trace).sqrt();
        Complex::with_val(PRECISION, (trace, height)) / 2u32 * v + u
    };
    let (gamma, log_iota) = (embed(&form.gamma), embed(&form.iota).ln());
    let ratio = -gamma.clone() / embed(&form.offset);
    let ratio = if rational { ratio.abs() } else { ratio };
    let log_rho = (ratio.ln() + log_iota.clone() * form.exponent) / places.digits() as u32;
    let narrow = (log_iota * places.width() - log_rho).exp();
    let steps = [narrow.clone(), narrow * embed(&form.iota)];
    let table = |first: Precise, steps: [Precise; 2]| {
        let (mut buffer, mut weight) = (Buffer::recycled(8 * places.cells), first);
        let cells = buffer.cells_mut();
        for (j, wide) in places.are_wide().enumerate() {
            cells::store(cells, rational, j, weight.rounded());
            weight = weight.times(steps[usize::from(wide)]);
        }
        buffer
    };
    let scale = Precise::new(&(gamma / (4 * places.cells as u32)));
    [
        table(Precise::ONE, steps.each_ref().map(Precise::new)),
        table(scale, steps.map(|step| Precise::new(&step.recip()))),
    ]
}
