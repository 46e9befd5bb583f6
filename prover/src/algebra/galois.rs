//! The field of n^k elements, with its Frobenius map σ.

use rug::Integer;
use rug::ops::RemRounding;

use super::convolution::total;
use super::extension::Extension;
use super::polynomial::Polynomial;
use super::primes::{factors, pow_mod, prime_divisors};
use super::sqrt::square_root;
use crate::arith::{Modular, Ring};

/// A cyclic ring as a certificate holds it. For a prime n it is a field, and σ is the n-th power.
pub use ecprove_schema::Ring as Presentation;

/// The field of degree k over Z/n, with small coefficients in f. `None` if n is not prime.
pub fn presentation<M: Modular>(m: &M, k: usize) -> Option<Presentation> {
    let n = m.n();
    if k == 1 {
        return Some(Presentation {
            f: vec![Integer::ZERO],
            sigma: vec![Integer::ZERO],
        });
    }
    let primes = prime_divisors(k as u64);
    let kummer =
        primes.iter().all(|&r| n.mod_u(r as u32) == 1) && (!k.is_multiple_of(4) || n.mod_u(4) == 1);
    if kummer {
        binomial(m, k, &primes)
    } else {
        periods(n, k, &primes)
    }
}

/// f = x^k − a, for an a that is not an r-th power for any prime factor r of k.
fn binomial<M: Modular>(m: &M, k: usize, primes: &[u64]) -> Option<Presentation> {
    let n = m.n();
    let is_power = |a: u32, r: u64| match r {
        2 => Integer::from(a).jacobi(n) != -1,
        _ => m.to_integer(&m.pow_small(a, &Integer::from(n / r))) == 1,
    };
    let a = (2..u32::MAX).find(|&a| !primes.iter().any(|&r| is_power(a, r)))?;
    let [mut f, mut sigma] = [(); 2].map(|()| vec![Integer::ZERO; k]);
    f[0] -= a;
    sigma[n.mod_u(k as u32) as usize] = if k == 2 {
        Integer::from(-1)
    } else {
        m.to_integer(&m.pow_small(a, &Integer::from(n / k)))
    };
    Some(Presentation { f, sigma })
}

/// f is the polynomial of the Gaussian periods η of length (ℓ − 1)/k, for a prime ℓ ≡ 1 mod k.
fn periods(n: &Integer, k: usize, primes: &[u64]) -> Option<Presentation> {
    let inert = |&l: &u64| {
        let residue = u64::from(n.mod_u(l as u32));
        residue != 0
            && factors(l) == [l]
            && primes.iter().all(|r| pow_mod(residue, (l - 1) / r, l) != 1)
    };
    let l = (k as u64 + 1..1 << 24).step_by(k).find(inert)?;
    let step = u64::from(n.mod_u(l as u32));
    // Period i sums ζ^e over the coset n^i·H, so σ takes it to period i + 1.
    let subgroup: Vec<_> = (1..l)
        .filter(|&e| pow_mod(e, (l - 1) / k as u64, l) == 1)
        .collect();
    let leaders: Vec<_> = (0..k as u64).map(|i| pow_mod(step, i, l)).collect();
    // Each power of η₀ in Z[ζ], and then in the basis of the periods, whose sum is −1.
    let mut power = vec![Integer::ZERO; l as usize];
    power[0] += 1;
    let mut columns = Vec::new();
    for _ in 0..=k {
        columns.push(
            leaders
                .iter()
                .map(|&e| Integer::from(&power[e as usize] - &power[0]))
                .collect(),
        );
        let shifted = |e: u64| {
            subgroup
                .iter()
                .map(|h| &power[((e + l - h) % l) as usize])
                .sum()
        };
        power = (0..l).map(shifted).collect();
    }
    columns.push((0..k).map(|i| Integer::from(i == 1)).collect());
    let [top, sigma] = solve(columns, n)?;
    let centred = |c: Integer| if c.clone() * 2 > *n { n - c } else { -c };
    Some(Presentation {
        f: top.into_iter().map(centred).collect(),
        sigma,
    })
}

