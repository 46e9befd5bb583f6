//! `ecprove N`.

use std::path::PathBuf;

use clap::Args;
use rug::Integer;

use super::args::{ClusterArgs, MethodName, OutputArgs, WorkArgs};
use super::failure::{Failure, Status};
use super::format::Format;
use super::inputs::Inputs;
use super::output::Output;
use super::progress::{Progress, spoken};
use super::rescue::rescue;
use super::source;
use crate::describe::{counted, digits, fingerprint, methods, shortened, sized};
use crate::jobs::Pool;
use crate::methods::prove_holding;
use crate::{Certificate, Checkpoint, Hints, Options};

#[derive(Args)]
pub struct ProveArgs {
    /// A number or expression, @FILE, or - for standard input
    #[arg(value_name = "N", required = true)]
    pub number: Option<String>,
    #[command(flatten)]
    pub output: OutputArgs,
    /// The kind of the first step
    #[arg(long, value_enum, default_value = "auto")]
    pub method: MethodName,
    /// Try this discriminant first for a cm step (repeatable)
    #[arg(long, value_name = "D", allow_negative_numbers = true, value_parser = discriminant)]
    pub discriminant: Vec<i64>,
    /// Try this prime first for a cm step (repeatable)
    #[arg(long, value_name = "q")]
    pub prime: Vec<String>,
    /// A known factor of N^k - 1, or @FILE with one a line (repeatable)
    #[arg(long, value_name = "Q")]
    pub factor: Vec<String>,
    /// Save finished work in DIR; the same command resumes from it
    #[arg(long, value_name = "DIR")]
    pub checkpoint: Option<PathBuf>,
    #[command(flatten)]
    pub work: WorkArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
}

impl ProveArgs {
    pub fn inputs(&self) -> Inputs {
        Inputs::of_arguments(self.number.iter().chain(&self.prime).chain(&self.factor))
    }
}

fn discriminant(text: &str) -> Result<i64, String> {
    let d: i64 = text
        .replace('−', "-")
        .parse()
        .map_err(|_| "not an integer")?;
    if !(-10_000..0).contains(&d) {
        return Err("a discriminant lies between -10000 and -3".into());
    }
    if d.rem_euclid(4) > 1 {
        let meant = 4 * d;
        return Err(format!(
            "a discriminant is 0 or 1 modulo 4; that of sqrt({d}) is {meant}"
        ));
    }
    Ok(d)
}

pub fn run(args: &ProveArgs, inputs: &Inputs, pool: &Pool) -> Result<(), Failure> {
    let argument = args.number.as_deref().expect("clap requires N");
    let output = Output::open(&args.output, inputs)?;
    let progress = Progress::new(args.work.quiet, "reading the number");
    let reading = source::number(argument, args.work.quiet)?;
    let (naming, (n, shown)) = (reading.naming.clone(), reading.with_hints());
    let hints = hints(args, shown)?;
    let method = args.output.format.method(args.method.into())?;
    progress.begin("preparing the proof");
    let mut options = Options {
        method,
        hints,
        checkpoint: match &args.checkpoint {
            Some(directory) => Checkpoint::In(directory.clone()),
            None => Checkpoint::IfLong(default_checkpoint(&n)),
        },
        observer: Some(progress.observer()),
        ..args.work.options()
    };
    args.output.format.narrow_method(&n, &mut options);

    let (mut certificate, checkpoint) = prove_holding(pool, &n, &options).map_err(|error| {
        let mut failure = Failure::from(error);
        if matches!(failure.status, Status::NotPrime | Status::NotApplicable) {
            failure.message += &format!("\n  the number is {}{naming}", sized(&n));
        }
        failure
    })?;
    progress.begin("writing the certificate");
    let written = output.write(&mut certificate);
    written.map_err(|failure| match failure.status {
        // The format cannot hold the proof.
        Status::NotApplicable => {
            rescue(failure, &certificate, Format::Cbor, &certificate.to_cbor())
        }
        _ => failure,
    })?;
    if let Checkpoint::IfLong(directory) = &options.checkpoint
        && checkpoint.is_active()
    {
        match output.sync() {
            Ok(()) => checkpoint.clear_away(),
            Err(fault) => progress.tell(Failure::io("clear away", directory, &fault).message),
        }
    }
    progress.clear();
    if !args.work.quiet {
        let time = spoken(progress.elapsed());
        progress.tell(format_args!("{}, in {time}{naming}", summary(&certificate)));
    }
    Ok(())
}

/// The directory, below the current one, in which a long proof of `n` saves its work.
fn default_checkpoint(n: &Integer) -> PathBuf {
    format!("ecprove-{}.checkpoint", fingerprint(n)).into()
}

/// The hints from the options, followed by those that the expression showed.
fn hints(args: &ProveArgs, mut hints: Hints) -> Result<Hints, Failure> {
    let discriminants = args.discriminant.iter().copied();
    hints.discriminants.splice(..0, discriminants);
    hints.primes.splice(..0, listed("--prime", &args.prime)?);
    hints.factors.splice(..0, listed("--factor", &args.factor)?);
    Ok(hints)
}

fn listed(option: &str, arguments: &[String]) -> Result<Vec<Integer>, Failure> {
    let mut numbers = Vec::new();
    for argument in arguments {
        numbers.extend(source::numbers(argument).map_err(|failure| failure.about(option))?);
    }
    match numbers.iter().find(|number| **number < 1) {
        Some(number) => {
            Err(Failure::bad_input(format!("{} is not positive", shortened(number))).about(option))
        }
        None => Ok(numbers),
    }
}

/// One line on what a certificate proves, and how.
pub fn summary(certificate: &Certificate) -> String {
    let how = match certificate.steps.len() as u64 {
        0 => "below 2^64, so no steps".to_owned(),
        steps => format!("{} ({})", counted(steps, "step"), methods(certificate)),
    };
    let n = &certificate.n;
    let size = counted(digits(n), "digit");
    format!("{} is prime: {size}, {how}", shortened(n))
}
