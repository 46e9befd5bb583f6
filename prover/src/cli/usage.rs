//! Reads the process's arguments, where clap alone would misread them or explain them badly.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, Command, CommandFactory, Error, FromArgMatches};

use super::commands::Cli;
use crate::describe::{escaped, is_unsafe_to_show};

/// This process's arguments. On a usage error, or after `--help`, the process exits.
pub fn parse() -> Cli {
    let mut command = Cli::command();
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let first = first_operand(&command, &arguments);
    let word = first.map(|at| arguments[at].to_string_lossy().into_owned());
    // Options may come before a command's name, as in `ecprove --mpi batch`.
    if let Some(at) = first.filter(|&at| command.find_subcommand(&arguments[at]).is_some()) {
        arguments[1..=at].rotate_right(1);
    }
    let matches = match command.try_get_matches_from_mut(&arguments) {
        // Hyphens are allowed in N only on a second try, so that a misspelt option is named as one.
        Err(fault) if is_negative_expression(&fault) => Cli::command()
            .mut_arg("number", |number| number.allow_hyphen_values(true))
            .try_get_matches_from(&arguments),
        parsed => parsed,
    };
    let parsed = matches.and_then(|matches| Cli::from_arg_matches(&matches));
    parsed.unwrap_or_else(|fault| match advice(&command, &fault, word.as_deref()) {
        Some(advice) => command.error(fault.kind(), advice).exit(),
        None => exit_with(fault),
    })
}

/// Clap quotes an argument unescaped, which would let it forge a line of output.
fn exit_with(mut fault: Error) -> ! {
    let mut is_changed = false;
    for kind in [
        ContextKind::InvalidArg,
        ContextKind::InvalidValue,
        ContextKind::InvalidSubcommand,
    ] {
        if let Some(ContextValue::String(text)) = fault.get(kind)
            && text.contains(is_unsafe_to_show)
        {
            fault.insert(kind, ContextValue::String(escaped(text)));
            is_changed = true;
        }
    }
    if is_changed {
        fault.remove(ContextKind::Suggested);
    }
    fault.exit()
}

/// The place of the first argument that is neither an option nor an option's value.
fn first_operand(command: &Command, arguments: &[OsString]) -> Option<usize> {
    let mut words = arguments
        .iter()
        .map(|a| a.to_string_lossy())
        .enumerate()
        .skip(1);
    loop {
        let (at, word) = words.next()?;
        let Some(name) = word.strip_prefix('-').filter(|name| !name.is_empty()) else {
            return Some(at);
        };
        let is_named = |option: &&Arg| match name.strip_prefix('-') {
            Some(long) => option.get_long() == Some(long),
            None => name.chars().eq(option.get_short()),
        };
        let option = command.get_arguments().find(is_named);
        if option.is_some_and(|option| option.get_action().takes_values()) {
            words.next();
        }
    }
}

fn is_negative_expression(fault: &Error) -> bool {
    let starts_number = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit() || c == '(');
    fault.kind() == ErrorKind::UnknownArgument
        && fault
            .get(ContextKind::InvalidArg)
            .is_some_and(|arg| arg.to_string().strip_prefix('-').is_some_and(starts_number))
}

/// A better message, where clap took a misspelt command for N, or a second number for a command.
fn advice(command: &Command, fault: &Error, first_operand: Option<&str>) -> Option<String> {
    let word = first_operand.filter(|&word| command.find_subcommand(word).is_none())?;
    let is_name = word.len() > 1 && word.chars().all(|c| c.is_ascii_lowercase());
    let names = Vec::from_iter(command.get_subcommands().map(Command::get_name)).join(", ");
    match fault.kind() {
        ErrorKind::ArgumentConflict | ErrorKind::UnknownArgument if is_name => Some(format!(
            "there is no command '{word}': `ecprove N` proves, `ecverify FILE` verifies, \
             and the commands are {names}"
        )),
        ErrorKind::ArgumentConflict if fault.get(ContextKind::InvalidSubcommand).is_some() => Some(
            "N is one argument: put quotes around an expression, and give a list to `ecprove batch`"
                .into(),
        ),
        _ => None,
    }
}
