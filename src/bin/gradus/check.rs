//! `gradus check`

use gradus::{Derivation, Error, Model, Result, analysis, report};

use crate::cluster::Cluster;
use crate::open::{Format, Limits, Search, Source};
use crate::{Status, terminal, watch};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// 'stable', 'cycle K', 'reach X = VALUE and Y is A >= D', or 'not' before one of these
    question: Vec<String>,
    /// Ask it of every start: each named set, or any fuzzy set
    #[arg(long, value_enum, conflicts_with = "hosts")]
    starts: Option<Starts>,
    /// Vary only these variables, and start the rest as declared
    #[arg(long, value_name = "X,Y", requires = "starts")]
    vary: Vec<String>,
    #[command(flatten)]
    search: Search,
    /// Answer again whenever the model's file is saved
    #[arg(long)]
    watch: bool,
    /// How to print the answers
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    cluster: Cluster,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Starts {
    Sets,
    Any,
}

pub fn main(args: &Args) -> Result<Status> {
    let options = |model: &Model| args.cluster.join(args.limits.once(model));
    if args.watch {
        let answer = |derivation: &mut Derivation| {
            if args.starts.is_some() { every_start(args, derivation.model()) } else { report(args, derivation) }
        };
        return watch::watch(&args.source, options, answer);
    }
    let model = args.source.load_on(args.limits.workers)?;
    if args.starts.is_some() {
        return every_start(args, &model);
    }
    questions(args, &model)?;
    args.source.warn(model.start_warnings());
    let options = options(&model)?;
    let mut derivation = Derivation::with_options(model, &options)?;
    let status = report(args, &mut derivation);
    args.cluster.leave(derivation);
    status
}

fn questions(args: &Args, model: &Model) -> Result<Vec<String>> {
    if !args.question.is_empty() {
        return Ok(vec![args.source.question(model, &args.question.join(" "))?]);
    }
    let missing =
        || Error::new("there is no question, and the model has no `expect`").help("ask one, such as `stable`");
    Some(model.expectations()).filter(|questions| !questions.is_empty()).ok_or_else(missing)
}

fn report(args: &Args, derivation: &mut Derivation) -> Result<Status> {
    let (mut text, mut status) = (String::new(), Status::Yes);
    for question in questions(args, derivation.model())? {
        let answer = derivation.check(&question)?;
        status = status.max(Status::of(answer.holds));
        text += &terminal::either(args.format, &answer, report::answer(&answer, derivation))?;
    }
    terminal::print(text, status)
}

fn every_start(args: &Args, model: &Model) -> Result<Status> {
    let (vary, options) =
        (args.source.varied(model, &args.vary)?, args.limits.once(model).max_conflicts(args.search.max_conflicts));
    let starts = if args.starts == Some(Starts::Any) { analysis::Starts::Any } else { analysis::Starts::Sets };
    let (mut text, mut status) = (String::new(), Status::Yes);
    for question in questions(args, model)? {
        let verdict = analysis::check_starts(model, &question, starts, &vary, &options)?;
        status = status.max(Status::of(verdict.holds));
        text += &terminal::either(args.format, &report::starts_json(&verdict), report::starts(&verdict, starts))?;
    }
    terminal::print(text, status)
}
