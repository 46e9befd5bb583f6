//! Montgomery arithmetic with schoolbook multiplication.
//!
//! Reduction is two half products, q = T·(−1/n) mod R and the top of q·n, so no limb waits for another.

use std::sync::OnceLock;

use rug::Integer;
use rug::ops::RemRounding;

use super::instruction_set::{InstructionSet, vectorised};
use super::lanes::{LaneProducts, Moduli};
use super::linear::{CAPACITY, MIN_BITS, ModulusLimbs, in_parts, loosen, tighten, weighted_sum};
use super::multiples::Multiples;
use super::radix::{Radix, negated_inverse};
use crate::arith::buffer::Buffer;
use crate::arith::power;
use crate::arith::ring::{Modular, Operands, Ring, Setting};
use crate::context::check_cancellation;

/// The SIMD vector type of an implementation of [`Products`].
type VectorOf<P> = <<P as Products>::Isa as InstructionSet>::Vector;

/// An instruction set's products of one long number by another. Operands are tight, and equally
/// long.
pub trait Products: Copy + Send + Sync + 'static {
    type Isa: Multiples + LaneProducts;
    const RADIX: Radix;
    /// Up to this length, no column of a loose T plus q·n passes 2^61 in size.
    const MAX_LIMBS: usize;

    fn isa(self) -> Self::Isa;
    /// The scratch space that any of the three products needs, for operands of `len` vectors.
    fn scratch_vectors(len: usize) -> usize;
    /// Writes a·b, or a² where `b` is `None`, in 2·len + 1 raw vectors, for operands of len
    /// vectors.
    fn product(
        self,
        t: &mut [VectorOf<Self>],
        a: &[VectorOf<Self>],
        b: Option<&[VectorOf<Self>]>,
        scratch: &mut [VectorOf<Self>],
    );
    /// The form in which the two half products take their constant operand.
    fn prepare(self, constant: &[VectorOf<Self>]) -> Buffer;
    /// Writes the low half of a·constant in raw vectors.
    fn low_half(
        self,
        q: &mut [VectorOf<Self>],
        a: &[VectorOf<Self>],
        constant: &[VectorOf<Self>],
        scratch: &mut [VectorOf<Self>],
    );
    /// Makes the upper vectors of `t` the quotient of t + q·n by R, which is known to be exact.
    fn add_high_half(
        self,
        t: &mut [VectorOf<Self>],
        q: &[VectorOf<Self>],
        n: &[VectorOf<Self>],
        scratch: &mut [VectorOf<Self>],
    );
}

/// The operations that use SIMD instructions. Choosing the instruction set here, beneath [`Ring`],
/// means that the algebra above is compiled only once for all of them.
trait Operations: Send + Sync {
    fn mul(&self, a: &Buffer, b: Option<&Buffer>) -> Buffer;
    /// The products of the first few pairs, as far as it is quicker to take them with one in each
    /// lane.
    fn mul_in_lanes(&self, pairs: &[Operands<Buffer>]) -> Vec<Buffer>;
    fn product(&self, a: &Buffer, b: Option<&Buffer>) -> Buffer;
    fn reduce(&self, t: Buffer) -> Buffer;
    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer;
    fn combine(&self, terms: &[(i64, &Buffer)]) -> Buffer;
    fn modulus(&self) -> &ModulusLimbs;
}

struct Montgomery<P: Products> {
    products: P,
    modulus: ModulusLimbs,
    /// −1/n mod R, and n, each prepared for its half product.
    constants: [Buffer; 2],
    /// n in every lane, once that is needed.
    lanes: OnceLock<Moduli<P::Isa>>,
}

impl<P: Products> Montgomery<P> {
    /// The number of vectors in a residue.
    #[inline(always)]
    fn vectors(&self) -> usize {
        self.modulus.n.len() / P::Isa::WIDTH
    }

