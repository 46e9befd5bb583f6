//! The formats in which a certificate is written.

use std::sync::Arc;

use clap::ValueEnum;
use rug::Integer;

use super::failure::Failure;
use super::progress::say;
use crate::formats::{PROVE_AGAIN, suits_coq};
use crate::{Certificate, Event, ExportFormat, Method, Options, export};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Cbor,
    Hex,
    Primo,
    Pari,
    Coq,
}

impl Format {
    /// The method to prove by, when the user asked for `wanted` and this format must hold the chain.
    pub fn method(self, wanted: Method) -> Result<Method, Failure> {
        match self {
            Self::Cbor | Self::Hex => Ok(wanted),
            Self::Primo | Self::Pari => match wanted {
                Method::Auto | Method::Ecpp => Ok(Method::Ecpp),
                Method::Cm | Method::Field => Err(Failure::bad_input(
                    "the primo and pari formats need a chain of ecpp steps: leave out --method",
                )),
            },
            Self::Coq if wanted == Method::Cm => Err(Failure::bad_input(
                "the coq format holds no cm step: leave out --method",
            )),
            Self::Coq => Ok(wanted),
        }
    }

    /// Narrows a method that [`Self::method`] left open, now that the number is known.
    pub fn narrow_method(self, n: &Integer, options: &mut Options) {
        if self == Self::Coq && options.method == Method::Auto {
            options.method = match suits_coq(n, options) {
                true => Method::Field,
                false => Method::Ecpp,
            };
        }
    }

    pub fn encode(self, certificate: &Certificate) -> Result<Vec<u8>, Failure> {
        match self {
            Self::Cbor => Ok(certificate.to_cbor()),
            Self::Hex => Ok(hex_lines(&certificate.to_cbor())),
            Self::Primo => exported(certificate, ExportFormat::Primo, "primo"),
            Self::Pari => exported(certificate, ExportFormat::Pari, "pari"),
            Self::Coq => exported(certificate, ExportFormat::Coq, "coq"),
        }
    }

    /// Refuses a note that this format cannot hold.
    pub fn check_note(self, note: Option<&str>) -> Result<(), Failure> {
        match (self, note) {
            (Self::Primo | Self::Pari | Self::Coq, Some(_)) => Err(Failure::bad_input(
                "the primo, pari and coq formats hold no --note",
            )),
            _ => Ok(()),
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Cbor => "cbor",
            Self::Hex => "hex",
            Self::Primo => "out",
            Self::Pari => "gp",
            Self::Coq => "v",
        }
    }

    /// A name for a file of this format. Coq names a module after its file, and so allows no `-`.
    pub fn file_name(self, stem: &str) -> String {
        let name = format!("{stem}.{}", self.extension());
        match self {
            Self::Coq => name.replace('-', "_"),
            _ => name,
        }
    }
}

/// `name` is that of `--format`.
fn exported(
    certificate: &Certificate,
    format: ExportFormat,
    name: &str,
) -> Result<Vec<u8>, Failure> {
    let tell = |event: &Event| {
        if let Event::Warning(notice) = event {
            say(notice);
        }
    };
    let options = Options {
        observer: Some(Arc::new(tell)),
        ..Options::default()
    };
    let text = export(certificate, format, &options).map_err(|error| {
        let advice = format!("prove the number again with `ecprove N --format {name}`");
        Failure::from(error).reworded(PROVE_AGAIN, &advice)
    });
    Ok(text?.into())
}

/// Hexadecimal text, in lines short enough for mail.
pub fn hex_lines(bytes: &[u8]) -> Vec<u8> {
    let lines = bytes.chunks(32).map(|line| hex::encode(line) + "\n");
    lines.collect::<String>().into_bytes()
}
