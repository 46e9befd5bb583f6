//! What the end-to-end tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

/// A path below the project's root.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A command for one of the workspace's programs, from the build that holds the running test.
pub fn program(name: &str) -> Command {
    let test = std::env::current_exe().expect("the test's own path");
    let path = test
        .ancestors()
        .nth(2)
        .expect("the build directory")
        .join(name);
    assert!(
        path.exists(),
        "{} is not built: run the tests with --workspace",
        path.display()
    );
    Command::new(path)
}

/// Runs a command to its end, with `input` on its standard input.
pub fn pipe(command: &mut Command, input: &[u8]) -> Output {
    let piped = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped
        .spawn()
        .unwrap_or_else(|e| panic!("cannot start {piped:?}: {e}"));
    let mut stdin = child.stdin.take().expect("piped");
    std::thread::scope(|scope| {
        // A program may refuse its input before it has read it all.
        scope.spawn(move || drop(stdin.write_all(input)));
        child.wait_with_output().expect("the program's output")
    })
}

/// What PARI/GP prints for a script.
pub fn gp(script: &str) -> String {
    let arguments = [
        "-q",
        "-f",
        "-D",
        "parisizemax=2G",
        "-D",
        "threadsizemax=1G",
        "-D",
        "debugmem=0",
    ];
    let output = pipe(
        Command::new("gp").args(arguments),
        format!("{script}\n").as_bytes(),
    );
    assert!(
        output.stderr.is_empty(),
        "gp: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout)
        .expect("gp prints text")
        .trim()
        .to_owned()
}

/// The rows of a table in `tests/data`, without its header.
pub fn table(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(project("tests/data").join(name)).expect("a table");
    text.lines()
        .skip(1)
        .map(|row| row.split('\t').map(str::to_owned).collect())
        .collect()
}
