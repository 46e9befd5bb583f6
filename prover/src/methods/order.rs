//! The factored order of a point or of a field's element.

use rug::Integer;

/// Pairs q, x with ascending q, which stand for ∏ q^x.
pub type Order = Vec<(Integer, u32)>;

/// Each q^x.
pub fn prime_powers(order: &[(Integer, u32)]) -> Vec<Integer> {
    order
        .iter()
        .map(|(q, x)| rug::ops::Pow::pow(q, *x).into())
        .collect()
}

/// An order as a certificate holds it.
pub fn stored(order: &Order) -> ecprove_schema::Order {
    order
        .iter()
        .map(|(q, x)| (q.clone(), u64::from(*x)))
        .collect()
}

/// The shortest prefix of these prime powers whose product exceeds `bound`. The exponent of the
/// last one taken is lowered as far as that allows.
pub fn least_order(
    powers: impl IntoIterator<Item = (Integer, u32)>,
    bound: &Integer,
) -> Option<Order> {
    let (mut order, mut rest) = (Order::new(), bound.clone());
    for (q, most) in powers.into_iter().filter(|(_, most)| *most > 0) {
        let estimate =
            (f64::from(rest.significant_bits() - 1) / super::sizes::log2(&q) * (1.0 - 1e-5)) as u32;
        let mut x = estimate.min(most);
        rest /= Integer::from(rug::ops::Pow::pow(&q, x));
        while x < most && !rest.is_zero() {
            rest /= &q;
            x += 1;
        }
        order.push((q, x));
        if rest.is_zero() {
            order.sort();
            return Some(order);
        }
    }
    None
}
