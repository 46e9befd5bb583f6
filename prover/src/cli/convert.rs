//! `ecprove convert FILE`.

use std::path::PathBuf;

use clap::Args;

use super::args::{OutputArgs, TEMPLATE, WorkArgs};
use super::failure::Failure;
use super::inputs::Inputs;
use super::output::Output;
use super::progress::{Progress, say};
use super::prove::summary;
use super::source;
use crate::{ConvertError, Options, arith, convert};

const EXAMPLES: &str = "\
Examples:
  ecprove convert primo.out -o cert.cbor
  ecprove convert cert.cbor --format primo -o cert.out
  ecprove convert cert.cbor --format coq -o my_prime.v";

const DETAILS: &str = "\
FILE is a certificate of ecprove, Primo (format 2, 3 or 4), CM, PARI/GP (ECPP or N-1) or
Math::Prime::Util. Its format is told by its content.

Exit status:
  0  the certificate is written
  2  the file is corrupt or partial, or cannot be read or written
  3  --format cannot hold one of its steps";

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = EXAMPLES, after_help = DETAILS)]
pub struct ConvertArgs {
    /// A certificate; - is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    work: WorkArgs,
}

impl ConvertArgs {
    fn inputs(&self) -> Inputs {
        Inputs::new([&*self.file])
    }
}

pub fn run(args: &ConvertArgs) -> Result<(), Failure> {
    arith::require(args.work.backend.into())?;
    let bytes = source::bytes(&args.file)?;
    let output = Output::open(&args.output, &args.inputs())?;
    let progress = Progress::new(args.work.quiet, "converting");
    let options = Options {
        observer: Some(progress.observer()),
        ..args.work.options()
    };
    let converted = convert(&bytes, &options);
    progress.begin("writing the certificate");
    let mut conversion = converted.map_err(|fault| {
        let failure = match fault {
            ConvertError::Prover(error) => error.into(),
            refusal => Failure::bad_input(refusal.to_string()),
        };
        failure.about(args.file.display())
    })?;
    conversion.notices.iter().for_each(say);
    output.write(&mut conversion.certificate)?;
    progress.clear();

    let source = conversion.source;
    progress.tell(match options.verify {
        true => format!("from {source}: {}", summary(&conversion.certificate)),
        false => format!("from {source}: converted, and not verified"),
    });
    Ok(())
}
