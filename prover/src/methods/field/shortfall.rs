//! Tells the user how far a search for a `field` step came, and what would take it further.

use rug::Integer;

use super::cyclotomic_factors::{CyclotomicFactors, size};
use crate::describe::{digits, shortened};
use crate::methods::sizes::log2;

const MAX_COFACTORS_SHOWN: usize = 12;
const MAX_DIGITS_SHOWN: u64 = 2_000;

impl CyclotomicFactors<'_> {
    /// One line on the shares that are factored, and then a line for each composite cofactor of
    /// n ± 1.
    pub fn shortfall(&self) -> String {
        let n = self.n;
        let sides = [("N - 1", n.clone() - 1u32), ("N + 1", n.clone() + 1u32)];
        let (mut shares, mut cofactors) = (Vec::new(), Vec::new());
        for ((name, whole), phi) in sides.iter().zip(&self.phis) {
            let bits: f64 = self.known(whole, [phi]).iter().map(size).sum();
            let percent = (1000.0 * bits / log2(n)).floor() / 10.0;
            shares.push(format!("{percent:.1}% of {name}"));
            cofactors.extend(
                phi.cofactors
                    .iter()
                    .map(|cofactor| (&cofactor.value, name, whole)),
            );
        }
        cofactors.sort();
        let mut text = format!(
            "the field method does not apply: {} are factored, and over 33.3% in all is needed\n\
             these composite pieces are left; bring their factors as hints:",
            shares.join(" and ")
        );
        for (cofactor, name, whole) in cofactors.iter().take(MAX_COFACTORS_SHOWN) {
            let written = written(cofactor, name, whole);
            text += &format!("\n  {} digits of {name}: {written}", digits(cofactor));
        }
        if cofactors.len() > MAX_COFACTORS_SHOWN {
            text += &format!("\n  and {} more", cofactors.len() - MAX_COFACTORS_SHOWN);
        }
        text
    }
}

/// A cofactor in decimal, or as a quotient where that is much shorter.
fn written(cofactor: &Integer, name: &str, whole: &Integer) -> String {
    let in_full = |x: &Integer| match digits(x) <= MAX_DIGITS_SHOWN {
        true => x.to_string(),
        false => shortened(x),
    };
    let rest = Integer::from(whole / cofactor);
    match 2 * rest.significant_bits() < cofactor.significant_bits() {
        true => format!("({name})/{}", in_full(&rest)),
        false => in_full(cofactor),
    }
}
