//! Montgomery arithmetic by transforms, in McLaughlin's form.
//!
//! With R = 2^k − 1 and Q = 2^k + 1, a product T is only ever held modulo R and modulo Q: a cyclic and a
//! negacyclic convolution of the limbs, with no zero padding. m = T·(−1/n) mod R makes T + m·n a multiple
//! u·R, and modulo Q that is −2u. So reduction divides by −R/2, with five half-length transforms.

use std::sync::OnceLock;

use rug::Integer;
use rug::ops::RemRounding;

use super::instruction_set::{Vector, vectorised};
use super::linear::{CAPACITY, MIN_BITS, ModulusLimbs, in_parts};
use super::ntt::{Butterflies, Factor, Field, Ntt, PRIMES, invert_mod, mul_mod};
use super::radix::{Radix, cyclic_inverse};
use crate::arith::buffer::Buffer;
use crate::arith::ring::{Modular, Ring, Setting};
use crate::context::check_cancellation;

/// The factor tree's nodes for the two convolutions.
const CYCLIC: usize = 0;
const NEGACYCLIC: usize = 1;
/// R has this many bits more than n, which leaves room for the weight of a sum.
const SPARE_BITS: u32 = 52;

/// A residue, with its spectra once a product has needed them.
pub struct Residue {
    limbs: Buffer,
    spectra: OnceLock<Buffer>,
}

impl From<Buffer> for Residue {
    fn from(limbs: Buffer) -> Self {
        let spectra = OnceLock::new();
        Self { limbs, spectra }
    }
}

impl AsRef<Buffer> for Residue {
    #[inline(always)]
    fn as_ref(&self) -> &Buffer {
        &self.limbs
    }
}

impl Clone for Residue {
    fn clone(&self) -> Self {
        self.limbs.clone().into()
    }
}

/// The operations that use SIMD instructions. A number has six spectra: a cyclic one for each
/// prime, and then a negacyclic one for each.
trait SpectralOperations: Send + Sync {
    /// The cyclic spectra of the first and the negacyclic spectra of the second.
    fn spectra(&self, sources: [&Buffer; 2]) -> Buffer;
    fn product(&self, a: &Buffer, b: &Buffer) -> Buffer;
    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer;
    /// `constants` are the spectra of −1/n mod R and of n.
    fn reduce(&self, wide: Buffer, modulus: &ModulusLimbs, constants: &Buffer) -> Buffer;
    fn combine(&self, modulus: &ModulusLimbs, terms: &[(i64, &Residue)]) -> Buffer;
}

struct Convolutions<I> {
    isa: I,
    /// The number of vectors in one spectrum.
    vectors: usize,
    ntts: [Ntt<I>; 3],
    /// For each prime p, the inverse modulo p of the other two primes, and of the factors that the
    /// transform and the leaves introduce.
    scales: [Factor<u64>; 3],
}

impl<I: Butterflies> Convolutions<I> {
    const RADIX: Radix = I::TRANSFORM_RADIX;

    fn new(isa: I, r: usize, groups: usize) -> Self {
        let leaves = (I::WIDTH * I::WIDTH * groups) as u64;
        let scale = |i: usize| {
            let (p, others) = (PRIMES[i], [1, 2].map(|j| PRIMES[(i + j) % 3]));
            let excess = mul_mod(mul_mod(others[0], others[1], p), leaves, p);
            I::factor(mul_mod(I::LEAF_DIVISOR, invert_mod(excess, p), p), p)
        };
        Self {
            isa,
            vectors: I::WIDTH * r * groups,
            ntts: PRIMES.map(|p| Ntt::new(isa, p, r, groups)),
            scales: std::array::from_fn(scale),
        }
    }

