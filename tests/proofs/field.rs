use ecprove::{Error, Integer, Method, Options};
use ecprove_schema::{Certificate, Step};
use ecprove_tests::table;

use super::{methods, number, numbers, options, proved, proved_alike};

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

/// A formula's value, and options that hold what it shows.
fn from_text(text: &str, method: Method) -> (Integer, Options) {
    let (n, hints) = ecprove::evaluate(text).unwrap();
    let mut options = options(method);
    options.hints = hints;
    (n, options)
}

/// The text of the first prime value of a formula in i, from i = 1.
fn first_prime_text(formula: &str) -> String {
    let search = format!("(() -> for(i = 1, oo, if(ispseudoprime({formula}), return(i))))()");
    formula.replace('i', &number(&search).to_string())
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
            (
                degree(&certificate),
                certificate.steps.len(),
                certificate.version()
            ),
            (k, 1, 1),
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

#[test]
fn each_structured_prime_starts_with_a_field_step_from_its_text_alone() {
    let rows = table("structured-primes.tsv");
    let versions = [2, 2, 2, 2, 2, 1, 1, 2, 1, 1];
    assert_eq!(rows.len(), versions.len());
    for (row, version) in rows.iter().zip(versions) {
        let method = match row[0].as_str() {
            "auto" => Method::Auto,
            _ => Method::Field,
        };
        let (n, options) = from_text(&row[2], method);
        let certificate = proved(&n, &options);
        assert_eq!(methods(&certificate)[0], "field", "{}", row[1]);
        assert_eq!(certificate.version(), version, "{}", row[1]);
    }
}

#[test]
fn a_third_is_enough_in_every_degree() {
    // n is a root of unity of order k modulo 13^100, which is 35% of its length.
    for k in [2, 3, 4, 6] {
        let root = format!("lift(znprimroot(13^100)^(12 * 13^99 / {k}))");
        let n = first_prime(&format!("{root} + (7^245 + i) * 13^100"));
        let certificate = proved_alike(&n, &options(Method::Auto));
        let shape = (degree(&certificate), certificate.steps.len());
        assert_eq!((shape, certificate.version()), ((k, 1), 2));
    }
}

#[test]
fn a_fifth_of_each_side_is_pooled_and_a_seventh_is_too_little() {
    let sides = "lift(chinese(Mod(1, 3^126), Mod(-1, 5^86)))";
    let with = |rest: &str| first_prime(&format!("{sides} + ({rest} + i) * 3^126 * 5^86"));
    let pooled = proved(&with("7^214"), &options(Method::Auto));
    assert_eq!((degree(&pooled), pooled.version()), (2, 2));
    assert_eq!(proved(&with("7^356"), &options(Method::Auto)).version(), 1);
}

#[test]
fn version_1_is_kept_where_it_costs_about_the_same() {
    // Short primes often have a third of n² − 1 factored, by chance or by design.
    let mut primes = numbers("setrand(5); for(b = 65, 200, print(randomprime([2^(b-1), 2^b])))");
    primes.push(number("2^256 - 2^224 + 2^192 + 2^96 - 1"));
    // Here 2 alone gives a third, but it takes all three primes to pass the square root.
    primes.push(first_prime("(7^150 + i) * 2^400 * 3^80 * 5^50 - 1"));
    for n in primes {
        assert_eq!(proved(&n, &options(Method::Auto)).version(), 1, "{n}");
    }
}

#[test]
fn a_base_with_two_primes_of_fourteen_digits_is_factored_and_spares_ecpp() {
    let base = number("nextprime(31415926535897) * nextprime(27182818284590)");
    let text = first_prime_text(&format!("(7^400 + 2 * i + 1) * {base}^16 + 1"));
    let (n, options) = from_text(&text, Method::Auto);
    let certificate = proved_alike(&n, &options);
    assert_eq!((degree(&certificate), certificate.steps.len()), (1, 1));
}

#[test]
fn a_base_that_is_bound_to_split_gets_more_than_the_usual_ecm_budget() {
    // Twenty digits take a tenth as long as ECPP would, at 850 digits.
    let base = number("nextprime(Pi * 10^19) * nextprime(exp(1) * 10^19)");
    let (n, options) = from_text(&format!("(7^600 + 1191) * {base}^9 + 1"), Method::Auto);
    assert_eq!(methods(&proved(&n, &options))[0], "field");
}

#[test]
fn a_failure_gives_the_shares_and_the_pieces_whose_factors_would_do() {
    let [p, q] = ["nextprime(Pi * 10^36)", "nextprime(exp(1) * 10^36)"].map(number);
    let base = Integer::from(&p * &q);
    let text = first_prime_text(&format!("(7^200 + i) * 2^100 * {base}^2 + 1"));
    let (n, mut options) = from_text(&text, Method::Field);
    let Err(Error::NotApplicable(message)) = ecprove::prove(&n, &options) else {
        panic!("{text} was not refused");
    };
    assert!(
        message.contains(&format!("73 digits of N - 1: {base}\n")),
        "{message}"
    );
    assert!(message.contains("their factors as hints"), "{message}");

    // The share of N − 1 is what the pieces leave over.
    let pieces = message
        .lines()
        .filter_map(|line| line.split_once(" digits of N - 1: "));
    let mut factored = n.clone() - 1u32;
    for (_, piece) in pieces {
        assert!(factored.remove_factor_mut(&piece.parse().unwrap()) > 0);
    }
    let share = number(&format!("floor(1000 * log({factored}) / log({n}))")).to_f64() / 10.0;
    assert!(
        message.contains(&format!(" {share:.1}% of N - 1")),
        "{message}"
    );

    options.hints.factors.push(p);
    assert_eq!(degree(&proved(&n, &options)), 1);
}
