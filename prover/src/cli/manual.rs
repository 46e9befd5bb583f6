//! `ecprove completions` and `ecprove manual`, for both programs. They are here so that the
//! verifier needs no dependency for them.

use std::path::PathBuf;

use clap::{Args, Command, CommandFactory, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::args::TEMPLATE;
use super::failure::Failure;
use super::output::print;
use crate::durable;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(ecprove completions bash)
  ecprove completions fish ecverify > ~/.config/fish/completions/ecverify.fish";

const MANUAL_EXAMPLES: &str = "\
Examples:
  ecprove manual --out ~/.local/share/man/man1";

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = COMPLETIONS_EXAMPLES)]
pub struct CompletionsArgs {
    /// The shell that will read the script
    shell: Shell,
    /// The program to complete
    #[arg(value_enum, default_value = "ecprove")]
    program: Program,
}

#[derive(Args)]
#[command(help_template = TEMPLATE, before_help = MANUAL_EXAMPLES)]
pub struct ManualArgs {
    /// Where the pages go
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
enum Program {
    Ecprove,
    Ecverify,
}

impl Program {
    fn command(self, ecprove: &Command) -> Command {
        match self {
            Self::Ecprove => ecprove.clone(),
            Self::Ecverify => ecverify::program::Arguments::command(),
        }
    }
}

pub fn completions(args: &CompletionsArgs, ecprove: &Command) -> Result<(), Failure> {
    let (mut command, mut script) = (args.program.command(ecprove), Vec::new());
    let name = command.get_name().to_owned();
    clap_complete::generate(args.shell, &mut command, name, &mut script);
    print(&String::from_utf8_lossy(&script))
}

pub fn manual(args: &ManualArgs, ecprove: &Command) -> Result<(), Failure> {
    durable::prepare_directory(&args.out)?;
    for program in Program::value_variants() {
        let mut command = program.command(ecprove).disable_help_subcommand(true);
        command.build();
        for command in std::iter::once(&command).chain(command.get_subcommands()) {
            let name = command.get_display_name().unwrap_or(command.get_name());
            let path = args.out.join(format!("{name}.1"));
            page(command)
                .and_then(|page| durable::write(&path, &page))
                .map_err(|fault| Failure::io("write", &path, &fault))?;
        }
    }
    Ok(())
}

fn page(command: &Command) -> std::io::Result<Vec<u8>> {
    let source = concat!("ecprove ", env!("CARGO_PKG_VERSION"));
    let (man, mut page) = (Man::new(command.clone()).source(source), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut page)?;
    }
    // The text around the options in --help has its own layout, and must not be rewrapped.
    let texts = [command.get_before_help(), command.get_after_help()];
    let mut roff = Roff::new();
    for (title, text) in ["EXAMPLES", "NOTES"].into_iter().zip(texts) {
        let Some(text) = text else { continue };
        roff.control("SH", [title]).control("nf", []);
        for line in text.to_string().trim_start_matches("Examples:\n").lines() {
            roff.text([roman(line)]);
        }
        roff.control("fi", []);
    }
    roff.control("SH", ["SEE ALSO"])
        .text([roman("ecprove(1), ecverify(1)")]);
    roff.to_writer(&mut page)?;
    Ok(page)
}
