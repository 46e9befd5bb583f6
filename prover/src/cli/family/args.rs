//! The options of `ecprove family`, and the scope that they make.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, value_parser};
use rug::Integer;

use crate::cli::args::{ClusterArgs, TEMPLATE, WorkArgs};
use crate::cli::failure::Failure;
use crate::family::{SearchOptions, SearchScope};
use crate::{Error, Family, Gamma, evaluate};

const EXAMPLES: &str = "\
Examples:
  ecprove family --iota '2+3*sqrt(-17)' --k 13 --root 14 --gamma 1..30 --n 10..100 --out found
  ecprove family --iota '(1+sqrt(-7))/2' --gamma 2 --n 2..1500 --shard 1/2 --out found
  ecprove family --iota '2+3*sqrt(-17)' --k 3 --digits 1000 --count 5 --out found
  ecprove family --iota '2+I' --gamma 2..99 --n 5000..6000 --residues residues.tsv --out found";

const DETAILS: &str = "\
b_n is the k-th root of unity modulo iota^n that --root lifts to, of least norm in its class.
Ranges include both ends. Standard output has a tab-separated row for each prime.";

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = EXAMPLES, after_help = DETAILS)]
pub struct FamilyArgs {
    /// An imaginary quadratic integer whose norm's primes q all split
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    iota: String,
    /// The order of b_n, which divides q - 1
    #[arg(long, default_value_t = 1)]
    k: u32,
    /// A root of unity of order k modulo iota [default: the least]
    #[arg(long, value_name = "b", allow_hyphen_values = true)]
    root: Option<String>,
    /// A range such as 1..30, or one quadratic integer [default: 1]
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    gamma: Option<String>,
    /// The exponents: a range such as 10..100, or one
    #[arg(long, value_name = "RANGE", allow_hyphen_values = true)]
    #[arg(required_unless_present = "digits")]
    n: Option<String>,
    /// Vary gamma and n to find primes of exactly D digits
    #[arg(long, value_name = "D", value_parser = value_parser!(u32).range(1..))]
    digits: Option<u32>,
    /// Stop after C primes [default: 1 with --digits, and otherwise all]
    #[arg(long, value_name = "C", value_parser = value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// Search only part i of n, counted from 1
    #[arg(long, value_name = "i/n", default_value = "1/1", value_parser = shard)]
    shard: (u32, u32),
    /// Where the certificates and the progress go; the same command resumes from it
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Keep a table with the low 64 bits of 3^(N-1) mod N for each candidate that is tested
    #[arg(long, value_name = "FILE")]
    pub residues: Option<PathBuf>,
    /// Write what the sieve leaves, one expression a line, and stop; - is standard output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["count", "residues"])]
    pub survivors: Option<PathBuf>,
    /// Sieve by the primes up to P, such as 10^12 [default: for as long as it saves time]
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    sieve_to: Option<String>,
    #[command(flatten)]
    pub work: WorkArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
}

impl FamilyArgs {
    fn family(&self) -> Result<Family, Failure> {
        Ok(Family {
            iota: self.iota.clone(),
            k: self.k,
            root: read("--root", self.root.as_deref(), integer)?,
            gamma: read("--gamma", self.gamma.as_deref(), gamma)?,
            n: read("--n", self.n.as_deref(), exponents)?,
            digits: self.digits,
            count: self.count,
            shard: self.shard,
            sieve_to: read("--sieve-to", self.sieve_to.as_deref(), sieve_bound)?,
        })
    }

    /// What to search, and how.
    pub fn search(&self) -> Result<(SearchScope, SearchOptions), Failure> {
        let family = self.family()?;
        let scope = family.scope().map_err(with_flags)?;
        if self.survivors.is_some() && self.digits.is_some() && self.gamma.is_none() {
            return Err(Failure::bad_input(
                "with --digits alone the survivors have no end: give a range such as --gamma 1..10000",
            ));
        }
        let options = family.search_options(self.work.backend.into());
        let mut options = options.map_err(with_flags)?;
        options.wanted = options.wanted.filter(|_| self.survivors.is_none());
        Ok((scope, options))
    }

    /// Whether to find fewer primes than are wanted is to fail.
    pub fn insists(&self) -> bool {
        self.digits.is_some()
    }
}

/// The library names the fields of a [`Family`], where the user gave flags.
fn with_flags(error: Error) -> Failure {
    let fields = ["iota", "k", "root", "gamma", "n", "digits", "sieve_to"];
    fields.iter().fold(error.into(), |failure: Failure, field| {
        failure.reworded(
            &format!("`{field}`"),
            &format!("--{}", field.replace('_', "-")),
        )
    })
}

fn read<T>(
    option: &str,
    text: Option<&str>,
    parse: fn(&str) -> Result<T, Error>,
) -> Result<Option<T>, Failure> {
    let parsed = text.map(parse).transpose();
    parsed.map_err(|error| Failure::from(error).about(option))
}

fn integer(text: &str) -> Result<Integer, Error> {
    Ok(evaluate(text)?.0)
}

fn sieve_bound(text: &str) -> Result<u64, Error> {
    // The family names the bounds that any other number is outside.
    Ok(integer(text)?.to_u64().unwrap_or(0))
}

fn range(text: &str) -> Result<RangeInclusive<Integer>, Error> {
    let (first, last) = text.split_once("..").unwrap_or((text, text));
    if first.trim().is_empty() || last.trim().is_empty() || last.starts_with('.') {
        return Err(Error::BadInput(
            "a range has two ends and two dots, as 1..30 has".into(),
        ));
    }
    let (first, last) = (integer(first)?, integer(last.trim_start_matches('='))?);
    if first > last {
        return Err(Error::BadInput(format!(
            "the range is empty; {last}..{first} would work"
        )));
    }
    Ok(first..=last)
}

fn gamma(text: &str) -> Result<Gamma, Error> {
    match text.contains("..") {
        true => range(text).map(Gamma::Range),
        false => Ok(Gamma::Formula(text.into())),
    }
}

fn exponents(text: &str) -> Result<RangeInclusive<u32>, Error> {
    let (first, last) = range(text)?.into_inner();
    if first < 1 {
        return Err(Error::BadInput(
            "the least exponent is 1; write a range as 10..100".into(),
        ));
    }
    // The scope names the limit that a huge exponent is past.
    let [first, last] = [first, last].map(|n| n.to_u32().unwrap_or(u32::MAX));
    Ok(first..=last)
}

fn shard(text: &str) -> Result<(u32, u32), &'static str> {
    let parts = text.split_once('/');
    let parts = parts.and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    match parts {
        Some((index, count)) if (1..=count).contains(&index) => Ok((index, count)),
        _ => Err("shards are counted from 1: the two halves of a search are 1/2 and 2/2"),
    }
}
