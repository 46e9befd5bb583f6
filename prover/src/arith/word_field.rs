//! The field of an odd prime that fits a machine word, for work that changes its prime very often.

use rug::Integer;

/// 1/n modulo 2^64, for an odd n.
#[inline]
pub fn word_inverse(n: u64) -> u64 {
    // Each of Newton's steps doubles the bits that are right, from five.
    let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
    (0..4).fold(n.wrapping_mul(3) ^ 2, refine)
}

/// With R = 2^64, an element a is *scaled* when it is held in Montgomery form, a·R mod p, and
/// *plain* when it is held as a mod p. The product of two scaled elements is scaled, and that of a
/// scaled and a plain one is plain.
#[derive(Clone, Copy)]
pub struct WordField {
    pub p: u64,
    /// 1/p modulo R.
    inverse: u64,
    /// 1 and R, scaled.
    one: u64,
    r: u64,
}

impl WordField {
    /// Every prime is below this.
    pub const LIMIT: u64 = 1 << 52;
    /// The multipliers of [`Self::dot`] have at most this many bits.
    pub const MULTIPLIER_BITS: u32 = 58;

    pub fn new(p: u64) -> Self {
        debug_assert!(p % 2 == 1 && (3..Self::LIMIT).contains(&p));
        let one = p.wrapping_neg() % p;
        Self {
            p,
            inverse: word_inverse(p),
            one,
            r: ((u128::from(one) << 64) % u128::from(p)) as u64,
        }
    }

    /// Montgomery's reduction: t/R, for t below p·R.
    #[inline(always)]
    fn reduce(self, t: u128) -> u64 {
        let multiple = u128::from((t as u64).wrapping_mul(self.inverse)) * u128::from(self.p);
        self.sub((t >> 64) as u64, (multiple >> 64) as u64)
    }

    #[inline(always)]
    pub fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// Σ c·a, plain, over scaled elements a.
    #[inline(always)]
    pub fn dot(self, terms: [(i64, u64); 3]) -> u64 {
        let products = terms.map(|(c, a)| i128::from(c) * i128::from(a as i64));
        self.reduce((products.iter().sum::<i128>() + (i128::from(self.p) << 60)) as u128)
    }