    fn slot<'a>(&self, spectra: &'a [I::Vector], slot: usize) -> &'a [I::Vector] {
        &spectra[slot * self.vectors..][..self.vectors]
    }

    /// The spectrum, for one of the six slots, of limbs that are within 2^12 of being tight.
    fn forward(&self, spectrum: &mut [I::Vector], source: &[I::Vector], slot: usize) {
        let (isa, ntt) = (self.isa, &self.ntts[slot % 3]);
        vectorised!(isa, {
            let field = isa.field(ntt.p);
            for (value, &limb) in spectrum.iter_mut().zip(source) {
                *value = field.value(limb);
            }
            spectrum[source.len()..].fill(isa.zero());
        });
        ntt.forward(spectrum, slot / 3);
    }

    /// The number whose convolution at `node` has these values, in limbs that `forward` takes.
    fn reconstruct(&self, out: &mut [I::Vector], values: &[I::Vector], node: usize) {
        let (isa, radix) = (self.isa, Self::RADIX);
        let (first, rest) = values.split_at(out.len());
        let (second, third) = rest.split_at(out.len());
        vectorised!(isa, {
            let (mut middle, mut high, mut carry) = (isa.zero(), isa.zero(), isa.zero());
            for ((out, &x), (&y, &z)) in out.iter_mut().zip(first).zip(second.iter().zip(third)) {
                let mut scaled = [x, y, z];
                for i in 0..3 {
                    scaled[i] = isa
                        .field(PRIMES[i])
                        .times(scaled[i], isa.splat_factor(self.scales[i]));
                }
                let d = isa.recombine(scaled);
                let column = d[0] + d[1].lanes_up(1, middle) + d[2].lanes_up(2, high);
                *out = radix.limb(isa, column) + radix.carry(column).lanes_up(1, carry);
                (middle, high, carry) = (d[1], d[2], radix.carry(column));
            }
            // The part above 2^k wraps round, multiplied by 1 or by −1.
            let over = isa.zero().lanes_up(1, middle + carry) + isa.zero().lanes_up(2, high);
            let column = if node == CYCLIC {
                out[0] + over
            } else {
                out[0] - over
            };
            out[0] = radix.limb(isa, column) + radix.carry(column).lanes_up(1, isa.zero());
            out[1] = out[1] + isa.zero().lanes_up(1, radix.carry(column));
        });
    }

    /// total += c·x, on spectra modulo p.
    fn add_multiple(&self, total: &mut [I::Vector], c: i64, x: &[I::Vector], p: u64) {
        let isa = self.isa;
        vectorised!(isa, {
            let field = isa.field(p);
            let factor = isa.splat_factor(I::factor(c.rem_euclid(p as i64) as u64, p));
            for (total, &x) in total.iter_mut().zip(x) {
                *total = field.add(*total, if c == 1 { x } else { field.times(x, factor) });
            }
        });
    }
}

impl<I: Butterflies> SpectralOperations for Convolutions<I> {
    fn spectra(&self, sources: [&Buffer; 2]) -> Buffer {
        let (isa, mut spectra) = (self.isa, self.isa.recycled(6 * self.vectors));
        for (i, spectrum) in isa
            .vectors_mut(&mut spectra)
            .chunks_exact_mut(self.vectors)
            .enumerate()
        {
            self.forward(spectrum, isa.vectors(sources[i / 3]), i);
        }
        spectra
    }

    fn product(&self, a: &Buffer, b: &Buffer) -> Buffer {
        let (isa, mut wide) = (self.isa, self.isa.recycled(6 * self.vectors));
        let (a, b) = (isa.vectors(a), isa.vectors(b));
        for (i, out) in isa
            .vectors_mut(&mut wide)
            .chunks_exact_mut(self.vectors)
            .enumerate()
        {
            self.ntts[i % 3].multiply(out, self.slot(a, i), self.slot(b, i), i / 3);
        }
        wide
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        let (isa, mut wide) = (self.isa, Buffer::zeroed(terms[0].1.len()));
        for (i, total) in isa
            .vectors_mut(&mut wide)
            .chunks_exact_mut(self.vectors)
            .enumerate()
        {
            for &(c, term) in terms {
                self.add_multiple(total, c, self.slot(isa.vectors(term), i), PRIMES[i % 3]);
            }
        }
        wide
    }

    fn reduce(&self, mut wide: Buffer, modulus: &ModulusLimbs, constants: &Buffer) -> Buffer {
        let (isa, constants) = (self.isa, self.isa.vectors(constants));
        let (work, t_mod_q) = isa.vectors_mut(&mut wide).split_at_mut(3 * self.vectors);
        let mut scratch = isa.recycled(2 * self.vectors);
        let (number, spectrum) = isa.vectors_mut(&mut scratch).split_at_mut(self.vectors);
        for (ntt, values) in self.ntts.iter().zip(work.chunks_exact_mut(self.vectors)) {
            ntt.inverse(values, CYCLIC);
        }
        self.reconstruct(number, work, CYCLIC);
        // T mod R becomes m, and m becomes T + m·n mod Q.
        for node in [CYCLIC, NEGACYCLIC] {
            for (i, values) in work.chunks_exact_mut(self.vectors).enumerate() {
                let (ntt, slot) = (&self.ntts[i], 3 * node + i);
                self.forward(spectrum, number, slot);
                ntt.multiply(values, spectrum, self.slot(constants, slot), node);
                if node == NEGACYCLIC {
                    self.add_multiple(values, 1, self.slot(t_mod_q, i), ntt.p);
                }
                ntt.inverse(values, node);
            }
            self.reconstruct(number, work, node);
        }
        // |2u| is far below 2^k, so the top limb shows which multiple of Q to subtract.
        if let [lowest, .., highest] = isa.words_mut(number) {
            let multiple = (*highest as i64 + (1 << (Self::RADIX.0 - 1))) >> Self::RADIX.0;
            *lowest = lowest.wrapping_sub(multiple as u64);
            *highest = highest.wrapping_sub((multiple << Self::RADIX.0) as u64);
        }
        let mut residue = Buffer::recycled(modulus.n.len());
        vectorised!(
            isa,
            modulus.reduce_raw(isa, Self::RADIX, isa.vectors_mut(&mut residue), number)
        );
        residue
    }

