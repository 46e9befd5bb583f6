//! How digits lie in memory.
//!
//! A quadratic digit u + vω has a lane to itself, with u in the first vector and v in the second. Rational
//! digits share a lane in pairs, with the even digit in the first vector and the odd one in the second.

use super::simd::Cell;

/// The coordinates of digit j.
pub fn fetch(cells: &[Cell], rational: bool, j: usize) -> [f64; 2] {
    match rational {
        true => [cells[j / 8][j % 2][j / 2 % 4], 0.0],
        false => cells[j / 4].map(|lanes| lanes[j % 4]),
    }
}

pub fn store(cells: &mut [Cell], rational: bool, j: usize, [u, v]: [f64; 2]) {
    match rational {
        true => cells[j / 8][j % 2][j / 2 % 4] = u,
        false => (cells[j / 4][0][j % 4], cells[j / 4][1][j % 4]) = (u, v),
    }
}
