//! Scalars as signed binary digits that are zero, or odd and below 2^(width−1) in size, least first.

use rug::Integer;

/// The width-`width` non-adjacent form, which has the fewest non-zero digits.
pub fn wnaf(scalar: &Integer, width: u32) -> Vec<i16> {
    let size = scalar.as_abs();
    let mut digits = vec![0; (size.significant_bits() + width + 1) as usize];
    let (mut i, mut carry) = (0, false);
    while i < size.significant_bits() || carry {
        if size.get_bit(i) == carry {
            i += 1;
            continue;
        }
        let window = (0..width)
            .rev()
            .fold(0, |value, b| 2 * value + i16::from(size.get_bit(i + b)))
            | 1;
        carry = window >> (width - 1) == 1;
        let digit = window - (i16::from(carry) << width);
        digits[i as usize] = if scalar.is_negative() { -digit } else { digit };
        i += width;
    }
    while digits.pop_if(|digit| *digit == 0).is_some() {}
    digits
}

/// A recoding with a non-zero digit at every multiple of width − 1, so that the digits of several
/// scalars line up. Its value is odd, and the second list, of at most one digit, makes up the
/// difference.
pub fn regular_recoding(scalar: &Integer, width: u32) -> [Vec<i16>; 2] {
    let (size, step, sign) = (scalar.as_abs(), width - 1, scalar.cmp0() as i16);
    let count = size.significant_bits().div_ceil(step);
    let mut digits = vec![0; (count * step) as usize];
    for i in (0..count).map(|window| window * step) {
        let bits = (1..=step)
            .rev()
            .fold(0, |value, b| 2 * value + i16::from(size.get_bit(i + b)));
        // Each window but the last gives up 2^step, which adds the 1 that makes the next window
        // odd.
        let borrowed = i16::from(i + step < count * step) << step;
        digits[i as usize] = sign * (2 * bits + 1 - borrowed);
    }
    while digits.pop_if(|digit| *digit == 0).is_some() {}
    [
        digits,
        Vec::from_iter((sign != 0 && size.is_even()).then_some(-sign)),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_recodings_keep_the_value_with_digits_that_a_table_holds() {
        for (scalar, width) in
            (-1_100..1_100).flat_map(|scalar| [2, 3, 5, 8].map(|width| (scalar, width)))
        {
            let value = |digits: &Vec<i16>| {
                assert!(
                    digits
                        .iter()
                        .all(|d| *d == 0 || (d % 2 != 0 && d.abs() < 1 << (width - 1)))
                );
                digits
                    .iter()
                    .rfold(0, |sum, &digit| 2 * sum + i32::from(digit))
            };
            assert_eq!(value(&wnaf(&scalar.into(), width)), scalar);
            assert_eq!(
                regular_recoding(&scalar.into(), width)
                    .iter()
                    .map(value)
                    .sum::<i32>(),
                scalar
            );
        }
    }
}