/// The last two of k + 2 columns, in terms of the first k.
fn solve(columns: Vec<Polynomial>, n: &Integer) -> Option<[Polynomial; 2]> {
    let k = columns.len() - 2;
    let mut rows: Vec<Vec<_>> = (0..k)
        .map(|i| columns.iter().map(|c| c[i].clone()).collect())
        .collect();
    // Bareiss's elimination keeps the entries integers of modest size.
    let mut previous = Integer::from(1);
    for i in 0..k {
        let pivot = (i..k).find(|&r| rows[r][i] != 0)?;
        rows.swap(i, pivot);
        let pivot = rows[i].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|&(r, _)| r != i) {
            let factor = row[i].clone();
            for (entry, above) in row.iter_mut().zip(&pivot) {
                *entry =
                    (Integer::from(&*entry * &pivot[i]) - &factor * above).div_exact(&previous);
            }
        }
        previous = pivot[i].clone();
    }
    let inverse = previous.invert(n).ok()?;
    Some([k, k + 1].map(|c| {
        rows.iter()
            .map(|row| Integer::from(&row[c] * &inverse).rem_euc(n))
            .collect()
    }))
}

/// An extension of degree above 1, with its σ.
pub struct Galois<'m, M: Modular> {
    pub ring: Extension<'m, M>,
    /// Row i holds the pairs (j, c) for which c·x^i is a term of σ(x^j).
    rows: Vec<Vec<(usize, M::Element)>>,
}

type Coordinates<M> = Vec<<M as Ring>::Element>;

impl<'m, M: Modular> Galois<'m, M> {
    pub fn new(m: &'m M, presentation: &Presentation) -> Self {
        let ring = Extension::new(m, &presentation.f);
        let image = ring.import(&presentation.sigma);
        let mut rows = vec![Vec::new(); ring.degree()];
        let mut power = ring.constant(1);
        for j in 0..ring.degree() {
            let column = rows.iter_mut().zip(ring.export(&power));
            for (row, c) in column.filter(|(_, c)| !c.is_zero()) {
                row.push((j, m.constant(c)));
            }
            power = ring.mul(&power, &image);
        }
        Self { ring, rows }
    }

    pub fn sigma(&self, a: &Coordinates<M>) -> Coordinates<M> {
        let m = self.ring.base();
        let products = |row: &[(usize, M::Element)]| {
            row.iter().map(|(j, c)| (1, m.product(&a[*j], c))).collect()
        };
        self.rows
            .iter()
            .map(|row| m.reduce(total(m, products(row))))
            .collect()
    }

    fn sigma_to(&self, times: usize, a: &Coordinates<M>) -> Coordinates<M> {
        (0..times).fold(a.clone(), |a, _| self.sigma(&a))
    }

    /// The product of a and its images under σ^step, `count` factors in all.
    fn conjugates_product(&self, a: &Coordinates<M>, step: usize, count: usize) -> Coordinates<M> {
        (1..count).fold(a.clone(), |product, _| {
            self.ring.mul(a, &self.sigma_to(step, &product))
        })
    }

    /// A square root of a, or `None` if it has none. It may also fail if a lies in a proper subfield.
    pub fn square_root(&self, a: &Coordinates<M>) -> Option<Coordinates<M>> {
        self.root_within(a, self.ring.degree())
    }

    /// The same within the subfield of this degree. No exponent is longer than n.
    fn root_within(&self, a: &Coordinates<M>, degree: usize) -> Option<Coordinates<M>> {
        let (ring, m) = (&self.ring, self.ring.base());
        let norm = self.conjugates_product(a, 1, degree);
        let norm = ring.export(&norm).swap_remove(0);
        if norm.jacobi(m.n()) != 1 {
            return None;
        }
        if degree.is_multiple_of(2) {
            // For r = √a over the subfield of index 2: r² − Tr(r)·r + Norm(r) = 0.
            let conjugate = self.sigma_to(degree / 2, a);
            let root_norm = self.root_within(&ring.mul(a, &conjugate), degree / 2)?;
            return [1, -1].into_iter().find_map(|sign| {
                let trace_squared =
                    ring.combine(&[(1, a), (1, &conjugate), (2 * sign, &root_norm)]);
                let trace = self.root_within(&trace_squared, degree / 2)?;
                Some(ring.mul(
                    &ring.combine(&[(1, a), (sign, &root_norm)]),
                    &ring.invert(&trace)?,
                ))
            });
        }
        let norm_root = square_root(m, &norm)?;
        if degree == 1 {
            return Some(ring.constant(norm_root));
        }
        // a·Norm(a) is the square of a·(a^((n+1)/2))^(n + n³ + … + n^(degree−2)).
        let power = ring.pow(a, &(Integer::from(m.n() + 1) >> 1));
        let scaled = ring.mul(
            a,
            &self.sigma(&self.conjugates_product(&power, 2, degree / 2)),
        );
        Some(ring.mul(&scaled, &ring.constant(norm_root.invert(m.n()).ok()?)))
    }
}
