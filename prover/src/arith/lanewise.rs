//! Several independent computations modulo one number, as a ring.

use rug::Integer;

use super::batch::LANES;
use super::ring::{Modular, Ring, Setting};

/// The ring (Z/n)^[`LANES`]. Its coordinates are multiplied in SIMD lanes where that is quicker.
///
/// Its `Wide` values are already reduced.
pub struct Lanewise<'m, M>(pub &'m M);

/// Applies a linear map to each coordinate.
pub fn by_coordinate<T>(terms: &[(i64, &Vec<T>)], map: impl Fn(&[(i64, &T)]) -> T) -> Vec<T> {
    let mut column = Vec::with_capacity(terms.len());
    let coordinate = |i: usize| {
        column.clear();
        column.extend(terms.iter().map(|&(c, x)| (c, &x[i])));
        map(&column)
    };
    (0..terms[0].1.len()).map(coordinate).collect()
}

impl<M: Modular> Ring for Lanewise<'_, M> {
    type Element = Vec<M::Element>;
    type Wide = Vec<M::Element>;

    fn setting(&self) -> &Setting {
        self.0.setting()
    }

    fn import(&self, coordinates: &[Integer]) -> Self::Element {
        let lane = |i: usize| self.0.import(coordinates.get(i..).unwrap_or(&[]));
        (0..LANES).map(lane).collect()
    }

    fn constant(&self, value: impl Into<Integer>) -> Self::Element {
        vec![self.0.constant(value); LANES]
    }

    fn export(&self, a: &Self::Element) -> Vec<Integer> {
        a.iter().map(|lane| self.0.to_integer(lane)).collect()
    }

    fn is_zero(&self, a: &Self::Element) -> bool {
        a.iter().all(|lane| self.0.is_zero(lane))
    }

    fn invert(&self, a: &Self::Element) -> Option<Self::Element> {
        a.iter().map(|lane| self.0.invert(lane)).collect()
    }

    fn combine(&self, terms: &[(i64, &Self::Element)]) -> Self::Element {
        by_coordinate(terms, |column| self.0.combine(column))
    }

    fn product(&self, a: &Self::Element, b: &Self::Element) -> Self::Wide {
        self.0.mul_each(&std::array::from_fn::<_, LANES, _>(|i| {
            (&a[i], Some(&b[i]))
        }))
    }

    fn square(&self, a: &Self::Element) -> Self::Wide {
        self.0
            .mul_each(&std::array::from_fn::<_, LANES, _>(|i| (&a[i], None)))
    }

    fn sum(&self, terms: &[(i64, &Self::Wide)]) -> Self::Wide {
        self.combine(terms)
    }

    fn reduce(&self, w: Self::Wide) -> Self::Element {
        w
    }

    fn capacity(&self) -> i64 {
        self.0.capacity()
    }

    fn cost(&self) -> f64 {
        LANES as f64
    }
}
