//! Chooses the method, and follows the proof as it runs.
//!
//! `cargo run --release --example watch_progress`

use std::sync::Arc;

use ecprove::{Error, Event, Method, Options, evaluate, prove};

fn main() -> Result<(), Error> {
    let (n, _) = evaluate("nextprime(10^299)")?;

    let mut options = Options::default();
    options.method = Method::Ecpp;
    options.observer = Some(Arc::new(|event| {
        if let Event::Progress {
            stage, digits_left, ..
        } = event
        {
            println!("{stage}: {digits_left} digits left");
        }
    }));

    let certificate = prove(&n, &options)?;
    println!("proved in {} steps", certificate.steps.len());
    Ok(())
}
