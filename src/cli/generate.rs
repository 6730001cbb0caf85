//! `optop completions` and `optop man`, both made from the argument definitions.

use anyhow::Result;
use clap::CommandFactory;

use super::{Cli, Status, output};

pub(super) fn completions(shell: clap_complete::Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "optop", &mut script);
    output::print(|out| out.write_all(&script)).map(|()| Status::Success)
}

/// One page, with a section for each command's options.
pub(super) fn manual() -> Result<Status> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let main = clap_mangen::Man::new(command.clone());
    output::print(|out| {
        main.render_title(out)?;
        main.render_name_section(out)?;
        main.render_synopsis_section(out)?;
        main.render_description_section(out)?;
        main.render_options_section(out)?;
        for subcommand in command.get_subcommands() {
            let mut options = Vec::new();
            clap_mangen::Man::new(subcommand.clone()).render_options_section(&mut options)?;
            let about = subcommand
                .get_about()
                .map(ToString::to_string)
                .unwrap_or_default();
            let heading = format!(
                ".SH \"OPTOP {}\"\n{about}.",
                subcommand.get_name().to_uppercase()
            );
            out.write_all(
                String::from_utf8_lossy(&options)
                    .replacen(".SH OPTIONS", &heading, 1)
                    .as_bytes(),
            )?;
        }
        main.render_extra_section(out)?;
        main.render_version_section(out)
    })?;
    Ok(Status::Success)
}
