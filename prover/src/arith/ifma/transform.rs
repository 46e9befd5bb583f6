//! Montgomery arithmetic by transforms, in McLaughlin's form.
//!
//! With R = 2^k − 1 and Q = 2^k + 1, a product T is only ever held modulo R and modulo Q: a cyclic and a
//! negacyclic convolution of the limbs, with no zero padding. m = T·(−1/n) mod R makes T + m·n a multiple
//! u·R, and modulo Q that is −2u. So reduction divides by −R/2, with five half-length transforms.

use std::sync::OnceLock;

use rug::Integer;
use rug::ops::RemRounding;

use super::buffer::Buffer;
use super::line::{FULL, LIMB, LINE_BITS, Line, limbs, limbs_mut};
use super::linear::{CAPACITY, Limbs, settle, weighted_sum};
use super::ntt::{Factor, Field, PRIME_BITS, PRIMES, Plan, invert_mod, mul_mod};
use super::{available, vector_fn};
use crate::arith::{Modular, Ring, Setting};

/// The factor tree's nodes for the two convolutions.
const CYCLIC: usize = 0;
const NEGACYCLIC: usize = 1;

/// A residue, with its spectra once a product has needed them.
pub struct Element {
    residue: Buffer,
    spectra: OnceLock<Buffer>,
}

impl From<Buffer> for Element {
    fn from(residue: Buffer) -> Self {
        Self {
            residue,
            spectra: OnceLock::new(),
        }
    }
}

impl Clone for Element {
    fn clone(&self) -> Self {
        self.residue.clone().into()
    }
}

/// Recovers signed coefficients from their values modulo the three primes, whose product is P.
struct Crt {
    /// Inverts P/p, and the factors that the transform and the leaves bring in.
    scales: [Factor<u64>; 3],
    /// The two limbs of each P/p.
    cofactors: [[u64; 2]; 3],
    /// Lane e holds the three limbs of −e·P.
    multiples: [Line; 3],
}

impl Crt {
    fn new(leaves: u64) -> Self {
        let whole: Integer = PRIMES.iter().product();
        let cofactors = PRIMES.map(|p| Integer::from(&whole / p));
        let scales = std::array::from_fn(|i| {
            let p = PRIMES[i];
            let cofactor = Integer::from(&cofactors[i] % p).to_u64_wrapping();
            Factor::new(
                mul_mod(1 << LIMB, invert_mod(mul_mod(cofactor, leaves, p), p), p),
                p,
            )
        });
        let multiple =
            |e: usize, i: usize| FULL.limb_of(&Integer::from(&whole * e), i).wrapping_neg();
        Self {
            scales,
            cofactors: cofactors.map(|c| [FULL.limb_of(&c, 0), FULL.limb_of(&c, 1)]),
            multiples: [0, 1, 2].map(|i| Line::new(std::array::from_fn(|e| multiple(e, i)))),
        }
    }

    /// The three raw limbs of coefficients below P/4 in size.
    #[inline(always)]
    fn recover(&self, values: [Line; 3]) -> [Line; 3] {
        let mut y = values;
        for i in 0..3 {
            y[i] = Field::new(PRIMES[i])
                .times(values[i], self.scales[i].splat())
                .limb();
        }
        // The coefficient is Σ y·P/p − e·P, where e is Σ y/p rounded; and each p is nearly 2^47.
        let e = (y[0] + y[1] + y[2] + Line::splat(1 << (PRIME_BITS - 1))).down::<PRIME_BITS>();
        let mut d = self.multiples;
        for limb in &mut d {
            *limb = limb.pick(*limb, e);
        }
        for (&y, cofactor) in y.iter().zip(&self.cofactors) {
            let (low, high) = (Line::splat(cofactor[0]), Line::splat(cofactor[1]));
            d = [
                d[0].add_low(y, low),
                d[1].add_high(y, low).add_low(y, high),
                d[2].add_high(y, high),
            ];
        }
        d
    }
}

/// An element is the residue of x·(−R/2). A wide is six spectra: cyclic for each prime, then negacyclic.
pub struct Transform {
    setting: Setting,
    modulus: Limbs,
    /// k/416.
    lines: usize,
    plans: [Plan; 3],
    crt: Crt,
    /// The cyclic spectra of −1/n mod R, then the negacyclic ones of n.
    constants: Buffer,
    /// (R/2)² mod n.
    r_squared: Option<Element>,
}

