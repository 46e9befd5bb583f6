//! The program, tested within its own package. Cargo builds a package's program for the
//! workspace's end-to-end tests only if the package has a test like this.

use std::process::Command;

use ecprove::Certificate;

#[test]
fn the_program_proves_a_prime() {
    let mut program = Command::new(env!("CARGO_BIN_EXE_ecprove"));
    let output = program.arg("2^127-1").output().unwrap();
    let certificate = Certificate::from_bytes(&output.stdout).unwrap();
    assert_eq!(certificate.n, i128::MAX);
    assert_eq!(ecverify::verify(&certificate, &Default::default()), Ok(()));
}
