use ecprove::{Error, Integer, Method};
use ecprove_schema::{Certificate, Cm, Step};

use super::{methods, number, numbers, options, proved, proved_alike, rows};

/// Primes made to order by PARI/GP, from the arguments of `structured`.
pub fn structured(cases: &[&str]) -> Vec<Integer> {
    let calls: String = cases
        .iter()
        .map(|case| format!("print(structured({case}))\n"))
        .collect();
    let primes = numbers(&format!(
        "{}\nsetrand(1)\n{calls}",
        include_str!("structured.gp")
    ));
    assert_eq!(primes.len(), cases.len());
    primes
}

#[track_caller]
fn first_step(certificate: &Certificate) -> &Cm {
    match &certificate.steps[0] {
        Step::Cm(step) => step,
        _ => panic!("{} starts with {}", certificate.n, methods(certificate)[0]),
    }
}

fn table_rows(wanted: impl Fn(usize, usize) -> bool) {
    let column = |row: &[String], i: usize| row[i].parse().unwrap();
    for row in rows("cm-primes.tsv", |row| {
        wanted(column(row, 4), column(row, 5))
    }) {
        let k = column(&row, 4);
        let certificate = proved(&row[6].parse().unwrap(), &options(Method::Auto));
        let step = first_step(&certificate);
        assert_eq!(
            (step.d.to_string(), step.order[0].0.to_string()),
            (row[1].clone(), row[2].clone())
        );
        assert!(
            step.ring.f.len() <= k && certificate.steps.len() == 1,
            "{}",
            row[0]
        );
    }
}

#[test]
fn the_tables_quick_primes_are_proved_from_their_digits_alone() {
    table_rows(|k, digits| k * digits < 5_100);
}

#[test]
#[ignore = "takes two minutes"]
fn the_tables_slow_primes_are_proved_from_their_digits_alone() {
    table_rows(|k, digits| k * digits >= 5_100);
}

#[test]
fn the_published_sequences_take_one_cm_step() {
    let j = [467, 1129, 3779, 7729].map(|k| (-7, format!("norm(1 + 2 * quadgen(-7)^{k})")));
    let f = [123, 167, 2655, 3585].map(|k| (-15, format!("norm(1 - 4 * quadgen(-15)^{k})")));
    for (d, expression) in j.into_iter().chain(f) {
        let certificate = proved(&number(&expression), &options(Method::Auto));
        assert_eq!(
            (first_step(&certificate).d, certificate.steps.len()),
            (d, 1),
            "{expression}"
        );
    }
}

#[test]
fn every_shape_of_ideal_is_found() {
    // The arguments, and then the degree and the number of primes in the step.
    let cases = [
        ("-3, [[7, 80, 0, 1]]", 1, 1),
        ("-3, [[43, 40, 0, 7]]", 7, 1),
        ("-3, [[19, 50, 0, 9]]", 9, 1),
        ("-4, [[17, 50, 0, 16]]", 16, 1),
        ("-4, [[13, 60, 0, 12]]", 3, 1),
        ("-7, [[2, 200, 0, 2]]", 1, 1),
        ("-15, [[2, 200, 3, 1]]", 1, 1),
        ("-68, [[157, 30, 0, 26]]", 13, 1),
        ("-68, [[157, 30, 9, 3]]", 3, 1),
        ("-20, [[65521, 14, 0, 5]]", 5, 1),
        ("-9995, [[3, 150, 0, 1]]", 1, 1),
        ("-9956, [[5, 100, 0, 4]]", 4, 1),
        ("-8, [[3, 180, 0, 1], [11, 80, 0, 1], [17, 70, 0, 1]]", 1, 2),
        (
            "-7, [[2, 200, 0, 1], [37, 40, 0, 3], [43, 40, 0, 3], [11, 20, 0, 1]]",
            3,
            2,
        ),
        ("-7, [[2, 300, 0, 2], [11, 88, 0, 1]]", 2, 2),
        // So much of the conjugate ideals that only Frobenius can remove it.
        ("-7, [[37, 60, 25, 3], [43, 58, 25, 3]]", 3, 2),
        ("-7, [[2, 320, 140, 1], [43, 58, 25, 3]]", 3, 2),
    ];
    for ((case, k, primes), n) in cases.iter().zip(structured(&cases.map(|case| case.0))) {
        let certificate = proved_alike(&n, &options(Method::Cm));
        let step = first_step(&certificate);
        assert_eq!(
            (step.ring.f.len(), step.order.len()),
            (*k, *primes),
            "{case}"
        );
    }
}

