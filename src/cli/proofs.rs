//! `gradus prove` and `gradus recheck`

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::cli::logic::Claim;
use crate::cli::open::{self, Format, Limits};
use crate::cli::{Status, terminal};
use crate::logic::{self, Proof, Rejection};
use crate::report::within;
use crate::{Cancel, Error, Model, Result, analysis, printable, report};

#[derive(clap::Args)]
pub struct ProveArgs {
    #[command(flatten)]
    claim: Claim,
    /// Where to write the certificate
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How to print the answer
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args)]
pub struct RecheckArgs {
    #[command(flatten)]
    claim: Claim,
    /// The certificate
    file: PathBuf,
    /// The question is about the steps 0 to N only
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Write the steps of version 1 that it stands for to FILE, and the part that they are about to FILE.rules
    #[arg(long, value_name = "FILE")]
    expand: Option<PathBuf>,
    /// How to print the verdict
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

fn refuse_to_overwrite(output: &Path, kept: &Path, what: &str) -> Result<()> {
    match same_file::is_same_file(output, kept) {
        Ok(true) => Err(Error::new(format!("writing this would overwrite the {what}")).in_file(output.display())),
        _ => Ok(()),
    }
}

pub fn prove(args: &ProveArgs) -> Result<Status> {
    refuse_to_overwrite(&args.output, &args.claim.source.model, "model")?;
    let mut derivation = args.limits.derive(args.claim.load()?)?;
    let question = args.claim.source.question(derivation.model(), &args.claim.question)?;
    terminal::busy("writing the certificate");
    let mut is_open = false;
    let open = || {
        is_open = true;
        Ok(BufWriter::with_capacity(1 << 16, File::create(&args.output)?))
    };
    let certified = analysis::certify_to(&mut derivation, &question, open);
    let certified = certified.map_err(|error| if is_open { error.in_file(args.output.display()) } else { error })?;
    let mut words = report::answer(&certified.answer, &derivation);
    if let Some(claim) = &certified.claim {
        words += "\n";
        words += &printable(&format!(
            "Wrote a certificate for `{claim}`{} to {}.",
            within(certified.steps),
            args.output.display()
        ));
    }
    open::abandon(derivation);
    terminal::print(terminal::either(args.format, &certified, words)?, Status::of(certified.answer.holds))
}

#[derive(Serialize)]
struct Rechecked<'a> {
    question: &'a str,
    accepted: bool,
    steps: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    caveat: Option<&'static str>,
    #[serde(flatten)]
    rejection: Option<&'a Rejection>,
    #[serde(flatten)]
    expanded: Option<Expanded>,
}

/// The files that `--expand` has written.
#[derive(Serialize)]
struct Expanded {
    expanded: String,
    part: Option<String>,
}

/// A certificate is read as it is checked, unless an editor has saved it in UTF-16 or with bare returns.
fn open_certificate(path: &Path) -> Result<Box<dyn BufRead>> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    let head = reader.fill_buf()?;
    let is_recoded = head.iter().take(8).any(|byte| *byte == 0) || (head.contains(&b'\r') && !head.contains(&b'\n'));
    Ok(match (is_recoded && path.is_file()).then(|| crate::read_text(path).ok()).flatten() {
        Some(text) => Box::new(std::io::Cursor::new(text)),
        None => Box::new(reader),
    })
}

pub fn recheck(args: &RecheckArgs) -> Result<Status> {
    let model = args.claim.load()?;
    let question = args.claim.source.question(&model, &args.claim.question)?;
    terminal::busy("checking the certificate");
    let outcome = open_certificate(&args.file)
        .and_then(|certificate| logic::recheck_from(&model, &question, args.steps, certificate, &Cancel::new()))
        .map_err(|error| error.in_file(args.file.display()))?;
    let expanded = outcome
        .as_ref()
        .ok()
        .zip(args.expand.as_ref())
        .map(|(proof, to)| expand(args, &model, proof, to))
        .transpose()?;
    open::abandon(model);
    let mut lines = vec![match &outcome {
        Ok(_) => format!(
            "Accepted: the certificate proves `{question}`{}. That is for the declared start alone.",
            within(args.steps)
        ),
        Err(Rejection { line, error, .. }) => format!("Rejected: {}:{line}: {error}.", args.file.display()),
    }];
    let caveat = outcome.as_ref().ok().and_then(Proof::caveat);
    lines[0].extend(caveat.map(|caveat| format!(" {caveat}")));
    if let Some(Expanded { expanded, part }) = &expanded {
        let about = part.as_ref().map_or(String::new(), |part| format!(", and the part that they are about to {part}"));
        lines.push(format!("Wrote its steps of version 1 to {expanded}{about}."));
    }
    let words = lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n");
    let json = Rechecked {
        question: &question,
        accepted: outcome.is_ok(),
        steps: args.steps,
        caveat,
        rejection: outcome.as_ref().err(),
        expanded,
    };
    terminal::print(terminal::either(args.format, &json, words)?, Status::of(Some(outcome.is_ok())))
}

fn expand(args: &RecheckArgs, model: &Model, proof: &Proof, to: &Path) -> Result<Expanded> {
    terminal::busy("expanding the certificate");
    let expansion = proof.expand(model, &Cancel::new()).map_err(|error| {
        error.help("the certificate is accepted, but version 1 cannot hold it; check it without --expand")
    })?;
    let part = expansion.part.map(|text| (to.with_added_extension("rules"), text));
    let files = [Some((to.to_owned(), expansion.certificate)), part];
    for (path, _) in files.iter().flatten() {
        refuse_to_overwrite(path, &args.claim.source.model, "model")?;
        refuse_to_overwrite(path, &args.file, "certificate")?;
    }
    for (path, text) in files.iter().flatten() {
        std::fs::write(path, text).map_err(|error| Error::from(error).in_file(path.display()))?;
    }
    Ok(Expanded {
        expanded: to.display().to_string(),
        part: files[1].as_ref().map(|(path, _)| path.display().to_string()),
    })
}