impl Transform {
    pub fn new(setting: &Setting) -> Option<Self> {
        let n = &setting.n;
        if !available() || n.significant_bits() < 17 {
            return None;
        }
        // The spare bits hold a sum's weight. A length whose R shares a factor with n is passed over.
        let least = (n.significant_bits() + LIMB).div_ceil(LINE_BITS) as usize;
        let shapes = (0..16).flat_map(|b| (4..8).map(move |r| (r, 1 << b)));
        let mut shapes = shapes.filter(|(r, groups)| 8 * r * groups >= least).take(3);
        let (r, groups, radix, inverse) = shapes.find_map(|(r, groups)| {
            let radix: Integer = (Integer::from(1) << (LINE_BITS as usize * 8 * r * groups)) - 1;
            let inverse = Integer::from(-n).invert(&radix).ok()?;
            Some((r, groups, radix, inverse))
        })?;
        let lines = 8 * r * groups;
        let mut this = Self {
            setting: setting.clone(),
            modulus: Limbs::new(FULL, n),
            lines,
            plans: PRIMES.map(|p| Plan::new(p, r, groups)),
            crt: Crt::new(64 * groups as u64),
            constants: Buffer::stale(0),
            r_squared: None,
        };
        this.constants = this.spectra([&Buffer::of(FULL, &inverse, lines), &this.modulus.n]);
        let half = (radix + n) >> 1u32;
        this.r_squared = Some(Buffer::of(FULL, &(half.square() % n), this.modulus.n.len()).into());
        Some(this)
    }

    /// The cyclic spectra of the first and the negacyclic spectra of the second.
    fn spectra(&self, sources: [&[Line]; 2]) -> Buffer {
        let mut spectra = Buffer::stale(6 * self.lines);
        for (i, spectrum) in spectra.chunks_exact_mut(self.lines).enumerate() {
            self.forward(spectrum, sources[i / 3], i);
        }
        spectra
    }

    fn forward(&self, spectrum: &mut [Line], source: &[Line], slot: usize) {
        load(spectrum, source, PRIMES[slot % 3]);
        self.plans[slot % 3].forward(spectrum, slot / 3);
    }

    fn spectra_of<'a>(&self, a: &'a Element) -> &'a [Line] {
        a.spectra
            .get_or_init(|| self.spectra([&a.residue, &a.residue]))
    }

    fn slot<'a>(&self, spectra: &'a [Line], slot: usize) -> &'a [Line] {
        &spectra[slot * self.lines..][..self.lines]
    }
}

vector_fn! {
    /// Brings limbs that are tight, give or take 2^10, into [0, 3p), and pads them with zeros.
    fn load(spectrum: &mut [Line], source: &[Line], p: u64) {
        let p = Line::splat(p);
        for (value, &limb) in spectrum.iter_mut().zip(source) {
            *value = limb + p - limb.down::<PRIME_BITS>() * p;
        }
        spectrum[source.len()..].fill(Line::ZERO);
    }

    /// The number whose convolution at `node` has these values, in limbs that `load` takes.
    fn unload(out: &mut [Line], crt: &Crt, values: &[Line], node: usize) {
        let (first, rest) = values.split_at(out.len());
        let (second, third) = rest.split_at(out.len());
        let (mut middle, mut high, mut carry) = (Line::ZERO, Line::ZERO, Line::ZERO);
        for ((out, &x), (&y, &z)) in out.iter_mut().zip(first).zip(second.iter().zip(third)) {
            let d = crt.recover([x, y, z]);
            let column = d[0] + d[1].window::<7>(middle) + d[2].window::<6>(high);
            *out = column.limb() + column.carry().window::<7>(carry);
            (middle, high, carry) = (d[1], d[2], column.carry());
        }
        // What passed 2^k comes round, as 1 or as −1.
        let over = Line::ZERO.window::<7>(middle + carry) + Line::ZERO.window::<6>(high);
        let column = if node == CYCLIC { out[0] + over } else { out[0] - over };
        out[0] = column.limb() + column.carry().window::<7>(Line::ZERO);
        out[1] = out[1] + Line::ZERO.window::<7>(column.carry());
    }

    /// total += c·x, on spectra modulo p.
    fn add_multiple(total: &mut [Line], c: i64, x: &[Line], p: u64) {
        let (field, factor) = (Field::new(p), Factor::new(c.rem_euclid(p as i64) as u64, p).splat());
        for (total, &x) in total.iter_mut().zip(x) {
            *total = (*total + if c == 1 { x } else { field.times(x, factor).limb() }).fold(field.twice);
        }
    }

    fn combine(m: &Limbs, terms: &[(i64, &Element)]) -> Buffer {
        m.settle(&mut weighted_sum(FULL, terms, m.n.len() + 1, |x| &x.residue))
    }
}

