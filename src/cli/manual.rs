//! `--completions SHELL` and `--man`, which every program gets by parsing its arguments here.

use std::io::{self, Write};

use clap::{Arg, ArgAction, Command, Parser, value_parser};
use clap_complete::Shell;
use clap_mangen::Man;

use super::invocation::arguments;

/// Like `A::parse()`, but first serves the two flags and exits.
pub(super) fn parse_arguments<A: Parser>() -> A {
    let mut command = A::command().args(flags());
    // They are parsed apart, since the program's own arguments may be required.
    let first = arguments().get(1).cloned().unwrap_or_default();
    if !matches!(first.to_string_lossy().split('=').next(), Some("--completions" | "--man")) {
        let mut matches = command.try_get_matches_from_mut(arguments()).unwrap_or_else(|error| error.exit());
        return A::from_arg_matches_mut(&mut matches)
            .unwrap_or_else(|error| error.format(&mut command).exit());
    }
    let shell =
        Command::new("").args(flags()).get_matches_from(arguments()).get_one::<Shell>("completions").copied();
    let mut text = Vec::new();
    let name = command.get_name().to_owned();
    match shell {
        Some(shell) => clap_complete::generate(shell, &mut command, &name, &mut text),
        None => write_man_page(command, &mut text).expect("writing to memory cannot fail"),
    }
    match io::stdout().write_all(&text) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "{name}: {error}");
            std::process::exit(1)
        }
        _ => std::process::exit(0),
    }
}

fn flags() -> [Arg; 2] {
    let completions =
        Arg::new("completions").long("completions").value_name("SHELL").value_parser(value_parser!(Shell));
    let man = Arg::new("man").long("man").action(ArgAction::SetTrue);
    [completions.help("Print the completion script for a shell"), man.help("Print the man page")]
        .map(|flag| flag.exclusive(true).help_heading("Installation"))
}

/// One page for the program and all its subcommands, so that installing it is one redirection.
fn write_man_page(command: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    write_examples(&command, out)?;
    for subcommand in command.get_subcommands() {
        // Global flags and --help stand above already.
        let is_repeated = |arg: &Arg| command.get_arguments().any(|shared| shared.get_id() == arg.get_id());
        let own = subcommand.get_arguments().filter(|arg| !is_repeated(arg)).cloned();
        let title = format!("{} {}", command.get_name(), subcommand.get_name());
        let about = subcommand.get_long_about().or(subcommand.get_about()).cloned().unwrap_or_default();
        let part = Man::new(Command::new("").bin_name(&title).about(about).args(own));
        let mut sections = Vec::new();
        part.render_synopsis_section(&mut sections)?;
        part.render_description_section(&mut sections)?;
        part.render_options_section(&mut sections)?;
        write_examples(subcommand, &mut sections)?;
        writeln!(out, ".SH \"{}\"", title.to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
    }
    Ok(())
}

/// The text after the options in `--help`, with its lines kept.
fn write_examples(command: &Command, out: &mut Vec<u8>) -> io::Result<()> {
    let Some(text) = command.get_after_long_help().or(command.get_after_help()) else { return Ok(()) };
    writeln!(out, ".SH NOTES\n.nf")?;
    for line in text.to_string().lines() {
        writeln!(out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))?;
    }
    writeln!(out, ".fi")
}
