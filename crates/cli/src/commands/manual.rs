//! `triphase completions` and `triphase man`, both made from the definitions in `args`.

use std::path::PathBuf;

use clap::{Args, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use triphase::Error;

use crate::args::Cli;
use crate::{Exit, console};

#[derive(Args)]
pub struct CompletionsArgs {
    /// The shell that will read the script.
    shell: Shell,
}

#[derive(Args)]
pub struct ManArgs {
    /// Write this page and one for each command into a folder, such as ~/.local/share/man/man1.
    #[arg(long, short, value_name = "FOLDER")]
    output: Option<PathBuf>,
}

pub fn completions(args: &CompletionsArgs) -> Result<Exit, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "triphase", &mut script);
    print(&script)
}

pub fn man(args: &ManArgs) -> Result<Exit, Error> {
    let Some(folder) = &args.output else {
        let mut page = Vec::new();
        let command = Cli::command().disable_help_subcommand(true);
        Man::new(command).render(&mut page).expect("writing to memory cannot fail");
        return print(&page);
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|cause| Error::io(folder, cause))?;
    Ok(Exit::Success)
}

fn print(text: &[u8]) -> Result<Exit, Error> {
    console::print(String::from_utf8_lossy(text).trim_end())?;
    Ok(Exit::Success)
}
