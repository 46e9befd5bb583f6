//! `ecprove inspect`.

use std::fs;

use ecprove::Certificate;
use ecprove_schema::Step;
use ecprove_tests::{gp, project};
use serde_json::Value;

use crate::{ecprove, feed, verified};

fn json(certificate: &[u8]) -> Value {
    serde_json::from_str(&feed(&["inspect", "--json", "-"], certificate).text()).unwrap()
}

#[test]
fn a_cm_step_shows_its_structure() {
    let certificate = ecprove(&["norm(1-4*((1+sqrt(-15))/2)^123)", "--method", "cm"]).bytes();
    let text = feed(&["inspect", "-"], &certificate).text();
    assert!(
        text.contains("1  cm    76 digits: D = -15, class number 2, k = 1, q = 2, x = "),
        "{text}"
    );
}

#[test]
fn the_literal_example_of_the_paper_is_proved_by_another_method() {
    let certificate = ecprove(&["norm((2+3*sqrt(-17))^109+14)"]).bytes();
    let n = gp("norm((2+3*quadgen(-68))^109+14)");
    assert_eq!(verified(&certificate).n.to_string(), n);
    let text = feed(&["inspect", "-"], &certificate).text();
    let methods = text.lines().find(|line| line.starts_with("methods"));
    assert!(methods.is_some_and(|line| line.contains("ecpp")), "{text}");
}

#[test]
fn json_agrees_with_each_certificate_and_with_pari() {
    let mut script = String::new();
    for file in fs::read_dir(project("tests/vectors/valid")).unwrap() {
        let bytes = fs::read(file.unwrap().path()).unwrap();
        let (certificate, shown) = (Certificate::from_bytes(&bytes).unwrap(), json(&bytes));
        assert_eq!(shown["n"], certificate.n.to_string());
        let steps = shown["steps"].as_array().unwrap();
        assert_eq!(steps.len(), certificate.steps.len());
        for (step, shown) in certificate.steps.iter().zip(steps) {
            let number = |key: &str| shown[key].to_string().replace('"', "");
            let (d, h) = (number("d"), number("class_number"));
            match step {
                Step::Cm(cm) => {
                    assert_eq!(shown["point"][1][0], cm.point[1][0].to_string());
                    assert_eq!(shown["lifts"].as_array().unwrap().len(), cm.lifts.len());
                    script += &format!("print(qfbclassno({}) - {h})\n", cm.d);
                }
                Step::Field(field) => assert_eq!(shown["k"], field.element.len()),
                Step::Ecpp(ecpp) => {
                    let (t, n) = (&ecpp.trace, number("n"));
                    script += &format!("print(!issquare((({t})^2 - 4*{n})/{d}))\n");
                    script += &format!("print(qfbclassno({d}) - {h})\n");
                }
            }
            if let Some(parent) = shown["parent"].as_u64() {
                let parent = &steps[parent as usize - 1];
                let primes = format!("{}{}", parent["order"], parent["q"]);
                assert!(primes.contains(&shown["n"].to_string()));
            }
        }
    }
    let differences = gp(&script);
    assert!(differences.lines().count() > 20);
    assert!(differences.lines().all(|line| line == "0"), "{differences}");
}

#[test]
fn a_note_is_marked_unchecked_and_cannot_act_on_a_terminal() {
    let note = "é\n\u{1b}[2J\u{9b}\u{202e}PRIME";
    let certificate = ecprove(&["97", "--note", note]).bytes();
    let text = feed(&["inspect", "-"], &certificate).text();
    assert!(
        text.contains(r"(unchecked) é\n\u{1b}[2J\u{9b}\u{202e}PRIME"),
        "{text}"
    );
    assert!(
        feed(&["inspect", "--json", "-"], &certificate)
            .text()
            .is_ascii()
    );
    assert_eq!(json(&certificate)["unchecked_note"], note);
}

#[test]
fn what_is_no_certificate_is_named() {
    feed(&["inspect", "-"], b"").fails(2, "empty");
    let mut certificate = verified(&ecprove(&["97"]).bytes());
    certificate.n <<= 100;
    feed(&["inspect", "-"], &certificate.to_cbor()).fails(2, "check S2");
}
