//! A corrupt or partial file is refused, with its step named.

use ecprove::{ConvertError, Integer};
use ecprove_tests::{gp, pipe, program};

use crate::reading::fresh_mpu_certificates;
use crate::{assert_refused, convert, fixture, published, with_pari_certificate};

/// `number` with its middle digit changed.
fn changed(number: &str) -> String {
    let start = number.rfind(['-', '$', 'x']).map_or(0, |i| i + 1);
    let place = (start + number.len()) / 2;
    let digit = if &number[place..=place] == "7" { 4 } else { 7 };
    format!("{}{digit}{}", &number[..place], &number[place + 1..])
}

/// One changed value of a line-based file.
struct Damage {
    /// Counted from 1.
    step: usize,
    key: String,
    text: String,
}

/// The file, once for each `KEY=value` or `KEY value` line in a step, with one digit changed.
fn damages(text: &str) -> Vec<Damage> {
    let lines: Vec<_> = text.lines().collect();
    let mut damages = Vec::new();
    let mut step = 0;
    for (index, line) in lines.iter().enumerate() {
        if *line == "[Signature]" {
            break;
        } else if *line == format!("[{}]", step + 1) || line.starts_with("Type ") {
            step += 1;
        } else if let Some((key, value)) = line.rsplit_once(['=', ' ']).filter(|_| step > 0) {
            let line = line[..=key.len()].to_owned() + &changed(value);
            let text = [&lines[..index], &[&line], &lines[index + 1..]].concat();
            let (key, text) = (key.trim_end_matches([' ', '$']).into(), text.join("\n"));
            damages.push(Damage { step, key, text });
        }
    }
    damages
}

#[track_caller]
fn refused_step(text: &str) -> String {
    match convert(text) {
        Err(ConvertError::Step { step, .. }) => step,
        other => panic!("{other:?} for\n{text}"),
    }
}

/// Changes each order, j and type of a Primo file in turn. Returns how many changes were refused.
fn refused_primo_damages(text: &str) -> usize {
    let mut refused = 0;
    for Damage { step, key, text } in damages(text) {
        match key.as_str() {
            "J" | "Type" => assert_eq!(refused_step(&text), format!("step {step}")),
            // If the division is still exact, the fault shows in the step after.
            "S" | "W" | "R" => {
                let named = [step, step + 1].map(|step| format!("step {step}"));
                assert!(named.contains(&refused_step(&text)), "{text}");
            }
            _ => continue,
        }
        refused += 1;
    }
    refused
}

#[test]
fn a_changed_digit_in_a_primo_order_or_j_is_refused() {
    for text in [
        fixture("primo3.out"),
        fixture("primo4.out"),
        with_pari_certificate("nextprime(10^60)", "print(primecertexport(c, 1))"),
    ] {
        assert!(refused_primo_damages(&text) > 0, "{text}");
    }
}

#[test]
#[ignore = "needs the published certificates, which are not in the project"]
fn a_changed_digit_in_a_published_primo_file_is_refused() {
    let short = published().into_iter().filter(|(_, digits)| *digits < 200);
    let texts = short.map(|(path, _)| std::fs::read_to_string(path).unwrap());
    let texts = Vec::from_iter(texts.filter(|text| text.starts_with("[PRIMO")));
    assert!(!texts.is_empty());
    for text in texts {
        assert!(refused_primo_damages(&text) > 0, "{text}");
    }
}

#[test]
fn a_changed_digit_in_a_math_prime_util_curve_point_or_order_is_refused() {
    let mut texts = vec![fixture("mpu-chain.txt")];
    let fresh = fresh_mpu_certificates().into_iter().skip(30).step_by(6);
    texts.extend(fresh.map(|(_, text)| text));
    let mut points = 0;
    for text in texts {
        let types = Vec::from_iter(text.lines().filter_map(|line| line.strip_prefix("Type ")));
        for Damage { step, key, text } in damages(&text) {
            let kind = types[step - 1];
            let is_order = key.starts_with(['Q', 'S', 'R']);
            if kind == "ECPP" || is_order || key == "J" {
                assert_eq!(refused_step(&text), format!("block {step} ({kind})"));
                points += usize::from(key == "X");
            }
        }
    }
    assert!(points > 5);
}

