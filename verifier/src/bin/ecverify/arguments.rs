//! The command line. The manual page and the shell completions are generated from this file.

use std::{num::NonZeroUsize, path::PathBuf};

/// Check certificates of primality written by ecprove
#[derive(clap::Parser)]
#[command(name = "ecverify", version, after_help = EXIT_STATUS)]
pub struct Arguments {
    /// Certificates, in CBOR or hexadecimal; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Insist that this is the number proved: decimal digits, or @FILE that holds them
    #[arg(long, value_name = "N")]
    pub number: Option<String>,
    /// Refuse a certificate that has any n of more bits
    #[arg(long, value_name = "BITS", default_value_t = ecprove_schema::MAX_BITS)]
    pub max_bits: u32,
    /// Check this many steps at once [default: one for each core]
    #[arg(long, value_name = "COUNT")]
    pub threads: Option<NonZeroUsize>,
    /// Print one JSON object a line, for each file
    #[arg(long)]
    pub json: bool,
    /// Print no progress, and no text but failures, on standard error
    #[arg(short, long)]
    pub quiet: bool,
}

const EXIT_STATUS: &str =
    "Exit status: 0 if every file is a proof, 1 if one is not, 2 for a usage or I/O error.";