    #[inline(always)]
    pub fn sub(self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.p))
    }

    #[inline(always)]
    pub fn add(self, a: u64, b: u64) -> u64 {
        self.sub(a, self.p - b)
    }

    pub fn half(self, a: u64) -> u64 {
        (a + a % 2 * self.p) / 2
    }

    /// The scaled form of any word.
    pub fn scale(self, a: u64) -> u64 {
        self.mul(a, self.r)
    }

    /// The plain residue of any integer.
    #[inline]
    pub fn residue(self, x: &Integer) -> u64 {
        let size = match x.as_limbs() {
            [] => 0,
            [limb] if u128::from(*limb) < u128::from(self.p) => u128::from(*limb) as u64,
            limbs => self.long_residue(limbs),
        };
        if x.is_negative() {
            self.sub(0, size)
        } else {
            size
        }
    }

    /// Horner's rule, with one product for each limb and one reduction for each run of them.
    fn long_residue<Limb: Copy + Into<u128>>(self, limbs: &[Limb]) -> u64 {
        const RUN: usize = 16;
        let half_radix = self.scale(1 << (8 * size_of::<Limb>() - 1));
        let radix = self.add(half_radix, half_radix);
        let mut weights = [self.one; RUN + 1];
        for i in 0..RUN.min(limbs.len()) {
            weights[i + 1] = self.mul(weights[i], radix);
        }
        // A sum is below 17·p·R, and so its reduction is only below 17·p until the last product.
        let step = |above: u64, run: &[Limb]| {
            let products = run
                .iter()
                .zip(weights)
                .map(|(&limb, w)| limb.into() * u128::from(w));
            self.reduce(products.sum::<u128>() + u128::from(above) * u128::from(weights[RUN]))
        };
        let (runs, top) = limbs.as_chunks::<RUN>();
        let sum = runs
            .iter()
            .rev()
            .fold(step(0, top), |above, run| step(above, run));
        self.mul(sum, self.one)
    }

    /// Raises several scaled elements to one exponent. The processor pipelines their products.
    #[inline]
    pub fn powers<const COUNT: usize>(self, mut bases: [u64; COUNT], mut e: u64) -> [u64; COUNT] {
        let mut powers = [self.one; COUNT];
        while e != 0 {
            for (power, base) in powers.iter_mut().zip(&mut bases) {
                let factor = std::hint::select_unpredictable(e % 2 == 1, *base, self.one);
                (*power, *base) = (self.mul(*power, factor), self.mul(*base, *base));
            }
            e /= 2;
        }
        powers
    }

    /// The plain inverse of a plain element other than zero. Euclid's algorithm is quick for a
    /// small one.
    pub fn invert(self, a: u64) -> u64 {
        let (mut above, mut below) = ((self.p, 0), (a, 1_i64));
        while below.0 > 1 {
            let quotient = (above.0 / below.0) as i64;
            (above, below) = (below, (above.0 % below.0, above.1 - quotient * below.1));
        }
        below.1.rem_euclid(self.p as i64) as u64
    }

    /// A square root of a scaled square, by Tonelli–Shanks.
    pub fn square_root(self, square: u64) -> u64 {
        let mut twos = (self.p - 1).trailing_zeros();
        if twos == 1 || square == 0 {
            return self.powers([square], self.p.div_ceil(4))[0];
        }
        let non_square = self.scale(self.non_square());
        let [half, generator] = self.powers([square, non_square], self.p >> (twos + 1));
        let mut generator = self.mul(self.mul(generator, generator), non_square);
        let mut root = self.mul(half, square);
        // root² = square·error, and the error's order is a power of two below the generator's.
        let mut error = self.mul(root, half);
        let squares = |x: u64| std::iter::successors(Some(x), move |&x| Some(self.mul(x, x)));
        while error != self.one {
            let order = squares(error)
                .take(twos as usize)
                .position(|x| x == self.one);
            let order = order.expect("it is a square, modulo a prime") as u32;
            let factor = (order + 1..twos).fold(generator, |x, _| self.mul(x, x));
            generator = self.mul(factor, factor);
            (root, error, twos) = (self.mul(root, factor), self.mul(error, generator), order);
        }
        root
    }

    /// For p ≡ 1 mod 4, by quadratic reciprocity. The first odd number to be found is prime.
    fn non_square(self) -> u64 {
        let lacks_root = |&q: &u32| {
            let residue = (self.p % u64::from(q)) as u32;
            (1..=q / 2).all(|x| x * x % q != residue)
        };
        match self.p % 8 {
            5 => 2,
            _ => (3..).step_by(2).find(lacks_root).map_or(0, u64::from),
        }
    }
}

#[cfg(test)]
mod tests {
    use rug::ops::RemRounding;

    use super::*;
    use crate::algebra::random::Random;

    #[test]
    fn a_word_times_its_inverse_is_one() {
        for n in (1..200).chain(u64::MAX - 200..=u64::MAX).map(|n| n | 1) {
            assert_eq!(n.wrapping_mul(word_inverse(n)), 1);
        }
    }

    #[test]
    fn it_agrees_with_gmp_from_the_least_prime_to_the_greatest() {
        let mut random = Random::new(20);
        let near = [2_u64, 1 << 32, WordField::LIMIT - 9_000].map(Integer::from);
        let from =
            |start| std::iter::successors(Some(start), |p: &Integer| Some(p.clone().next_prime()));
        let runs = near
            .into_iter()
            .flat_map(|start| from(start).skip(1).take(150));
        // These have many factors 2 in p − 1.
        for p in runs.chain([65_537_u64, (3 << 41) + 1].map(Integer::from)) {
            let field = WordField::new(p.to_u64_wrapping());
            let ones = (Integer::from(1) << (p.mod_u(3_000) + 1)) - 1;
            let long = -random.below(&ones);
            let reduced = |x: Integer| x.rem_euc(&p).to_u64_wrapping();
            for x in [ones, long, random.below(&p), -random.below(&p), -p.clone()] {
                let plain = field.residue(&x);
                assert_eq!(plain, reduced(x.clone()));
                let a = field.scale(plain);
                assert_eq!(field.add(field.half(a), field.half(a)), a);
                let power = x.clone().pow_mod(&1_000_003.into(), &p).unwrap();
                assert_eq!(field.mul(field.powers([a], 1_000_003)[0], 1), power);
                assert!(plain == 0 || field.mul(a, field.invert(plain)) == 1);
                let root = field.square_root(field.mul(a, a));
                assert!(root == a || field.add(root, a) == 0, "{x} modulo {p}");
                let most = (1_i64 << WordField::MULTIPLIER_BITS) - 1;
                for c in [most, -most] {
                    assert_eq!(field.dot([(c, a); 3]), reduced(x.clone() * c * 3));
                }
            }
        }
    }
}
