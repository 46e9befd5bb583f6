//! Discrete Fourier transforms of 2, 3, 4, 5 and 7 vectors.

use super::simd::{Complex, Simd};

/// cos and sin of 2πj/p, for 0 < j < p/2.
const fn angles(p: usize) -> &'static [[f64; 2]] {
    match p {
        3 => &[[-0.5, 0.8660254037844386]],
        5 => &[
            [0.30901699437494745, 0.9510565162951535],
            [-0.8090169943749475, 0.5877852522924731],
        ],
        _ => &[
            [0.6234898018587335, 0.7818314824680298],
            [-0.2225209339563144, 0.9749279121818236],
            [-0.9009688679024191, 0.4338837391175581],
        ],
    }
}

/// Output s is Σ x_j·exp(±2πi·js/P), with the minus sign if `INVERSE`.
#[inline(always)]
pub fn butterfly<S: Simd, const P: usize, const INVERSE: bool>(
    s: S,
    x: [Complex<S::Vector>; P],
) -> [Complex<S::Vector>; P] {
    let mut y = x;
    if P == 2 {
        (y[0], y[1]) = (x[0] + x[1], x[0] - x[1]);
    } else if P == 4 {
        let (even, odd) = (x[0] + x[2], x[1] + x[3]);
        (y[0], y[2]) = (even + odd, even - odd);
        [y[1], y[3]] = (x[0] - x[2]).plus_minus_i::<INVERSE>(x[1] - x[3]);
    } else {
        // Inputs j and P − j are multiplied by the same cosine, and by opposite sines.
        let mut folded = x;
        for j in 1..P.div_ceil(2) {
            (folded[j], folded[P - j]) = (x[j] + x[P - j], x[j] - x[P - j]);
            y[0] = y[0] + folded[j];
        }
        for k in 1..P.div_ceil(2) {
            let (mut even, mut odd) = (x[0], x[0]);
            for j in 1..P.div_ceil(2) {
                let turn = j * k % P;
                let [cos, sin] = angles(P)[turn.min(P - turn) - 1];
                let sin = s.splat(if 2 * turn < P { sin } else { -sin });
                let difference = folded[P - j];
                even = even.plus_multiple(s.splat(cos), folded[j]);
                odd = match j {
                    1 => Complex::new(sin * difference.re, sin * difference.im),
                    _ => odd.plus_multiple(sin, difference),
                };
            }
            [y[k], y[P - k]] = even.plus_minus_i::<INVERSE>(odd);
        }
    }
    y
}

/// From a polynomial's P parts to its remainders modulo the P factors of X^(Pm) − t^P. `twiddles` holds
/// t^j at each j above 0.
#[inline(always)]
pub fn split<S: Simd, const P: usize>(
    s: S,
    mut x: [Complex<S::Vector>; P],
    twiddles: &[Complex<S::Vector>; P],
) -> [Complex<S::Vector>; P] {
    for j in 1..P {
        x[j] = x[j] * twiddles[j];
    }
    butterfly::<S, P, false>(s, x)
}

/// P times the inverse of [`split`].
#[inline(always)]
pub fn merge<S: Simd, const P: usize>(
    s: S,
    x: [Complex<S::Vector>; P],
    twiddles: &[Complex<S::Vector>; P],
) -> [Complex<S::Vector>; P] {
    let mut x = butterfly::<S, P, true>(s, x);
    for j in 1..P {
        x[j] = x[j].times_conjugate(twiddles[j]);
    }
    x
}