#[test]
fn a_power_of_two_has_exactly_its_order_for_every_discriminant() {
    let script = format!(
        "{}\nforstep(D = -7, -1000, -8, if(isfundamental(D), print(D); print(structured(D, [[2, 150, random(20), 1]]))))",
        include_str!("structured.gp")
    );
    let cases = numbers(&script);
    assert!(cases.len() > 200);
    for case in cases.chunks(2) {
        let mut options = options(Method::Cm);
        options.hints.discriminants.extend(case[0].to_i64());
        assert_eq!(first_step(&proved(&case[1], &options)).order[0].0, 2);
    }
}

#[test]
fn the_greatest_degree_and_the_most_primes_are_found() {
    let twelve: Vec<_> = [
        11, 23, 29, 37, 43, 53, 67, 71, 79, 107, 109, 113, 127, 137, 149, 151, 163, 179, 191, 193,
        197, 211,
    ]
    .map(|q: u32| format!("[{q}, {}, 0, 1]", (80.0 / f64::from(q).log2()).round()))
    .into();
    let cases = [
        "-7, [[193, 12, 0, 64]]".into(),
        format!("-7, [{}]", twelve.join(", ")),
    ];
    let [high, many] = &structured(&cases.each_ref().map(String::as_str))[..] else {
        panic!("two primes")
    };
    let mut hinted = options(Method::Cm);
    hinted.hints.discriminants.push(-7);
    assert_eq!(first_step(&proved(high, &hinted)).ring.f.len(), 64);
    assert!(first_step(&proved(many, &hinted)).order.len() >= 11);
}

#[test]
fn a_large_prime_is_found_as_a_power_or_from_a_hint_and_is_proved_in_turn() {
    let q = number(
        "select(q -> kronecker(-11, q) == 1 && q % 3 == 1, primes([10^30, 10^30 + 5000]))[1]",
    );
    let cases = [
        format!("-11, [[{q}, 3, 0, 1]]"),
        format!("-11, [[{q}, 3, 0, 3]]"),
    ];
    let [power, hidden] = &structured(&cases.each_ref().map(String::as_str))[..] else {
        panic!("two primes")
    };
    let mut hinted = options(Method::Cm);
    assert!(matches!(
        ecprove::prove(hidden, &hinted),
        Err(Error::NotApplicable(_))
    ));
    hinted.hints.primes.push(q.clone() * 35);
    for (n, k) in [(power, 1), (hidden, 3)] {
        let certificate = proved(n, &hinted);
        assert_eq!(
            (
                &first_step(&certificate).order[0].0,
                first_step(&certificate).ring.f.len()
            ),
            (&q, k)
        );
        assert!(certificate.steps.len() > 1);
    }
}

#[test]
fn a_large_discriminant_needs_a_hint_or_the_method() {
    let n = &structured(&["-9995, [[3, 250, 0, 1]]"])[0];
    let mut auto = options(Method::Auto);
    assert_ne!(methods(&proved(n, &auto))[0], "cm");
    auto.hints
        .discriminants
        .extend([0, 5, i64::MIN, -10_007, -4 * 9_995]);
    auto.hints.primes.extend([-3, 0, 1, 4].map(Integer::from));
    assert_eq!(first_step(&proved(n, &auto)).d, -9_995);
}

#[test]
fn the_seed_changes_the_point_and_nothing_else_does() {
    let (n, mut options) = (
        &structured(&["-23, [[13, 60, 0, 3]]"])[0],
        options(Method::Cm),
    );
    let first = proved(n, &options);
    assert!(proved(n, &options) == first);
    options.seed = 1;
    assert!(first_step(&proved(n, &options)).point != first_step(&first).point);
}