/// Primo's and PARI's formats let T, or the point, choose the twist. A changed digit there may give
/// another true proof, so the group law in GP says which files must be refused.
#[test]
fn a_changed_point_or_coefficient_is_refused_unless_the_step_is_still_true() {
    let script = r#"
        holds(n, t, s, a, p) = my(e = ellinit([a, p[2]^2 - p[1]^3 - a * p[1]], n)); \
            ellmul(e, p, n + 1 - t) == [0] && ellmul(e, p, s) != [0];
        hex(v) = strprintf("$%X", v);
        primo(n, t, s, a, p) = Str("|S=", hex(s), "|W=", if(t < 0, "-", ""), hex(abs(t)), "|A=", \
            hex(a), "|B=", hex((p[2]^2 - p[1]^3 - a * p[1]) % n), "|T=", hex(p[1]));
        for(i = 1, #c, for(field = 1, 3, for(place = 0, 3, d = c; \
            if(field == 3, d[i][4] += 10^place, d[i][5][field] += 10^place); \
            verdict = call(holds, d[i]); \
            print(i, ";", verdict, ";", d); \
            print(i, ";", verdict, ";[PRIMO - Primality Certificate]|Format=4|TestCount=", #d, \
                "|[Candidate]|N=", hex(d[1][1]), \
                concat([Str("|[", k, "]", call(primo, d[k])) | k <- [1..#d]])))))"#;
    let mut verdicts = [0; 2];
    for line in with_pari_certificate("nextprime(10^50)", script.trim()).lines() {
        let [step, holds, text] = line.split(';').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let text = text.replace('|', "\n");
        match holds {
            "1" => assert!(convert(&text).is_ok(), "{text}"),
            _ => assert_eq!(refused_step(&text), format!("step {step}")),
        }
        verdicts[usize::from(holds == "1")] += 1;
    }
    assert!(verdicts[0] > verdicts[1] && verdicts[1] > 0, "{verdicts:?}");
}

#[test]
fn a_changed_pari_order_is_refused() {
    let script = "for(i = 1, #c, for(k = 2, 3, d = c; d[i][k] += 10; print(i, \";\", d)))";
    let printed = with_pari_certificate("nextprime(10^50)", script);
    assert!(printed.lines().count() >= 4, "{printed}");
    for line in printed.lines() {
        let (step, text) = line.split_once(';').unwrap();
        assert_eq!(refused_step(text), format!("step {step}"));
    }
}

#[test]
fn damage_is_refused_in_a_step_that_the_proof_does_not_need() {
    let block = |b| format!("\nType ECPP3\nN 131\nS 4\nR 37\nA 1\nB {b}\nT 0\n");
    let holds = "for(b = 1, 65, e = ellinit([b^2, b^4], 131); p = [0, b^2]; \
                 print(#e && ellmul(e, p, 148) == [0] && ellmul(e, p, 4) != [0]))";
    let verdicts = gp(holds);
    assert!(verdicts.contains('0') && verdicts.contains('1'));
    for (b, verdict) in (1..).zip(verdicts.lines()) {
        let text = fixture("mpu-short.txt") + &block(b);
        match verdict {
            "1" => assert!(convert(text).is_ok()),
            _ => assert_eq!(refused_step(&text), "block 3 (ECPP3)"),
        }
    }
    let unused = fixture("mpu-short.txt") + "\nType Small\nN 5793\n";
    assert_refused(unused, "block 3 (Small): its N is not prime");
}

#[test]
fn a_false_base_or_sequence_is_refused_and_not_replaced() {
    let four = fixture("primo4.out");
    assert_refused(four.replacen("B=$2\n", "B=$1\n", 1), "step 3: the base");
    let line = four.lines().find(|line| line.starts_with("Q=")).unwrap();
    assert_refused(four.replacen(line, "Q=$1", 1), "step 4: the Lucas");
    let gap = fixture("mpu-bls5-gap.txt").replace("----", "A[1] 1\n----");
    assert_refused(gap, "block 1 (BLS5): the base");
}

#[test]
fn composites_with_good_bases_are_refused() {
    // N = (F + 1)(uF + 1) passes every exponentiation test for F. Only the test for a square shows
    // that it is composite.
    let script = "for(extra = 0, 1, q = 2^40; \
        until(isprime(2 * q + 1) && isprime(2 * q * u + 1), \
            q = nextprime(q + 1); u = if(extra, 2 * q + 6, 6)); \
        n = (2 * q + 1) * (2 * q * u + 1); \
        print(\"[\", n, \", [2, \", q, \"]]\"))";
    let texts = gp(script);
    assert_eq!(texts.lines().count(), 2);
    for text in texts.lines() {
        assert_refused(text, "step 1: N has two factors");
    }
    let strong_pseudoprime: Integer = 3_825_123_056_546_413_051u64.into();
    assert_refused(strong_pseudoprime.to_string(), "is not prime");
    let script = format!(
        "q = {strong_pseudoprime}; s = 8; until(isprime(s * q + 1), s += 2); \
         print([s * q + 1, [q]])"
    );
    assert_refused(gp(&script), "step 1: its factor 3825123056546413051 is not");
}

#[test]
fn partial_certificates_are_refused() {
    let partial = |script| gp(&format!("c = primecert(nextprime(10^80),, 150); {script}"));
    let last = format!("step {}: the chain ends above 2^64", partial("print(#c)"));
    assert_refused(partial("print(c)"), &last);

    let four = fixture("primo4.out");
    let three_steps = &four[..four.find("[4]").unwrap()];
    assert_refused(three_steps, "step 4: it is missing");
    let recounted = three_steps.replace("TestCount=8", "TestCount=3");
    assert_refused(recounted, "step 3: the chain ends above 2^64");
    assert_refused(four.replace("TestCount=8", "TestCount=7"), "past TestCount");
    assert_refused(four.replace("[5]", "[6]"), "step 5: it is missing");

    let short = fixture("mpu-short.txt");
    let one_block = &short[..short.find("Type BLS15").unwrap()];
    assert_refused(one_block, "block 1 (BLS3): its factor");
    assert_refused(one_block, "the certificate is partial");
}

#[test]
fn no_file_that_is_cut_short_is_accepted() {
    let pari = with_pari_certificate("nextprime(10^40)", "print(c)");
    let pari_minus = gp("print(primecert(nextprime(10^40), 1))");
    let mut texts = Vec::from(["primo3.out", "primo4.out", "mpu-bls5-gap.txt"].map(fixture));
    texts.extend([pari, pari_minus]);
    for text in texts {
        // One dash closes a block as well as four.
        let text = text.trim_end().replace("----", "-");
        for length in 0..text.len() {
            assert!(convert(&text[..length]).is_err(), "{}", &text[..length]);
        }
    }
}

#[test]
fn a_refused_file_exits_2_and_writes_nothing() {
    let text = fixture("primo4.out").replacen("J=-$D2F", "J=-$D2E", 1);
    let output = pipe(program("ecprove").args(["convert", "-"]), text.as_bytes());
    assert_eq!(output.status.code(), Some(2));
    assert!(output.stdout.is_empty());
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(message.contains("step 1: check E4"), "{message}");
}
