//! `ecprove eval` and `ecprove inspect`, which print and prove nothing.

use std::path::PathBuf;

use clap::Args;

use super::args::TEMPLATE;
use super::failure::Failure;
use super::output::print;
use super::progress::Progress;
use super::source;
use crate::contents::gunzipped;
use crate::describe::{escaped, escaped_json};
use crate::{Certificate, Options, outline};

const EVAL_EXAMPLES: &str = "\
Examples:
  ecprove eval '2^127-1'
  ecverify cert.cbor --number \"$(ecprove eval 'norm((1+I)^997-1)')\"";

const INSPECT_EXAMPLES: &str = "\
Examples:
  ecprove inspect cert.cbor
  ecprove inspect --full cert.cbor
  ecprove '2^521-1' | ecprove inspect --json -";

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = EVAL_EXAMPLES, after_help = super::args::EXPRESSIONS)]
pub struct EvalArgs {
    /// A number or expression, @FILE, or - for standard input
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
}

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = INSPECT_EXAMPLES)]
pub struct InspectArgs {
    /// A certificate, in CBOR or hexadecimal; - is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Print every field, as JSON
    #[arg(long)]
    json: bool,
    /// Also print every value of each cm step, as docs/rao.md writes them
    #[arg(long, conflicts_with = "json")]
    full: bool,
}

pub fn eval(args: &EvalArgs) -> Result<(), Failure> {
    let progress = Progress::new(false, "reading the number");
    let text = format!("{}\n", source::number(&args.expression, false)?.n);
    progress.clear();
    print(&text)
}

pub fn inspect(args: &InspectArgs) -> Result<(), Failure> {
    let bad = |reason: String| Failure::bad_input(escaped(&reason)).about(args.file.display());
    let bytes = source::bytes(&args.file)?;
    let certificate = Certificate::from_bytes(&gunzipped(&bytes).map_err(bad)?);
    let certificate = certificate.map_err(|fault| bad(fault.to_string()))?;
    let outline = outline(&certificate, &Options::default());
    let outline = outline.map_err(|fault| bad(fault.to_string()))?;
    print(&if args.json {
        escaped_json(&outline.json())
    } else if args.full {
        outline.full_text()
    } else {
        outline.text()
    })
}
