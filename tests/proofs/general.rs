use std::sync::{Arc, Mutex};

use ecprove::{Error, Event, Evidence, Integer, Method};
use ecprove_schema::{Curve, Step};

use super::{methods, number, numbers, options, proved, proved_alike, rows};

#[test]
fn the_awkward_numbers_get_their_verdicts() {
    for row in rows("awkward-numbers.tsv", |_| true) {
        let n: Integer = row[2].parse().unwrap();
        if row[1] == "prime" {
            assert_eq!(
                proved(&n, &options(Method::Auto)).steps.is_empty(),
                n.significant_bits() <= 64
            );
            assert!(
                methods(&proved(&n, &options(Method::Ecpp)))
                    .iter()
                    .all(|&method| method == "ecpp")
            );
        } else {
            assert!(
                matches!(
                    ecprove::prove(&n, &options(Method::Auto)),
                    Err(Error::NotPrime(_))
                ),
                "{}",
                row[0]
            );
        }
    }
}

fn general_primes(digits: impl Fn(usize) -> bool) -> impl Iterator<Item = Integer> {
    rows("general-primes.tsv", |row| digits(row[1].len()))
        .into_iter()
        .map(|row| row[1].parse().unwrap())
}

#[test]
fn the_short_general_primes_are_proved_alike_on_each_back_end() {
    general_primes(|digits| digits <= 300)
        .for_each(|n| _ = proved_alike(&n, &options(Method::Auto)));
}

#[test]
#[ignore = "takes three minutes"]
fn the_long_general_primes_are_proved() {
    general_primes(|digits| digits > 300).for_each(|n| _ = proved(&n, &options(Method::Auto)));
}

fn random_primes(count: usize) {
    let script = format!(
        "setrand(3); for(i = 1, {count}, my(b = 65 + random(336)); print(randomprime([2^(b - 1), 2^b])))"
    );
    let primes = numbers(&script);
    assert_eq!(primes.len(), count);
    for (i, n) in primes.iter().enumerate() {
        proved(
            n,
            &options(if i % 4 == 0 {
                Method::Ecpp
            } else {
                Method::Auto
            }),
        );
    }
}

#[test]
fn four_hundred_random_primes_are_proved() {
    random_primes(400);
}

#[test]
#[ignore = "takes two minutes"]
fn ten_thousand_random_primes_are_proved() {
    random_primes(10_000);
}

#[test]
fn primes_with_few_usable_discriminants_are_proved() {
    // No odd prime discriminant below 300 is a square modulo the first, and n − 1 is mostly twos for the second.
    let script = "
        r = Mod(3, 8); forprime(p = 3, 300, r = chinese(r, znprimroot(p))); n = lift(r); while(!ispseudoprime(n), n += r.mod); print(n)
        n = 2^300 + 1; while(!ispseudoprime(n), n += 2^250); print(n)";
    for n in numbers(script) {
        assert!(
            methods(&proved_alike(&n, &options(Method::Ecpp)))
                .iter()
                .all(|&method| method == "ecpp")
        );
    }
}

#[test]
fn a_pseudoprime_in_the_chain_is_struck_out() {
    // 2^257 − 1 is composite with no small factor, and passes every test to base 2. It is the best candidate.
    let smooth = "for(i = 1, oo, my(s = 2^60 * i); if(ispseudoprime(s * (2^257 - 1) + 1), return(s * (2^257 - 1) + 1)))";
    let n = number(&format!("(() -> {smooth})()"));
    let (mut options, planned) = (options(Method::Auto), Arc::new(Mutex::new(Vec::new())));
    let shared = Arc::clone(&planned);
    options.observer = Some(Arc::new(move |event| {
        if let Event::Progress {
            stage: "finding the chain",
            digits_left,
            ..
        } = event
        {
            shared.lock().unwrap().push(*digits_left);
        }
    }));
    let certificate = proved(&n, &options);
    // The search goes from n down to the pseudoprime, which has 78 digits, and then returns to n.
    let (mut planned, digits) = (planned.lock().unwrap(), n.to_string().len() as u64);
    planned.dedup();
    assert!(planned.starts_with(&[digits, 78, digits]), "{planned:?}");
    assert!(
        !ecverify::walk(&certificate)
            .unwrap()
            .contains(&number("2^257 - 1"))
    );
}

#[test]
fn composites_of_the_hard_kinds_are_refused_with_evidence() {
    let script = "
        for(e = 2, 7, print(nextprime(10^20)^e))
        for(d = 3, 40, p = nextprime(10^(3 * d)); print(p * nextprime(p + 1)))
        for(d = 2, 12, k = 10^d; until(isprime(6*k + 1) && isprime(12*k + 1) && isprime(18*k + 1), k++); print((6*k + 1) * (12*k + 1) * (18*k + 1)))";
    let composites = numbers(script);
    assert_eq!(composites.len(), 6 + 38 + 11);
    for (n, method) in composites.iter().zip(
        [Method::Auto, Method::Cm, Method::Field, Method::Ecpp]
            .into_iter()
            .cycle(),
    ) {
        match ecprove::prove(n, &options(method)) {
            Err(Error::NotPrime(Evidence::Factor(d))) => {
                assert!(d > 1 && d < *n && n.is_divisible(&d))
            }
            Err(Error::NotPrime(Evidence::Witness(_) | Evidence::LucasWitness(_))) => {}
            other => panic!("{n}: {other:?}"),
        }
    }
}

#[test]
fn the_special_methods_decline_a_general_prime() {
    let n = general_primes(|digits| digits == 300).next().unwrap();
    for method in [Method::Cm, Method::Field] {
        assert!(matches!(
            ecprove::prove(&n, &options(method)),
            Err(Error::NotApplicable(_))
        ));
    }
}

#[test]
fn the_checks_do_not_change_the_certificate() {
    let n = general_primes(|digits| digits == 300).next().unwrap();
    let mut checked = options(Method::Auto);
    checked.verify = true;
    assert!(proved(&n, &checked) == proved(&n, &options(Method::Auto)));
}

#[test]
fn steps_are_written_short() {
    let (primes, mut pairs) = (general_primes(|digits| digits == 300), 0);
    for step in primes.flat_map(|n| proved(&n, &options(Method::Ecpp)).steps) {
        let Step::Ecpp(step) = step else {
            panic!("only ecpp steps")
        };
        assert!(step.x < 64);
        if let Curve::Coefficients(pair) = step.curve {
            assert!(
                pair.contains(&Integer::ZERO) && pair.iter().all(|c| c.significant_bits() < 64)
            );
            pairs += 1;
        }
    }
    assert!(pairs > 0, "no step has D = -3 or -4");
}

#[test]
fn more_workers_take_fewer_steps() {
    let steps = |threads| {
        let mut options = options(Method::Ecpp);
        options.threads = threads;
        general_primes(|digits| digits == 300)
            .map(|n| proved(&n, &options).steps.len())
            .sum::<usize>()
    };
    assert!(steps(36) * 10 < steps(2) * 9);
}
