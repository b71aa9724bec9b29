//! `gradus check`

use gradus::{Derivation, Error, Model, Result};

use crate::open::{self, Format, Limits, Source};
use crate::{Status, terminal, verdict};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// 'stable', 'cycle K', 'reach X = VALUE and Y is A >= D', or 'not' before one of these
    question: Vec<String>,
    /// How to print the answers
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

pub fn main(args: &Args) -> Result<Status> {
    let model = args.source.load()?;
    questions(args, &model)?;
    let mut derivation = args.limits.derive(model)?;
    let status = report(args, &mut derivation);
    open::abandon(derivation);
    status
}

fn questions(args: &Args, model: &Model) -> Result<Vec<String>> {
    if !args.question.is_empty() {
        return Ok(vec![args.question.join(" ")]);
    }
    let missing = || Error::new("there is no question, and the model has no `expect`").help("ask one, such as `stable`");
    Some(model.expectations()).filter(|questions| !questions.is_empty()).ok_or_else(missing)
}

fn report(args: &Args, derivation: &mut Derivation) -> Result<Status> {
    let (mut text, mut status) = (String::new(), Status::Yes);
    for question in questions(args, derivation.model())? {
        let answer = derivation.check(&question).map_err(|error| error.in_file("question"))?;
        status = status.max(Status::of(answer.holds));
        text += &match args.format {
            Format::Text => verdict::answer_words(&answer, derivation),
            Format::Json => verdict::answer_json(&answer).to_string(),
        };
        text += "\n";
    }
    terminal::print(text, status)
}
