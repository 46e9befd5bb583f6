//! Proves a number, then checks the certificate as a stranger would.
//!
//! `cargo run --release --example prove_and_verify -- '2^521-1'`

use ecprove::{Certificate, Error, Options, evaluate, prove};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let formula = std::env::args().nth(1);
    let formula = formula
        .as_deref()
        .unwrap_or("norm(1+2*((1+sqrt(-7))/2)^467)");
    let (n, hints) = evaluate(formula)?;

    let mut options = Options::default();
    options.hints = hints;
    let bytes = match prove(&n, &options) {
        Ok(certificate) => certificate.to_cbor(),
        Err(Error::NotPrime(evidence)) => {
            println!("{formula} is not prime: {evidence}");
            return Ok(());
        }
        Err(error) => return Err(error.into()),
    };

    // The stranger needs only the bytes and the ecverify crate. A certificate proves its own n,
    // so compare that with the number in question.
    let certificate = Certificate::from_bytes(&bytes)?;
    ecverify::verify(&certificate, &ecverify::Options::default())?;
    assert_eq!(certificate.n, n);
    println!(
        "{formula} is prime, by a certificate of {} bytes",
        bytes.len()
    );
    Ok(())
}
