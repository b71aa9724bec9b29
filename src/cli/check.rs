//! `gradus check`

use std::time::Instant;

use crate::cli::cluster::Cluster;
use crate::cli::open::{Format, Limits, Readings, Search, Source, Starts};
use crate::cli::{Status, terminal, watch};
use crate::{Cancel, Derivation, Error, ErrorKind, Model, Options, Result, analysis, report};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// 'stable', 'cycle K', 'reach X = VALUE and Y is A >= D', or 'not' before one of these
    question: Vec<String>,
    /// Ask it of every start: each named set, or any fuzzy set
    #[arg(long, value_enum, conflicts_with = "hosts", group = "space")]
    starts: Option<Starts>,
    /// Ask a `not reach` of every sequence of readings, with the state carried from row to row
    #[arg(long, value_enum, conflicts_with = "hosts", group = "space")]
    readings: Option<Readings>,
    /// Vary only these variables, and start the rest as declared
    #[arg(long, value_name = "X,Y", requires = "space")]
    vary: Vec<String>,
    /// Hold X at this value at every step, whatever its rules say
    #[arg(long = "fix", value_name = "X=VALUE", requires = "space")]
    fixes: Vec<String>,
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

pub fn main(args: &Args) -> Result<Status> {
    let options = |model: &Model| args.cluster.join(args.limits.once(model));
    let is_search = args.starts.is_some() || args.readings.is_some();
    if args.watch {
        // Ctrl-C ends the watching, and each answer has the whole time.
        let answer = |derivation: &mut Derivation| match is_search {
            true => search(args, derivation.model(), args.search.time.limited(Cancel::new(), Instant::now())),
            false => report(args, derivation),
        };
        return watch::watch(&args.source, options, answer);
    }
    let model = args.source.load_on(args.limits.workers)?;
    if is_search {
        return search(args, &model, args.search.time.cancel());
    }
    questions(args, &model)?;
    args.source.warn(model.start_warnings());
    let options = options(&model)?.cancel(args.search.time.limited(Cancel::new(), Instant::now()));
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
    args.source.warn(derivation.model().input_warnings());
    let (mut text, mut status) = (String::new(), Status::Yes);
    for question in questions(args, derivation.model())? {
        let answer = derivation.check(&question)?;
        status = status.max(Status::of(answer.holds));
        text += &terminal::either(args.format, &answer, report::answer(&answer, derivation))?;
    }
    terminal::print(text, status)
}

fn search(args: &Args, model: &Model, cancel: Cancel) -> Result<Status> {
    let options = args.limits.once(model).max_conflicts(args.search.max_conflicts).cancel(cancel);
    let options = args.fixes.iter().fold(options, |options, fix| options.fix(fix));
    match args.readings {
        Some(readings) => every_sequence(args, model, readings.into(), &options),
        None => every_start(args, model, &options),
    }
}

fn every_start(args: &Args, model: &Model, options: &Options) -> Result<Status> {
    let vary = args.source.varied(model, &args.vary)?;
    let starts = args.starts.map_or(analysis::Starts::Sets, Into::into);
    answer_each(&questions(args, model)?, |question| {
        let verdict = analysis::check_starts(model, question, starts, &vary, options)?;
        args.source.warn(verdict.warnings.clone());
        let text = terminal::either(args.format, &report::starts_json(&verdict), report::starts(&verdict, starts))?;
        Ok(Reply { text, holds: verdict.holds })
    })
}

fn every_sequence(args: &Args, model: &Model, readings: analysis::Readings, options: &Options) -> Result<Status> {
    let vary = args.source.varied_inputs(model, &args.vary)?;
    let mut questions = questions(args, model)?;
    // Where none can be asked, they are left to be refused.
    if questions.iter().any(|question| question.starts_with("not reach ")) {
        for other in questions.extract_if(.., |question| !question.starts_with("not reach ")) {
            terminal::warn(format_args!(
                "`expect {}` is left out: --readings takes only `not reach`",
                crate::printable(&other)
            ));
        }
    }
    answer_each(&questions, |question| {
        let found = analysis::check_readings(model, question, readings, &vary, options)?;
        args.source.warn(found.warnings.clone());
        let json = report::readings_json(&found, readings);
        let text = terminal::either(args.format, &json, report::readings(&found, readings))?;
        Ok(Reply { text, holds: found.holds })
    })
}

/// An answer as it is to be printed.
struct Reply {
    text: String,
    holds: Option<bool>,
}

/// Prints the answers. A question that the search cannot take is refused, and costs the others nothing.
fn answer_each(questions: &[String], mut answer: impl FnMut(&str) -> Result<Reply>) -> Result<Status> {
    let (mut text, mut status) = (String::new(), Status::Yes);
    for question in questions {
        match answer(question) {
            Ok(reply) => {
                text += &reply.text;
                status = status.max(Status::of(reply.holds));
            }
            Err(error) if questions.len() > 1 && matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit) => {
                terminal::note(error.in_file(format_args!("expect {question}")));
                status = Status::Failed;
            }
            Err(error) => return Err(error),
        }
    }
    terminal::print(text, status)
}
