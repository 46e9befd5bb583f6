//! The commands of `ecprove`, as a user meets them.

mod batch;
mod dice;
mod examples;
mod expressions;
mod family;
mod family_files;
mod family_kills;
mod input;
mod inspect;
mod lists;
mod manual;
mod misread;
mod notation;
mod output;
mod overwriting;
mod parameters;
mod progress;
mod prove;
mod publish;
mod random_lists;
mod rao;
mod saved_work;
mod strays;
mod verify;

use std::path::Path;
use std::process::Output;

use ecprove::Certificate;
use ecprove_tests::{pipe, program};

/// How a run of `ecprove` ended.
#[derive(Debug)]
struct Run {
    code: i32,
    stdout: Vec<u8>,
    stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code().expect("no signal ends the program"),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).expect("messages are text"),
        }
    }
}

impl Run {
    /// Standard output, after a success.
    #[track_caller]
    fn bytes(self) -> Vec<u8> {
        assert_eq!(self.code, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn text(self) -> String {
        String::from_utf8(self.bytes()).expect("the output is text")
    }

    #[track_caller]
    fn fails(&self, code: i32, message: &str) {
        assert_eq!(self.code, code, "{}", self.stderr);
        assert!(
            self.stderr.contains(message),
            "no {message:?} in: {}",
            self.stderr
        );
        assert!(self.stdout.is_empty());
    }
}

fn ecprove(arguments: &[&str]) -> Run {
    feed(arguments, b"")
}

fn feed(arguments: &[&str], input: &[u8]) -> Run {
    pipe(program("ecprove").args(arguments), input).into()
}

fn ecprove_in(directory: &Path, arguments: &[&str]) -> Run {
    pipe(
        program("ecprove").current_dir(directory).args(arguments),
        b"",
    )
    .into()
}

#[track_caller]
fn verified(bytes: &[u8]) -> Certificate {
    let certificate = Certificate::from_bytes(bytes).unwrap();
    ecverify::verify(&certificate, &ecverify::Options::default()).unwrap();
    certificate
}