    fn combine(&self, modulus: &ModulusLimbs, terms: &[(i64, &Residue)]) -> Buffer {
        vectorised!(self.isa, modulus.combine(self.isa, Self::RADIX, terms))
    }
}

/// An element is the residue of x·(−R/2). A `Wide` is six spectra.
pub struct Transform {
    setting: Setting,
    radix: Radix,
    modulus: ModulusLimbs,
    operations: Box<dyn SpectralOperations>,
    /// The cyclic spectra of −1/n mod R, then the negacyclic ones of n.
    constants: Buffer,
    /// (R/2)² mod n.
    r_squared: Residue,
}

impl Transform {
    /// `None` if n is too short, or shares a factor with R at three lengths in a row.
    pub fn new<I: Butterflies>(isa: I, setting: &Setting) -> Option<Self> {
        let (n, radix) = (&setting.n, I::TRANSFORM_RADIX);
        if n.significant_bits() < MIN_BITS {
            return None;
        }
        let least = radix.limbs(n.significant_bits() + SPARE_BITS, 1);
        let limbs = |r: usize, groups: usize| I::WIDTH * I::WIDTH * r * groups;
        let shapes = (0..18).flat_map(|b| (4..8).map(move |r| (r, 1 << b)));
        let mut shapes = shapes
            .filter(|&(r, groups)| limbs(r, groups) >= least)
            .take(3);
        let (r, groups, whole, inverse) = shapes.find_map(|(r, groups)| {
            let bits = radix.0 as usize * limbs(r, groups);
            let inverse = cyclic_inverse(&Integer::from(-n), bits)?;
            let whole: Integer = (Integer::from(1) << bits) - 1;
            Some((r, groups, whole, inverse))
        })?;
        let (operations, modulus) = (
            Convolutions::new(isa, r, groups),
            ModulusLimbs::new(radix, I::WIDTH, n),
        );
        let half = (whole + n) >> 1u32;
        Some(Self {
            setting: setting.clone(),
            radix,
            constants: operations.spectra([&radix.split(&inverse, limbs(r, groups)), &modulus.n]),
            r_squared: radix.split(&(half.square() % n), modulus.n.len()).into(),
            modulus,
            operations: Box::new(operations),
        })
    }

    fn spectra_of<'a>(&self, a: &'a Residue) -> &'a Buffer {
        a.spectra
            .get_or_init(|| self.operations.spectra([&a.limbs, &a.limbs]))
    }
}

impl Ring for Transform {
    type Element = Residue;
    type Wide = Buffer;

    fn setting(&self) -> &Setting {
        &self.setting
    }

    fn import(&self, coordinates: &[Integer]) -> Residue {
        let value = coordinates.first().cloned().unwrap_or_default();
        self.mul(&self.scaled(&value.rem_euc(self.n())), &self.r_squared)
    }

    fn export(&self, a: &Residue) -> Vec<Integer> {
        let plain = self.mul(&a.clone(), &self.scaled(Integer::ONE));
        vec![self.radix.join(plain.limbs.iter()) % self.n()]
    }

    fn is_zero(&self, a: &Residue) -> bool {
        self.modulus.is_zero(&a.limbs)
    }

    fn invert(&self, a: &Residue) -> Option<Residue> {
        Some(self.constant(self.to_integer(a).invert(self.n()).ok()?))
    }

    fn combine(&self, terms: &[(i64, &Residue)]) -> Residue {
        in_parts(terms, &|terms| {
            self.operations.combine(&self.modulus, terms).into()
        })
    }

    fn product(&self, a: &Residue, b: &Residue) -> Buffer {
        check_cancellation();
        self.operations
            .product(self.spectra_of(a), self.spectra_of(b))
    }

    fn square(&self, a: &Residue) -> Buffer {
        self.product(a, a)
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        self.operations.sum(terms)
    }

    fn reduce(&self, wide: Buffer) -> Residue {
        self.operations
            .reduce(wide, &self.modulus, &self.constants)
            .into()
    }

    /// A coefficient is a sum of weight·limbs products, and it must stay below 2^138.
    fn capacity(&self) -> i64 {
        CAPACITY / (self.constants.len() / 6) as i64
    }
}

impl Modular for Transform {
    /// The element whose own limbs hold `value`, which here may be anywhere in [0, 2n).
    fn scaled(&self, value: &Integer) -> Residue {
        self.radix.split(value, self.modulus.n.len()).into()
    }

    /// A sum of operands needs transforms of its own, which cost more than several products.
    fn karatsuba_from(&self) -> usize {
        8
    }
}
