//! The module's functions.

use std::path::PathBuf;

use ecprove::{Certificate, Conversion, Error, ExportFormat, Integer, Method, Options};
use ecprove::{Checkpoint, Verification, shared};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::arguments::{FamilyArguments, Hints, Int, Number, Settings, unknown};
use crate::mailbox::Mailbox;
use crate::message::{Failure, IntOrFormula, Item, Message};
use crate::run::Run;

/// A number of this length is proved in milliseconds, unless a method is forced on it.
const MAX_BITS_WITHOUT_THREAD: u32 = 384;

#[pyfunction]
pub fn evaluate(text: String) -> PyResult<Run> {
    Run::start(Options::default(), move |options, _: &Mailbox| {
        let (n, hints) = ecprove::evaluate_with(&text, &options)?;
        Ok(Some(Item::Number(Int(n), Some(Hints(hints)))))
    })
}

#[pyfunction]
pub fn prove(py: Python, number: Number, factors: Vec<Int>, settings: Settings) -> PyResult<Run> {
    let (mut options, n);
    options = settings.into_options()?;
    (n, options.hints) = number.into_parts();
    let factors = factors.into_iter().map(|factor| factor.0);
    options.hints.factors.splice(..0, factors);
    let is_quick = n.significant_bits() <= MAX_BITS_WITHOUT_THREAD
        && matches!(options.method, Method::Auto | Method::Ecpp)
        && options.checkpoint == Checkpoint::Never;
    let work =
        move |options, _: &Mailbox| Ok(Some(Item::Proof(ecprove::prove(&n, &options)?.into())));
    match is_quick {
        true => Ok(Run::complete(py, options, work)),
        false => Run::start(options, work),
    }
}

#[pyfunction]
pub fn prove_many(numbers: Vec<Number>, settings: Settings) -> PyResult<Run> {
    let numbers = Vec::from_iter(numbers.into_iter().map(Number::into_parts));
    Run::start(settings.into_options()?, |options, mailbox: &Mailbox| {
        ecprove::prove_many(numbers, &options, |_, outcome| {
            mailbox.hand_over(match outcome {
                Ok(certificate) => Item::Outcome(Some(certificate.into()), None),
                Err(error) => Item::Outcome(None, Some(error.into())),
            })
        })?;
        Ok(None)
    })
}

#[pyfunction]
pub fn search(family: FamilyArguments, settings: Settings) -> PyResult<Run> {
    Run::start(settings.into_options()?, |options, mailbox: &Mailbox| {
        ecprove::search(&family.into(), &options, |found| {
            let gamma = match found.gamma.parse::<Integer>() {
                Ok(gamma) => IntOrFormula::Int(Int(gamma)),
                Err(_) => IntOrFormula::Formula(found.gamma),
            };
            mailbox.hand_over(Item::Found {
                proof: found.certificate.into(),
                gamma,
                exponent: found.exponent,
                expression: found.expression,
                file: found.file,
            })
        })?;
        Ok(None)
    })
}

#[pyfunction]
pub fn verify(
    file: &[u8],
    number: Option<Int>,
    max_bits: Option<u32>,
    fast: bool,
    settings: Settings,
) -> PyResult<Run> {
    let (file, mut verification) = (file.to_vec(), Verification::default());
    (verification.number, verification.fast) = (number.map(|number| number.0), fast);
    verification.max_bits = max_bits.unwrap_or(u32::MAX).min(verification.max_bits);
    Run::start(
        settings.into_options()?,
        move |options, mailbox: &Mailbox| {
            let conversion = ecprove::verify(&file, &verification, &options)?;
            Ok(Some(proof_of(conversion, mailbox)))
        },
    )
}

/// Reads a certificate, and does not check it.
#[pyfunction]
pub fn convert(file: &[u8]) -> PyResult<Run> {
    let (file, mut options) = (file.to_vec(), Options::default());
    options.verify = false;
    Run::start(options, move |options, mailbox: &Mailbox| {
        Ok(Some(proof_of(ecprove::convert(&file, &options)?, mailbox)))
    })
}

fn proof_of(conversion: Conversion, mailbox: &Mailbox) -> Item {
    for warning in conversion.notices {
        mailbox.post(Message::Warning { warning });
    }
    Item::Proof(conversion.certificate.into())
}

#[pyfunction]
pub fn export(cbor: &[u8], format: &str) -> PyResult<Run> {
    let format = match format {
        "primo" => ExportFormat::Primo,
        "pari" => ExportFormat::Pari,
        "coq" => ExportFormat::Coq,
        name => return unknown(name),
    };
    on_certificate(cbor, move |certificate, options| {
        ecprove::export(certificate, format, options).map(Item::Text)
    })
}

#[pyfunction]
pub fn outline(cbor: &[u8]) -> PyResult<Run> {
    on_certificate(cbor, |certificate, options| {
        let outline = ecprove::outline(certificate, options)?;
        let text = outline.text();
        let steps = outline.steps.into_iter().map(Into::into);
        Ok(Item::Outline(steps.collect(), text))
    })
}

fn on_certificate(
    cbor: &[u8],
    work: impl FnOnce(&Certificate, &Options) -> Result<Item, Error> + Send + 'static,
) -> PyResult<Run> {
    let cbor = cbor.to_vec();
    Run::start(Options::default(), move |options, _: &Mailbox| {
        let certificate = Certificate::from_bytes(&cbor);
        let certificate = certificate.map_err(|fault| Error::BadInput(fault.to_string()))?;
        Ok(Some(work(&certificate, &options)?))
    })
}

/// A run that panics, by which the tests see that the interpreter goes on.
#[pyfunction]
pub fn panic() -> PyResult<Run> {
    Run::start(Options::default(), |_, _: &Mailbox| -> Result<_, Failure> {
        panic!("a test asked for it")
    })
}

/// Replaces a file atomically.
#[pyfunction]
pub fn write(py: Python, path: PathBuf, bytes: &[u8]) -> PyResult<()> {
    py.detach(|| shared::write(&path, bytes)).map_err(|fault| {
        let reason = fault.to_string();
        let reason = reason.split(" (os error").next().map(str::to_owned);
        let code = fault.raw_os_error();
        match code {
            Some(code) => PyOSError::new_err((code, reason, path.into_os_string())),
            None => fault.into(),
        }
    })
}

/// The decimal form, without the middle of a long one.
#[pyfunction]
pub fn shortened(py: Python, n: Int) -> String {
    py.detach(|| shared::shortened(&n.0))
}

#[pyfunction]
pub fn digits(py: Python, n: Int) -> u64 {
    py.detach(|| shared::digits(&n.0))
}