impl Ring for Transform {
    type Element = Element;
    type Wide = Buffer;

    fn setting(&self) -> &Setting {
        &self.setting
    }

    fn import(&self, coordinates: &[Integer]) -> Element {
        let value = coordinates
            .first()
            .cloned()
            .unwrap_or_default()
            .rem_euc(self.n());
        let r_squared = self.r_squared.as_ref().expect("set by `new`");
        self.mul(
            &Buffer::of(FULL, &value, self.modulus.n.len()).into(),
            r_squared,
        )
    }

    fn export(&self, a: &Element) -> Vec<Integer> {
        let plain = self.mul(
            &a.clone(),
            &Buffer::of(FULL, Integer::ONE, a.residue.len()).into(),
        );
        vec![FULL.join(limbs(&plain.residue).iter().copied()) % self.n()]
    }

    fn is_zero(&self, a: &Element) -> bool {
        self.modulus.is_zero(&a.residue)
    }

    fn invert(&self, a: &Element) -> Option<Element> {
        Some(self.constant(self.lift(a).invert(self.n()).ok()?))
    }

    fn combine(&self, terms: &[(i64, &Element)]) -> Element {
        combine(&self.modulus, terms).into()
    }

    fn product(&self, a: &Element, b: &Element) -> Buffer {
        let (a, b) = (self.spectra_of(a), self.spectra_of(b));
        let mut wide = Buffer::stale(6 * self.lines);
        for (i, out) in wide.chunks_exact_mut(self.lines).enumerate() {
            self.plans[i % 3].multiply(out, self.slot(a, i), self.slot(b, i), i / 3);
        }
        wide
    }

    fn square(&self, a: &Element) -> Buffer {
        self.product(a, a)
    }

    fn sum(&self, terms: &[(i64, &Buffer)]) -> Buffer {
        let mut wide = Buffer::zeroed(6 * self.lines);
        for (i, total) in wide.chunks_exact_mut(self.lines).enumerate() {
            for &(c, term) in terms {
                add_multiple(total, c, self.slot(term, i), PRIMES[i % 3]);
            }
        }
        wide
    }

    fn reduce(&self, mut wide: Buffer) -> Element {
        let (work, t_mod_q) = wide.split_at_mut(3 * self.lines);
        let (mut number, mut spectrum) = (Buffer::stale(self.lines), Buffer::stale(self.lines));
        for (plan, values) in self.plans.iter().zip(work.chunks_exact_mut(self.lines)) {
            plan.inverse(values, CYCLIC);
        }
        unload(&mut number, &self.crt, work, CYCLIC);
        // T mod R becomes m, and m becomes T + m·n mod Q.
        for node in [CYCLIC, NEGACYCLIC] {
            for (i, values) in work.chunks_exact_mut(self.lines).enumerate() {
                let (plan, slot) = (&self.plans[i], 3 * node + i);
                self.forward(&mut spectrum, &number, slot);
                plan.multiply(values, &spectrum, self.slot(&self.constants, slot), node);
                if node == NEGACYCLIC {
                    add_multiple(values, 1, self.slot(t_mod_q, i), plan.p);
                }
                plan.inverse(values, node);
            }
            unload(&mut number, &self.crt, work, node);
        }
        // |2u| is far below 2^k, so the top limb shows the multiple of Q that is in the way.
        if let [lowest, .., highest] = limbs_mut(&mut number) {
            let multiple = (*highest as i64 + (1 << (LIMB - 1))) >> LIMB;
            *lowest = lowest.wrapping_sub(multiple as u64);
        }
        settle(&self.modulus, &mut number).into()
    }

    /// A coefficient sums 8·lines products of limbs for each unit of weight, and must stay below 2^138.
    fn capacity(&self) -> i64 {
        CAPACITY.min((1 << 31) / self.lines as i64)
    }
}

impl Modular for Transform {
    /// A sum of operands needs transforms of its own, which cost more than several products.
    fn karatsuba_from(&self) -> usize {
        8
    }
}
