//! The group law in Jacobian coordinates.
//!
//! Points hold t = 2y in place of y, which removes the small constants from the formulas. Each
//! formula is a sequence of pairs of independent multiplications, and [`Ring::both`] may run a pair
//! on two cores.

use rug::Integer;

use crate::algebra::primes::NotPrime;
use crate::arith::Ring;

/// A finite point (x, t/2).
pub struct Affine<R: Ring> {
    pub(super) x: R::Element,
    pub(super) t: R::Element,
}

/// A point, where `None` is the point at infinity.
pub type Point<R> = Option<Affine<R>>;

/// The point (x/z², t/2z³), or infinity if z = 0.
pub(super) struct Jacobian<R: Ring> {
    pub(super) x: R::Element,
    pub(super) t: R::Element,
    pub(super) z: R::Element,
    /// a·z⁴, where the last operation gave it cheaply.
    pub(super) w: Option<R::Element>,
}

/// A map of the ring that fixes the curve.
pub type Automorphism<'a, R> = &'a (dyn Fn(&<R as Ring>::Element) -> <R as Ring>::Element + Sync);

pub struct Curve<'r, R: Ring> {
    pub(super) ring: &'r R,
    pub(super) a: R::Element,
}

impl<'r, R: Ring> Curve<'r, R> {
    pub fn new(ring: &'r R, a: &Integer) -> Self {
        Self {
            ring,
            a: ring.constant(a),
        }
    }

    pub fn point(&self, x: R::Element, y: &R::Element) -> Point<R> {
        Some(Affine {
            x,
            t: self.ring.add(y, y),
        })
    }

    /// The coordinates of x and of y.
    pub fn coordinates(&self, p: &Affine<R>) -> [Vec<Integer>; 2] {
        let n = self.ring.n();
        let halve = |t: Integer| if t.is_odd() { (t + n) >> 1 } else { t >> 1 };
        [
            self.ring.export(&p.x),
            self.ring.export(&p.t).into_iter().map(halve).collect(),
        ]
    }

    pub(super) fn infinity(&self) -> Jacobian<R> {
        let [x, t, z] = [1, 2, 0].map(|c| self.ring.constant(c));
        Jacobian { x, t, z, w: None }
    }

    /// 2p. If `again`, it also computes the a·z⁴ that another doubling needs.
    pub(super) fn double(&self, p: Jacobian<R>, again: bool) -> Jacobian<R> {
        let r = self.ring;
        let (w, s, xx, tt);
        if let Some(known) = p.w {
            (xx, tt) = r.both(|| r.sqr(&p.x), || r.sqr(&p.t));
            (w, s) = (known, None);
        } else {
            let fourth = || r.mul(&self.a, &r.sqr(&r.sqr(&p.z)));
            let rest = || {
                let tt = r.sqr(&p.t);
                (r.sqr(&p.x), Some(r.mul(&p.x, &tt)), tt)
            };
            (w, (xx, s, tt)) = r.both(fourth, rest);
        }
        let m = r.combine(&[(3, &xx), (1, &w)]);
        let (s, mm) = match s {
            Some(s) => (s, None),
            None => r.both(|| r.mul(&p.x, &tt), || Some(r.sqr(&m))),
        };
        let (u, (mm, z)) = r.both(
            || r.sqr(&tt),
            || match mm {
                Some(mm) => (mm, Some(r.mul(&p.t, &p.z))),
                None => (r.sqr(&m), None),
            },
        );
        let x = r.combine(&[(1, &mm), (-2, &s)]);
        let (t, (z, w)) = r.both(
            || r.combine(&[(2, &r.mul(&m, &r.sub(&s, &x))), (-1, &u)]),
            || {
                (
                    z.unwrap_or_else(|| r.mul(&p.t, &p.z)),
                    again.then(|| r.mul(&u, &w)),
                )
            },
        );
        Jacobian { x, t, z, w }
    }

    /// p + sign·q.
    pub(super) fn add(&self, p: Jacobian<R>, sign: i64, q: &Point<R>) -> Jacobian<R> {
        let r = self.ring;
        let Some(q) = q else { return p };
        if r.is_zero(&p.z) {
            let (x, t) = (q.x.clone(), r.combine(&[(sign, &q.t)]));
            return Jacobian {
                x,
                t,
                z: r.constant(1),
                w: None,
            };
        }
        let (zz, tz) = r.both(|| r.sqr(&p.z), || r.mul(&q.t, &p.z));
        let (h, s) = r.both(
            || r.sub(&r.mul(&q.x, &zz), &p.x),
            || r.combine(&[(sign, &r.mul(&tz, &zz)), (-1, &p.t)]),
        );
        if r.is_zero(&h) {
            return if r.is_zero(&s) {
                self.double(p, false)
            } else {
                self.infinity()
            };
        }
        let h2 = r.add(&h, &h);
        let (i, ss) = r.both(|| r.sqr(&h2), || r.sqr(&s));
        let (j, v) = r.both(|| r.mul(&h, &i), || r.mul(&p.x, &i));
        let x = r.combine(&[(1, &ss), (-1, &j), (-2, &v)]);
        let lower = || {
            r.sum(&[
                (2, &r.product(&s, &r.sub(&v, &x))),
                (-2, &r.product(&p.t, &j)),
            ])
        };
        let (t, z) = r.both(|| r.reduce(lower()), || r.mul(&p.z, &h2));
        Jacobian { x, t, z, w: None }
    }

    /// Makes points affine with one inversion.
    pub(super) fn normalise(&self, points: Vec<Jacobian<R>>) -> Result<Vec<Point<R>>, NotPrime> {
        let r = self.ring;
        let mut products = vec![r.constant(1)];
        for p in points.iter().filter(|p| !r.is_zero(&p.z)) {
            products.push(r.mul(&products[products.len() - 1], &p.z));
        }
        let mut inverse = products
            .pop()
            .and_then(|all| r.invert(&all))
            .ok_or(NotPrime)?;
        let affine = |p: Jacobian<R>| {
            let earlier = products.pop_if(|_| !r.is_zero(&p.z))?;
            let z_inverse;
            (z_inverse, inverse) = r.both(|| r.mul(&inverse, &earlier), || r.mul(&inverse, &p.z));
            let (zz, tz) = r.both(|| r.sqr(&z_inverse), || r.mul(&p.t, &z_inverse));
            let (x, t) = r.both(|| r.mul(&p.x, &zz), || r.mul(&tz, &zz));
            Some(Affine { x, t })
        };
        let mut points: Vec<_> = points.into_iter().rev().map(affine).collect();
        points.reverse();
        Ok(points)
    }

    /// p, 3p, 5p and so on.
    pub(super) fn odd_multiples(
        &self,
        p: &Point<R>,
        count: usize,
    ) -> Result<Vec<Point<R>>, NotPrime> {
        let first = || self.add(self.infinity(), 1, p);
        let mut multiples = vec![first()];
        if count > 1 {
            let twice = self
                .normalise(vec![self.double(first(), false)])?
                .swap_remove(0);
            for i in 1..count {
                let Jacobian { x, t, z, .. } = &multiples[i - 1];
                let last = Jacobian {
                    x: x.clone(),
                    t: t.clone(),
                    z: z.clone(),
                    w: None,
                };
                multiples.push(self.add(last, 1, &twice));
            }
        }
        self.normalise(multiples)
    }
}
