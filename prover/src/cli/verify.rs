//! `ecprove verify FILE...`: the `ecverify` program, on the tuned kernels and for foreign files too.

use std::sync::Arc;

use clap::{Command, Parser};
use ecverify::program::{self, Arguments, Decoded, report};

use super::args::{BackendName, TEMPLATE};
use super::failure::{Failure, Status};
use super::progress::{Progress, say};
use crate::formats::{PAST_MAX_BITS, Parsed};
use crate::{Backend, Options, arith, checking};

const EXAMPLES: &str = "\
Examples:
  ecprove verify cert.cbor --number @number.txt
  ecprove verify --json certificates/*.cbor primo.out";

const DETAILS: &str = "\
FILE may also be a certificate of Primo, CM, PARI/GP or Math::Prime::Util. It is converted first, and
the steps and checks that are named are those of the result.

The checks are ecverify's, but their long loops run on the prover's arithmetic. ecverify asks you to
trust less.

Exit status:
  0  every file is a proof
  1  some file is not
  2  a usage error, or a file that cannot be read";

#[derive(Parser)]
#[command(version, help_template = TEMPLATE, before_help = EXAMPLES, after_help = DETAILS)]
pub struct VerifyArgs {
    #[command(flatten)]
    shared: Arguments,
    /// The modular arithmetic; each gives the same verdict
    #[arg(long, value_enum, default_value = "auto")]
    backend: BackendName,
}

/// Ends the process if it is `ecprove verify`, and one of its files could be taken for an option.
/// It must come before the arguments are parsed, since help ends the process too.
pub fn refuse_files_as_options(command: &Command) {
    let mut words = Vec::from_iter(std::env::args_os());
    // Options may come before the command's name.
    let first = words
        .iter()
        .position(|word| command.find_subcommand(word).is_some());
    if let Some(at) = first.filter(|&at| words[at] == "verify") {
        words.remove(at);
        program::refuse_files_as_options::<VerifyArgs>(words);
    }
}

pub fn run(args: &VerifyArgs) -> Result<(), Failure> {
    let backend = args.backend.into();
    arith::require(backend)?;
    let status = program::run(
        "ecprove",
        &args.shared,
        |bytes| decode(bytes, backend, &args.shared),
        |certificate, options| {
            let progress = Progress::new(args.shared.quiet, "verifying");
            let mut options = options.clone();
            let report = move |done| progress.report(done, progress.time_left(done), "verifying");
            options.progress = options.progress.and(Some(Arc::new(report) as _));
            checking::verify(certificate, backend, &options)
        },
    );
    match status {
        0 => Ok(()),
        1 => Err(Failure::new(Status::NotPrime, "")),
        _ => Err(Failure::bad_input("")),
    }
}

/// Reads a file as `ecverify` does, or else converts it. The result is yet to be checked.
fn decode(bytes: &[u8], backend: Backend, arguments: &Arguments) -> Decoded {
    let progress = Progress::new(arguments.quiet, "converting");
    let options = Options {
        backend,
        threads: arguments.threads.map_or(0, usize::from),
        ..Options::default()
    };
    let undecodable = |fault| report::failure("decode", fault);
    let parsed = Parsed::for_verifier(bytes).map_err(undecodable)?;
    if parsed.conversion_bits() > arguments.max_bits {
        return Err(report::failure("limit", PAST_MAX_BITS));
    }
    let (conversion, version) = parsed.convert(&options).map_err(undecodable)?;
    drop(progress);
    if !arguments.quiet {
        conversion.notices.iter().for_each(say);
    }
    Ok((conversion.certificate, version))
}
