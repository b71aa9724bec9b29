//! `gradus repair`

use crate::analysis::{self, Allowance, EditKind, Stop};
use crate::cli::open::{self, Format, Limits, Source, TimeLimit};
use crate::cli::{Status, terminal};
use crate::{Result, cores, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// What is to hold, such as 'stable' [default: every `expect`]
    question: Vec<String>,
    #[command(flatten)]
    flags: Flags,
    /// How to print the repairs
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

/// Those that the request in `live` takes too.
#[derive(clap::Args)]
pub struct Flags {
    /// The kinds of edit to try
    #[arg(long, value_enum, value_delimiter = ',', default_value = "drop,conclusion,premise")]
    kinds: Vec<Kind>,
    /// The most edits in one repair
    #[arg(long, value_name = "K", default_value_t = 2)]
    max_edits: usize,
    /// The most repairs to list
    #[arg(long, value_name = "N", default_value_t = 100)]
    max_repairs: usize,
    #[command(flatten)]
    pub time: TimeLimit,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// Drop a rule
    Drop,
    /// Put another set into one conclusion
    Conclusion,
    /// Put another set into one premise
    Premise,
}

impl Flags {
    pub fn allowance(&self) -> Allowance {
        let kind = |kind: &Kind| match kind {
            Kind::Drop => EditKind::Drop,
            Kind::Conclusion => EditKind::Conclusion,
            Kind::Premise => EditKind::Premise,
        };
        let kinds = self.kinds.iter().map(kind).collect();
        Allowance { kinds, max_edits: self.max_edits, max_repairs: self.max_repairs }
    }

    /// Splits a request into its question and the flags after it.
    pub fn split(request: &str) -> Result<(&str, Self)> {
        let is_flag = |at: &usize| {
            request[..*at].matches('"').count().is_multiple_of(2) && (*at == 0 || request[..*at].ends_with(' '))
        };
        let (question, flags) =
            request.split_at(request.match_indices("--").map(|(at, _)| at).find(is_flag).unwrap_or(request.len()));
        let command = <Self as clap::Args>::augment_args(
            clap::Command::new("repair").no_binary_name(true).disable_help_flag(true),
        );
        let flags = command
            .try_get_matches_from(flags.split_whitespace())
            .and_then(|found| clap::FromArgMatches::from_arg_matches(&found));
        let refusal = |error: clap::Error| {
            let cause = error.to_string().lines().next().unwrap_or_default().replace("error: ", "");
            crate::Error::new(cause).help("`repair` takes --kinds, --max-edits, --max-repairs and --time-limit")
        };
        Ok((question.trim(), flags.map_err(refusal)?))
    }
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load_to_derive(args.limits.workers)?;
    let question =
        (!args.question.is_empty()).then(|| args.source.question(&model, &args.question.join(" "))).transpose()?;
    let (allowance, options) = (args.flags.allowance(), args.limits.options(cores()).cancel(args.flags.time.cancel()));
    let found = analysis::repair(&model, question.as_deref(), &allowance, &options)?;
    open::abandon(model);
    let status = Status::of(matches!(found.stop, None | Some(Stop::MaxRepairs)).then_some(found.size.is_some()));
    terminal::print(terminal::either(args.format, &found, report::repairs(&found, &allowance, true))?, status)
}
