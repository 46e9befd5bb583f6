//! Help, completions and manual pages, and the documents that must keep up with them.

use std::fs;

use ecprove_tests::{pipe, program, project};

use crate::{Run, ecprove, ecprove_in};

/// The commands that `--help` lists.
fn commands() -> Vec<String> {
    let help = ecprove(&["--help"]).text();
    let lines = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    names
        .filter(|&name| name != "help")
        .map(str::to_owned)
        .collect()
}

fn helps() -> Vec<String> {
    let mut helps = Vec::from_iter(
        commands()
            .iter()
            .map(|name| ecprove(&[name, "--help"]).text()),
    );
    helps.push(ecprove(&["--help"]).text());
    helps
}

#[test]
fn help_leads_with_examples() {
    assert!(commands().len() >= 6);
    for help in helps() {
        assert_eq!(help.lines().nth(2), Some("Examples:"), "{help}");
    }
}

#[test]
fn the_page_of_commands_has_every_option() {
    let page = fs::read_to_string(project("docs/commands.md")).unwrap();
    let verifier = Run::from(pipe(program("ecverify").arg("--help"), b"")).text();
    let helps = helps().concat() + &verifier;
    let words = helps.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    for option in words.filter(|word| word.starts_with("--")) {
        assert!(page.contains(option), "{option} is not documented");
    }
}

#[test]
fn bash_completes_the_options_of_both_programs() {
    for (name, start, expected) in [
        ("ecprove", "--chec", "--checkpoint"),
        ("ecverify", "--nu", "--number"),
    ] {
        let script = ecprove(&["completions", "bash", name]).text()
            + &format!(
                "COMP_WORDS=({name} {start}); COMP_CWORD=1; _{name} {name} {start} {name}; echo $COMPREPLY"
            );
        let output = pipe(&mut std::process::Command::new("bash"), script.as_bytes());
        assert_eq!(Run::from(output).text().trim(), expected);
    }
}

#[test]
fn each_command_has_a_manual_page() {
    let directory = tempfile::tempdir().unwrap();
    ecprove_in(directory.path(), &["manual", "--out", "man1"]).bytes();
    let page =
        |name: &str| fs::read_to_string(directory.path().join(format!("man1/{name}.1"))).unwrap();
    assert!(page("ecverify").contains(r"\-\-max\-bits"));
    assert!(page("ecprove").contains("Exit status"));
    for name in commands() {
        assert!(page(&format!("ecprove-{name}")).contains(".SH EXAMPLES"));
    }
}
