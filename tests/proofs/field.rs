use ecprove::{Error, Integer, Method};
use ecprove_schema::{Certificate, Step};

use super::{methods, number, options, proved, proved_alike};

#[track_caller]
fn degree(certificate: &Certificate) -> usize {
    match &certificate.steps[0] {
        Step::Field(step) => step.ring.f.len(),
        _ => panic!("{} starts with {}", certificate.n, methods(certificate)[0]),
    }
}

/// The first prime value of a formula in i, from i = 1.
fn first_prime(formula: &str) -> Integer {
    number(&format!(
        "(() -> for(i = 1, oo, my(n = {formula}); if(ispseudoprime(n), return(n))))()"
    ))
}

#[test]
fn the_classical_forms_take_one_field_step_from_their_digits_alone() {
    for (expression, k) in [
        ("2^9689 - 1", 2),
        ("3 * 2^3912 + 1", 1),
        ("872! + 1", 1),
        ("norm((1 + I)^3041 - 1)", 1),
        ("3 * 2^3276 - 1", 2),
        ("469! - 1", 2),
        ("vecprod(primes([2, 1019])) + 1", 1),
        ("vecprod(primes([2, 991])) - 1", 2),
        ("278^256 + 1", 1),
        ("norm((1 + quadgen(-3))^1049 - 1)", 1),
    ] {
        let certificate = proved(&number(expression), &options(Method::Auto));
        assert_eq!(
            (degree(&certificate), certificate.steps.len()),
            (k, 1),
            "{expression}"
        );
    }
}

#[test]
fn large_bases_cube_roots_and_prime_cofactors_are_found() {
    for (formula, k) in [
        ("(2 * i * nextprime(10^7) * nextprime(10^8))^32 + 1", 1),
        ("2 * i * nextprime(10^25)^8 - 1", 2),
        ("(3^400 + 2 * i) * 2^330 + 1", 1),
        ("if(ispseudoprime(2^200 + i), 2 * (2^200 + i) + 1)", 1),
    ] {
        assert_eq!(
            degree(&proved_alike(&first_prime(formula), &options(Method::Auto))),
            k,
            "{formula}"
        );
    }
}

#[test]
fn higher_degrees_are_found() {
    // n is a root of unity of order k modulo 13^100.
    for k in [3, 4, 6] {
        let n = first_prime(&format!(
            "lift(znprimroot(13^100)^(12 * 13^99 / {k})) + i * 13^100"
        ));
        assert_eq!(degree(&proved_alike(&n, &options(Method::Auto))), k);
    }
    let both_sides =
        first_prime("lift(chinese(Mod(1, 3^120), Mod(-1, 5^85))) + (2^250 + i) * 3^120 * 5^85");
    assert_eq!(
        degree(&proved_alike(&both_sides, &options(Method::Auto))),
        2
    );
}

#[test]
fn a_known_factor_makes_the_method_apply() {
    let n = first_prime("2 * i * nextprime(10^100) * nextprime(10^110) + 1");
    let mut options = options(Method::Field);
    assert!(matches!(
        ecprove::prove(&n, &options),
        Err(Error::NotApplicable(_))
    ));
    options.hints.factors.extend([
        0.into(),
        1.into(),
        77.into(),
        number("-6 * nextprime(10^100)"),
    ]);
    assert_eq!(degree(&proved(&n, &options)), 1);
}
