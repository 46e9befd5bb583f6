//! docs/rao.md and `inspect --full`: each transcript on the page is what the programs print.

use std::fs;
use std::process::Command;

use ecprove_tests::{gp, program, project};

use crate::{ecprove, feed};

fn page() -> String {
    fs::read_to_string(project("docs/rao.md")).unwrap()
}

/// Each input in the page's blocks of one language, with the output that the page gives for it.
fn transcript(language: &str, prompt: &str) -> Vec<(String, String)> {
    let (page, mut exchanges) = (page(), Vec::<(String, String)>::new());
    for block in page.split(&format!("```{language}\n")).skip(1) {
        for line in block.split("```").next().unwrap().lines() {
            match line.strip_prefix(prompt) {
                Some(input) => exchanges.push((input.into(), String::new())),
                None => exchanges.last_mut().unwrap().1 += &format!("{line}\n"),
            }
        }
    }
    exchanges
}

#[test]
fn the_commands_on_the_page_print_what_it_says() {
    let (home, exchanges) = (tempfile::tempdir().unwrap(), transcript("console", "$ "));
    let prover = program("ecprove");
    let programs = std::path::Path::new(prover.get_program()).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    assert!(exchanges.len() >= 5);
    for (command, expected) in exchanges {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]);
        let output = shell.current_dir(&home).env("PATH", &path).output();
        let printed = String::from_utf8(output.unwrap().stdout).unwrap();
        assert_eq!(printed, expected, "{command}");
    }
}

#[test]
fn pari_reproduces_the_worked_example() {
    let (inputs, outputs): (Vec<_>, String) = transcript("gp", "? ").into_iter().unzip();
    assert!(inputs.len() >= 20);
    assert_eq!(gp(&inputs.join("\n")), outputs.trim());
    // What is typed into PARI/GP is what the certificate holds.
    let shown = transcript("console", "$ ").into_iter();
    let shown = String::from_iter(shown.map(|(_, output)| output));
    for name in ["a", "b", "r", "f", "X(P)", "Y(P)"] {
        let start = format!("  {name} = ");
        let value = shown.lines().find_map(|line| line.strip_prefix(&start));
        assert!(inputs.iter().any(|input| input.contains(value.unwrap())));
    }
}

#[test]
fn pari_finds_the_checks_true_of_what_is_shown_of_each_vector() {
    let (mut script, mut steps) = (String::new(), 0);
    for file in fs::read_dir(project("tests/vectors/valid")).unwrap() {
        let bytes = fs::read(file.unwrap().path()).unwrap();
        let text = feed(&["inspect", "--full", "-"], &bytes).text();
        for step in text.split("in full:\n").skip(1) {
            let values = step.lines().map_while(|line| line.strip_prefix("  "));
            for line in values.filter(|line| !line.starts_with("E:")) {
                let names = [("ψ", "Psi"), ("λ", "L"), ("σ(x)", "S"), ("(P)", "P")];
                let marks = [("sqrt", "root"), ("{", "["), ("}", "]")];
                let rename = |line: String, (old, new)| line.replace(old, new);
                script += &(names.into_iter().chain(marks).fold(line.into(), rename) + ";\n");
            }
            script += "R = Mod(Mod(1, N), f); print(norm(Psi) == N && Mod(L, m)^k == 1 \
                && poldegree(f) == k && (r^2 - D) % (4*m) == 0 && subst(f, x, R*S) == 0 \
                && R*(XP^3 + a*XP + b - YP^2) == 0 && #select(z -> z == 1, lifts) == 1)\n";
            steps += 1;
        }
    }
    assert_eq!(steps, 16);
    let root = "root(d) = 2*quadgen(d) - d % 4;\n";
    assert_eq!(
        gp(&(root.to_owned() + &script)),
        vec!["1"; steps].join("\n")
    );
}

#[test]
fn a_proof_without_a_cm_step_says_so() {
    let text = feed(&["inspect", "--full", "-"], &ecprove(&["2^521-1"]).bytes()).text();
    assert!(text.contains("There is no cm step"), "{text}");
    ecprove(&["inspect", "--full", "--json", "-"]).fails(2, "cannot be used with");
}

#[test]
fn the_verdicts_in_the_table_are_the_provers() {
    for (number, status) in [
        ("norm(2*((1+sqrt(-7))/2)^467+1)", 0),
        ("norm(192*(2+i)^120+i)", 0),
        ("norm(147*(1+sqrt(-5))^90+1)", 0),
        ("norm((1+i)^997-1)", 3),
        ("2^521-1", 3),
    ] {
        let run = ecprove(&["--quiet", "--method", "cm", number]);
        assert_eq!(run.code, status, "{number}");
    }
}
