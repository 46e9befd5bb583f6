//! The commands. The doc comments here are the text of `--help`.

use clap::{Parser, Subcommand};

use super::args::{EXPRESSIONS, TEMPLATE};
use super::batch::BatchArgs;
use super::convert::ConvertArgs;
use super::family::FamilyArgs;
use super::manual::{CompletionsArgs, ManualArgs};
use super::prove::ProveArgs;
use super::publish::PublishArgs;
use super::show::{EvalArgs, InspectArgs};
use super::verify::VerifyArgs;

const EXAMPLES: &str = "\
Examples:
  ecprove 170141183460469231731687303715884105727 > cert.cbor
  ecprove '2^521-1' -o cert.cbor && ecverify cert.cbor
  ecprove 'norm(1+2*((1+sqrt(-7))/2)^467)' -o cert.cbor
  ecprove @number.txt -o cert.cbor --checkpoint work
  ecprove inspect cert.cbor";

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