    /// The residue of t/R. One product of residues needs no `quotient`, as (4n² + Rn)/R ≤ 2n.
    #[inline(always)]
    fn divide(&self, t: &mut [VectorOf<P>], scratch: &mut [VectorOf<P>], quotient: bool) -> Buffer {
        let (isa, len, [inverse, n]) = (self.products.isa(), self.vectors(), &self.constants);
        let mut residue = isa.recycled(len);
        let (tight, (q, scratch)) = (isa.vectors_mut(&mut residue), scratch.split_at_mut(len));
        tighten(isa, P::RADIX, tight, t, P::Isa::WIDTH);
        self.products
            .low_half(q, tight, isa.vectors(inverse), scratch);
        tighten(isa, P::RADIX, tight, q, P::Isa::WIDTH);
        self.products
            .add_high_half(t, tight, isa.vectors(n), scratch);
        if quotient {
            self.modulus.reduce_raw(isa, P::RADIX, tight, &t[len..]);
        } else {
            tighten(isa, P::RADIX, tight, &t[len..], self.modulus.top);
        }
        residue
    }
}

impl<P: Products> Operations for Montgomery<P> {
    fn mul(&self, a: &Buffer, b: Option<&Buffer>) -> Buffer {
        let (isa, len) = (self.products.isa(), self.vectors());
        vectorised!(isa, {
            let mut scratch_space = isa.recycled(3 * len + 1 + P::scratch_vectors(len));
            let (t, scratch) = isa
                .vectors_mut(&mut scratch_space)
                .split_at_mut(2 * len + 1);
            self.products
                .product(t, isa.vectors(a), b.map(|b| isa.vectors(b)), scratch);
            self.divide(t, scratch, false)
        })
    }

    fn mul_in_lanes(&self, pairs: &[Operands<Buffer>]) -> Vec<Buffer> {
        let (n, mut products) = (&self.modulus.n, Vec::with_capacity(pairs.len()));
        let bits = n.len() as u32 * P::RADIX.0;
        // The same radix and length make the same R.
        if P::RADIX == P::Isa::LANE_RADIX && bits <= P::Isa::TIMINGS.transposed_bits {
            let most = P::Isa::WIDTH;
            for set in pairs.chunks(most).filter(|set| 4 * set.len() > 3 * most) {
                let lanes = self.lanes.get_or_init(|| {
                    Moduli::of_limbs(self.products.isa(), &[&P::RADIX.join(n.iter())], n.len())
                });
                lanes.multiply(set, &mut products);
            }
        }
        products
    }

    fn product(&self, a: &Buffer, b: Option<&Buffer>) -> Buffer {
        let (isa, len) = (self.products.isa(), self.vectors());
        vectorised!(isa, {
            let (mut wide, mut scratch) = (
                isa.recycled(2 * len + 1),
                isa.recycled(P::scratch_vectors(len)),
            );
            let (t, b) = (isa.vectors_mut(&mut wide), b.map(|b| isa.vectors(b)));
            self.products
                .product(t, isa.vectors(a), b, isa.vectors_mut(&mut scratch));
            loosen(isa, P::RADIX, t);
            wide
        })
    }

    fn reduce(&self, mut t: Buffer) -> Buffer {
        let (isa, len) = (self.products.isa(), self.vectors());
        let mut scratch = isa.recycled(len + P::scratch_vectors(len));
        vectorised!(
            isa,
            self.divide(isa.vectors_mut(&mut t), isa.vectors_mut(&mut scratch), true)
        )
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        let isa = self.products.isa();
        vectorised!(isa, weighted_sum(isa, P::RADIX, terms))
    }

    fn combine(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        let isa = self.products.isa();
        vectorised!(isa, self.modulus.combine(isa, P::RADIX, terms))
    }

    fn modulus(&self) -> &ModulusLimbs {
        &self.modulus
    }
}

/// An element is the residue of x·R, where R ≥ 4n spans a whole number len of vectors. A `Wide` is
/// 2·len + 1 loose vectors.
pub struct Schoolbook {
    setting: Setting,
    radix: Radix,
    operations: Box<dyn Operations>,
    /// R² mod n.
    r_squared: Buffer,
    /// Whether whole exponentiations go to GMP.
    short: bool,
}

