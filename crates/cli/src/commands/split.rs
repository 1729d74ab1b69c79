//! `triphase split`.

use std::path::PathBuf;

use clap::Args;
use triphase::Error;

use super::read;
use crate::args::ModelArgs;
use crate::{Exit, console, text};

#[derive(Args)]
pub struct SplitArgs {
    #[command(flatten)]
    input: ModelArgs,
    /// The folder to write. One that exists must be empty, or hold only an earlier split model.
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
}

pub fn run(args: &SplitArgs) -> Result<Exit, Error> {
    triphase::ranks::ensure_splittable(&args.output)?;
    let model = read(&args.input)?;
    let shape = model.write_split(&args.output, &args.input.settings(), console::log_warning)?;
    console::log(&format!("{}: {}", args.output.display(), text::shape(&shape)));
    Ok(Exit::Success)
}
