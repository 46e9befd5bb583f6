//! The commands and their options. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use super::batch::BatchArgs;
use super::convert::ConvertArgs;
use super::family::FamilyArgs;
use super::format::Format;
use super::inputs::Inputs;
use super::manual::{CompletionsArgs, ManualArgs};
use super::publish::PublishArgs;
use super::show::{EvalArgs, InspectArgs};
use super::verify::VerifyArgs;
use crate::{Backend, Method, Options};

/// Help leads with the examples.
pub const TEMPLATE: &str =
    "{about}\n\n{before-help}{usage-heading} {usage}\n\n{all-args}{after-help}";

const EXAMPLES: &str = "\
Examples:
  ecprove 170141183460469231731687303715884105727 > cert.cbor
  ecprove '2^521-1' -o cert.cbor && ecverify cert.cbor
  ecprove 'norm(1+2*((1+sqrt(-7))/2)^467)' -o cert.cbor
  ecprove @number.txt -o cert.cbor --checkpoint work
  ecprove inspect cert.cbor";

pub const EXPRESSIONS: &str = "\
Expressions, with PARI/GP's precedence:
  + - * ^ **  ( )  a<<b  0x1f, and the exact divisions / // \\ div
  n!  n!k  n#  binomial(n,k)  gcd(a,b)  numbpart(n)  R(n)  M127  Phi(n,x)
  fibonacci(n)  lucas(n)  primU(n)  primV(n)  lucasU(P,Q,n)  lucasV(P,Q,n)
  prime(n)  nextprime(n)  precprime(n)  next_prime(n)  previous_prime(n)
  and quadratic integers: sqrt(d)  I  2i  norm(x)
The names that PFGW, FactorDB, Python, Sage, Mathematica and LaTeX have for these are read too.
A text with two plausible readings is refused, with both named.";

const EXIT_STATUS: &str = "\
Exit status:
  0  prime, and the certificate is written
  1  not prime
  2  bad input, or trouble with a file or checkpoint
  3  the chosen method does not apply
  4  a fault in ecprove";

/// Proves an integer prime, and writes a certificate that ecverify checks
#[derive(Parser)]
#[command(name = "ecprove", version, arg_required_else_help = true)]
#[command(help_template = TEMPLATE, before_help = EXAMPLES, after_help = format!("{EXPRESSIONS}\n\n{EXIT_STATUS}"))]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub prove: ProveArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove a list of numbers, and write an index
    Batch(BatchArgs),
    /// Search for primes Norm(gamma * iota^n + b_n), and prove them
    Family(FamilyArgs),
    /// Check certificates as ecverify does, on the prover's faster arithmetic
    Verify(VerifyArgs),
    /// Write a static site of certificates, which readers can check in a browser
    Publish(PublishArgs),
    /// Turn another tool's certificate into ours, or ours into theirs
    Convert(ConvertArgs),
    /// Show what a certificate holds
    Inspect(InspectArgs),
    /// Print an expression's value in decimal
    Eval(EvalArgs),
    /// Print a script that completes commands in a shell
    Completions(CompletionsArgs),
    /// Write the manual pages of ecprove and ecverify
    Manual(ManualArgs),
}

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

/// Where one certificate goes, and in what form.
#[derive(Args)]
pub struct OutputArgs {
    /// Write the certificate to FILE, atomically [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The certificate's format
    #[arg(long, value_enum, default_value = "cbor")]
    pub format: Format,
    /// Store this text in the certificate; nothing checks it
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub note: Option<String>,
}

/// The options of every command that proves.
#[derive(Args)]
pub struct WorkArgs {
    /// The number of threads; 0 is one for each core
    #[arg(long, value_name = "COUNT", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u16).range(..=4096))]
    pub threads: u16,
    /// The modular arithmetic; each gives the same certificate
    #[arg(long, value_enum, default_value = "auto")]
    pub backend: BackendName,
    /// Seeds every random choice
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// Do not verify a certificate before writing it
    #[arg(long)]
    pub no_verify: bool,
    /// Show no progress and no summary
    #[arg(short, long)]
    pub quiet: bool,
}

/// The option of every command that can run on a cluster.
#[derive(Args)]
pub struct ClusterArgs {
    /// Send the work to the other ranks of mpirun or srun
    #[arg(long)]
    pub mpi: bool,
}

impl WorkArgs {
    pub fn options(&self) -> Options {
        Options {
            backend: self.backend.into(),
            threads: self.threads.into(),
            seed: self.seed,
            verify: !self.no_verify,
            ..Options::default()
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum MethodName {
    Auto,
    Cm,
    Field,
    Ecpp,
}

impl From<MethodName> for Method {
    fn from(name: MethodName) -> Self {
        match name {
            MethodName::Auto => Self::Auto,
            MethodName::Cm => Self::Cm,
            MethodName::Field => Self::Field,
            MethodName::Ecpp => Self::Ecpp,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum BackendName {
    Auto,
    Gmp,
    Avx2,
    Ifma,
}

impl From<BackendName> for Backend {
    fn from(name: BackendName) -> Self {
        match name {
            BackendName::Auto => Self::Auto,
            BackendName::Gmp => Self::Gmp,
            BackendName::Avx2 => Self::Avx2,
            BackendName::Ifma => Self::Ifma,
        }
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
