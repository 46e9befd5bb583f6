//! The options that several commands share. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::format::Format;
use crate::{Backend, Method, Options};

/// Help leads with the examples.
pub const TEMPLATE: &str =
    "{about}\n\n{before-help}{usage-heading} {usage}\n\n{all-args}{after-help}";

pub const EXPRESSIONS: &str = "\
Expressions, with PARI/GP's precedence:
  + - * ^ **  ( )  a<<b  0x1f, and the exact divisions / // \\ div
  n!  n!k  n#  binomial(n,k)  gcd(a,b)  numbpart(n)  R(n)  M127  Phi(n,x)
  fibonacci(n)  lucas(n)  primU(n)  primV(n)  lucasU(P,Q,n)  lucasV(P,Q,n)
  prime(n)  nextprime(n)  precprime(n)  next_prime(n)  previous_prime(n)
  and quadratic integers: sqrt(d)  I  2i  norm(x)
The names that PFGW, FactorDB, Python, Sage, Mathematica and LaTeX have for these are read too.
A text with two plausible readings is refused, with both named.";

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
