//! The library's calls as a whole: cancellation, the kinds of failure, and the source's layers.

mod calls;
mod cancellation;
mod source;

use ecprove::{Integer, evaluate};

const J: &str = "(1+sqrt(-7))/2";

fn number(formula: &str) -> Integer {
    evaluate(formula).unwrap().0
}

/// An n − 1 and an n + 1 test in Math::Prime::Util's format, whose conversions would each take hours.
fn long_classical_tests() -> [String; 2] {
    let q = number("2^756839-1");
    let (above, below) = (q.clone() * 2 + 1, q.clone() * 4 - 1);
    let symbol = |value: i32| Integer::from(value).jacobi(&below);
    let lq = (2..)
        .find(|&lq| symbol(lq) != 0 && symbol(1 - 4 * lq) == -1)
        .unwrap();
    let file = |n: &Integer, kind: &str, fields: &str| {
        format!(
            "[MPU - Primality Certificate]\nVersion 1.0\n\nProof for:\nN 97\n\n\
             Type {kind}\nN {n}\nQ {q}\n{fields}\n"
        )
    };
    [
        file(&above, "Pocklington", "A 5"),
        file(&below, "BLS15", &format!("LP 1\nLQ {lq}")),
    ]
}
