//! Strikes by the primes that split or ramify.
//!
//! Modulo such a prime, √d has two images, and the norm is the product of the element's two images. In
//! each, row n has one class of γ that gives zero: z_n = −b_n/(scale·ι^n). From one row to the next,
//! z_(n+1) = (z_n − c_n/scale)/ι. Where b is constant, finding the rows is a discrete logarithm.

use rug::Integer;

use super::logarithms::Logarithms;
use super::terms::{Increments, Terms};
use crate::algebra::quadratic::Quadratic;
use crate::arith::WordField;

/// The times of the work on one prime: finding it and its root of d; each bit of b; each row that is
/// stepped through; each baby or giant step. Those of rows and steps are for both images.
const PRIME_SECONDS: f64 = 3.0e-7;
const BIT_SECONDS: f64 = 1.5e-11;
const ROW_SECONDS: f64 = 3.5e-9;
const STEP_SECONDS: f64 = 2.5e-9;

/// The time that one prime takes, in a block whose b has so many bits.
pub fn seconds(rows: u32, width: u32, offset_bits: f64, is_constant: bool) -> f64 {
    let stepping = ROW_SECONDS * f64::from(rows);
    let search = match is_constant {
        true => stepping.min(logarithm_seconds(rows, width)),
        false => stepping,
    };
    PRIME_SECONDS + BIT_SECONDS * offset_bits + search
}

fn logarithm_seconds(rows: u32, width: u32) -> f64 {
    let [babies, giants] = Logarithms::steps(rows, width);
    PRIME_SECONDS / 4.0 + STEP_SECONDS * f64::from(babies + giants)
}

/// What is kept from one prime to the next.
pub struct SplitPrimes<'a> {
    terms: &'a Terms,
    /// The norms of ι and of the scale.
    norms: [Integer; 2],
    discriminant: Integer,
    logarithms: Option<Logarithms>,
}

impl<'a> SplitPrimes<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        let (rows, width) = (terms.rows, terms.width);
        let by_logarithms = matches!(terms.increments, Increments::Zero)
            && logarithm_seconds(rows, width) < ROW_SECONDS * f64::from(rows);
        Self {
            terms,
            norms: [terms.iota.norm(), terms.scale.norm()],
            discriminant: terms.iota.d.into(),
            logarithms: by_logarithms.then(|| Logarithms::new(rows, width)),
        }
    }

    /// Calls `strike` with the row and the column of each cell whose norm the odd prime p divides, for a
    /// p that is not inert. It does nothing, and returns false, if p divides the norm of ι or the scale.
    pub fn strike(&mut self, p: u64, mut strike: impl FnMut(u32, u32)) -> bool {
        let (terms, field) = (self.terms, WordField::new(p));
        let [iota_norm, scale_norm] = self.norms.each_ref().map(|norm| field.residue(norm));
        if iota_norm == 0 || scale_norm == 0 {
            return false;
        }
        let root = field.square_root(field.scale(field.residue(&self.discriminant)));
        let images = |x: &Quadratic| {
            let (t, v) = (field.residue(&x.t), field.mul(field.residue(&x.v), root));
            [field.add(t, v), field.sub(t, v)].map(|x| field.scale(field.half(x)))
        };
        // The inverse of one image is the other, over the norm.
        let inverses = |[x, y]: [u64; 2], norm: u64| {
            let inverse = field.scale(field.invert(norm));
            [y, x].map(|x| field.mul(x, inverse))
        };
        let times = |a: [u64; 2], b: [u64; 2]| [0, 1].map(|i| field.mul(a[i], b[i]));
        let iota = images(&terms.iota);
        let u = inverses(iota, iota_norm);
        let unscale = match terms.scale.v.is_zero() {
            true => [field.scale(1); 2],
            false => inverses(images(&terms.scale), scale_norm),
        };
        let minus_unscale = unscale.map(|x| field.sub(0, x));
        let z = times(images(&terms.offset), minus_unscale);
        let mut z = times(times(z, [1, 1]), field.powers(u, terms.low.into()));
        let first = field.residue(&terms.least_gamma);

        if let Some(logarithms) = &mut self.logarithms {
            let giant = field.powers(iota, logarithms.baby_steps());
            for i in 0..2 {
                logarithms.solve(field, [z[i], first], [u[i], giant[i]], &mut strike);
            }
            return true;
        }
        let mut visit = |row: u32, z: [u64; 2]| {
            for mut column in z.map(|z| field.sub(z, first)) {
                while column < u64::from(terms.width) {
                    strike(row, column as u32);
                    column += p;
                }
            }
        };
        visit(0, z);
        let reduced;
        let increments = match &terms.increments {
            Increments::Zero => {
                for row in 1..terms.rows {
                    z = times(z, u);
                    visit(row, z);
                }
                return true;
            }
            Increments::Short(increments) => increments,
            Increments::Long(increments) => {
                let words = |c: &[Integer; 2]| c.each_ref().map(|x| field.residue(x) as i64);
                reduced = Vec::from_iter(increments.iter().map(words));
                &reduced
            }
        };
        // What c_n's t and v are multiplied by.
        let of_t = times(minus_unscale, u).map(|x| field.half(x));
        let of_v = times(of_t, [root, field.sub(0, root)]);
        for (row, &[t, v]) in (1..).zip(increments) {
            z = [0, 1].map(|i| field.dot([(z[i] as i64, u[i]), (t, of_t[i]), (v, of_v[i])]));
            visit(row, z);
        }
        true
    }
}