impl Schoolbook {
    /// `None` if n is too short or too long.
    pub fn new<P: Products>(products: P, setting: &Setting) -> Option<Self> {
        let (n, isa, radix) = (&setting.n, products.isa(), P::RADIX);
        let limbs = radix.limbs(n.significant_bits() + 2, P::Isa::WIDTH);
        if n.significant_bits() < MIN_BITS || limbs > P::MAX_LIMBS {
            return None;
        }
        let (modulus, r_bits) = (
            ModulusLimbs::new(radix, P::Isa::WIDTH, n),
            radix.0 * limbs as u32,
        );
        let inverse = radix.split(&negated_inverse(n, r_bits), limbs);
        let constants =
            [&inverse, &modulus.n].map(|c| vectorised!(isa, products.prepare(isa.vectors(c))));
        Some(Self {
            setting: setting.clone(),
            short: n.significant_bits() < P::Isa::TIMINGS.powers_from,
            radix,
            operations: Box::new(Montgomery {
                products,
                modulus,
                constants,
                lanes: OnceLock::new(),
            }),
            r_squared: radix.split(&((Integer::from(1) << (2 * r_bits)) % n), limbs),
        })
    }
}

impl Ring for Schoolbook {
    type Element = Buffer;
    type Wide = Buffer;

    fn setting(&self) -> &Setting {
        &self.setting
    }

    fn import(&self, coordinates: &[Integer]) -> Buffer {
        let value = coordinates.first().cloned().unwrap_or_default();
        self.mul(&self.scaled(&value.rem_euc(self.n())), &self.r_squared)
    }

    fn export(&self, a: &Buffer) -> Vec<Integer> {
        let plain = self.mul(a, &self.scaled(Integer::ONE));
        vec![self.radix.join(plain.iter()) % self.n()]
    }

    fn is_zero(&self, a: &Buffer) -> bool {
        self.operations.modulus().is_zero(a)
    }

    fn invert(&self, a: &Buffer) -> Option<Buffer> {
        Some(self.constant(self.to_integer(a).invert(self.n()).ok()?))
    }

    fn combine(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        in_parts(terms, &|terms| self.operations.combine(terms))
    }

    fn product(&self, a: &Buffer, b: &Buffer) -> Buffer {
        self.operations.product(a, Some(b))
    }

    fn square(&self, a: &Buffer) -> Buffer {
        self.operations.product(a, None)
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        self.operations.sum(terms)
    }

    fn reduce(&self, w: Buffer) -> Buffer {
        check_cancellation();
        self.operations.reduce(w)
    }

    fn capacity(&self) -> i64 {
        CAPACITY
    }

    fn mul(&self, a: &Buffer, b: &Buffer) -> Buffer {
        check_cancellation();
        self.operations.mul(a, Some(b))
    }

    fn sqr(&self, a: &Buffer) -> Buffer {
        check_cancellation();
        self.operations.mul(a, None)
    }

    fn pow(&self, a: &Buffer, e: &Integer) -> Buffer {
        if self.short && e.significant_bits() > 64 {
            return self.constant(
                self.to_integer(a)
                    .pow_mod(e, self.n())
                    .expect("e is not negative"),
            );
        }
        power::sliding_window(self, a, e)
    }
}

impl Modular for Schoolbook {
    /// The element whose own limbs hold `value`, which here may be anywhere in [0, 2n).
    fn scaled(&self, value: &Integer) -> Buffer {
        self.radix.split(value, self.r_squared.len())
    }

    fn karatsuba_from(&self) -> usize {
        if self.r_squared.len() > 32 { 2 } else { 4 }
    }

    fn pow_small(&self, base: u32, e: &Integer) -> Buffer {
        if self.short {
            return self.pow(&self.constant(base), e);
        }
        power::small_base(self, base, e)
    }

    fn mul_each(&self, pairs: &[Operands<Buffer>]) -> Vec<Buffer> {
        check_cancellation();
        let mut products = self.operations.mul_in_lanes(pairs);
        let rest = pairs[products.len()..].iter();
        products.extend(rest.map(|&(a, b)| self.operations.mul(a, b)));
        products
    }
}
