//! `gradus import`

use std::path::PathBuf;

use crate::Result;
use crate::cli::{Status, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// An FLL, FCL, FIS, .bnet or .aeon file
    file: PathBuf,
    /// Sample each range at N points [default: as the file's own tool does]
    #[arg(long, value_name = "N")]
    points: Option<usize>,
}

pub fn main(args: &Args) -> Result<Status> {
    let (text, warnings) = crate::import_with_warnings(&args.file, args.points)?;
    warnings.into_iter().for_each(terminal::warn);
    terminal::print(text, Status::Yes)
}
