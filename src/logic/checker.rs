//! Checking a certificate. `docs/logic.md` gives the format and the calculus.
//!
//! A step only names clauses and literals. Every clause is built here, from the model or from earlier steps.

use super::ground::{Ground, Grounder, Point, Values, include};
use super::rule_base::{Claim, theory};
use crate::model::{ONE, Question};
use crate::{Cancel, Degree, Model, Result};

pub const HEADER: &str = "gradus certificate 1";

/// What `recheck` found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The certificate proves the question.
    Accepted,
    /// It does not. This is the first line that fails, and why.
    Rejected(usize, String),
}

type Checked<T> = Result<T, String>;

/// Checks that `certificate` proves `question` of `model`: of the steps 0 to `steps`, or else of the endless derivation.
pub fn recheck(model: &Model, question: &str, steps: Option<usize>, certificate: &str) -> Result<Verdict> {
    recheck_unless(model, question, steps, certificate, &Cancel::new())
}

/// As [`recheck`], unless it is cancelled first.
pub fn recheck_unless(
    model: &Model,
    question: &str,
    steps: Option<usize>,
    certificate: &str,
    cancel: &Cancel,
) -> Result<Verdict> {
    let (question, mut line) = (model.question(question)?, 1);
    let lines = (1..)
        .zip(certificate.lines())
        .take_while(|(number, _)| number % 1024 != 0 || !cancel.is_cancelled())
        .filter(|(_, text)| !text.trim().is_empty())
        .inspect(|(number, _)| line = *number)
        .map(|(_, text)| text.trim());
    let outcome = check(model, &question, steps, lines);
    cancel.check()?;
    Ok(outcome.map_or_else(|cause| Verdict::Rejected(line, cause), |()| Verdict::Accepted))
}

fn require(holds: bool, cause: &str) -> Checked<()> {
    if holds { Ok(()) } else { Err(cause.into()) }
}

fn number<T: std::str::FromStr>(word: Option<&str>) -> Checked<T> {
    word.and_then(|word| word.parse().ok()).ok_or_else(|| "expected a number".into())
}

fn check<'a>(
    model: &Model,
    question: &Question,
    asked: Option<usize>,
    mut lines: impl Iterator<Item = &'a str>,
) -> Checked<()> {
    require(lines.next() == Some(HEADER), &format!("expected `{HEADER}`"))?;
    let text = model.show_question(question);
    require(
        lines.next().and_then(|line| line.strip_prefix("question ")) == Some(&text),
        &format!("this is no certificate for `{text}`"),
    )?;
    let mut heading = lines.next().unwrap_or_default();
    let mut looped = None;
    if let Some((transient, period)) = heading.strip_prefix("loop ").and_then(|rest| rest.split_once(' ')) {
        let (transient, period) = (number::<u32>(Some(transient))? as usize, number::<u32>(Some(period))? as usize);
        require(period >= 1, "a period is at least 1")?;
        refute(model, Claim::Repeats(transient), transient + period, &mut lines)?;
        (looped, heading) = (Some((transient, period)), lines.next().unwrap_or_default());
    }
    let steps = number::<u32>(Some(heading.strip_prefix("steps ").ok_or("expected `steps N`")?))? as usize;
    if question.negated {
        // What has not happened by the end of the loop, and K steps past its start, never will.
        let k = question.distance().map_or(Some(0), |k| k.to_usize());
        let for_good =
            looped.zip(k).is_some_and(|((transient, period), k)| steps >= transient.saturating_add(period.max(k)));
        require(
            for_good || asked.is_some_and(|asked| asked <= steps),
            &format!("{steps} steps are too few to rule it out"),
        )?;
    } else {
        require(
            asked.is_none_or(|asked| steps <= asked),
            &format!("it takes {steps} steps, which is more than were asked about"),
        )?;
    }
    refute(model, Claim::Question(question), steps, &mut lines)?;
    require(lines.next().is_none(), "there is more after the empty clause")
}

/// Reads steps up to the empty clause.
fn refute<'a>(model: &Model, claim: Claim<'_>, steps: usize, lines: &mut impl Iterator<Item = &'a str>) -> Checked<()> {
    let grounder = Grounder::of_rule_base(&theory(model, claim, Some(steps)).map_err(|error| error.brief())?);
    let mut refutation = Refutation { grounder, literals: Vec::new(), ends: vec![0], chain: Vec::new() };
    loop {
        let (step, from) = (refutation.ends.len(), refutation.literals.len());
        let line = lines.next().ok_or_else(|| format!("it ends before step {step}, with no empty clause"))?;
        refutation.step(line).map_err(|cause| format!("step {step}: {cause}"))?;
        if refutation.literals.len() == from {
            return Ok(());
        }
        refutation.ends.push(refutation.literals.len());
    }
}

struct Refutation {
    grounder: Grounder,
    /// The clauses so far, end to end. Step n is `ends[n - 1]..ends[n]`.
    literals: Vec<Ground>,
    ends: Vec<usize>,
    chain: Vec<Ground>,
}

impl Refutation {
    /// Adds the literals of one step.
    fn step(&mut self, line: &str) -> Checked<()> {
        let (mut words, from) = (line.split_ascii_whitespace(), self.literals.len());
        require(number::<usize>(words.next())? == self.ends.len(), "the steps are not numbered in order")?;
        match words.next().unwrap_or_default() {
            rule @ ("input" | "bound" | "attained") => {
                let clause = number::<usize>(words.next())?.wrapping_sub(1);
                let ranges = &self.grounder.templates.get(clause).ok_or("the theory has no such clause")?.ranges;
                let values = ranges.iter().map(|_| number(words.next())).collect::<Checked<Values>>()?;
                let within = values
                    .iter()
                    .zip(ranges)
                    .all(|(value, &(range, varying))| *value < range || (*value == 0 && !varying));
                require(within, "a value is outside its range")?;
                if rule == "input" {
                    self.grounder.instance(clause, &values, &mut self.literals);
                } else {
                    let family = self.grounder.family(clause, &values).ok_or("the clause has no quantified atom")?;
                    self.literals.extend(match rule {
                        "bound" => family
                            .bound(
                                *family
                                    .instances
                                    .get(number::<usize>(words.next())?)
                                    .ok_or("there is no such instance")?,
                            )
                            .to_vec(),
                        _ => family.attained(),
                    });
                }
            }
            "order" => {
                let (low, high) = (degree(words.next())?, degree(words.next())?);
                require(low < high, "the constants are not in this order")?;
                self.literals.push(Ground { left: low, strict: true, right: high });
            }
            "trichotomy" => {
                let (a, b) = (self.point(words.next())?, self.point(words.next())?);
                for (left, strict, right) in [(a, true, b), (a, false, b), (b, true, a)] {
                    include(&mut self.literals, from, Ground { left, strict, right });
                }
            }
            "resolve" => {
                self.chain.clear();
                for word in words.by_ref() {
                    let (clause, at) = self.cited(word)?;
                    self.chain.push(self.literals[at]);
                    for other in clause.filter(|other| *other != at) {
                        let literal = self.literals[other];
                        include(&mut self.literals, from, literal);
                    }
                }
                require(is_contradictory(&self.chain), "the literals are no contradictory chain")?;
            }
            _ => return Err("expected `input`, `bound`, `attained`, `order`, `trichotomy` or `resolve`".into()),
        }
        require(words.next().is_none(), "the step goes on past its end")
    }

    /// `STEP:LITERAL`, as the places of that clause and of that literal.
    fn cited(&self, word: &str) -> Checked<(std::ops::Range<usize>, usize)> {
        let (step, literal) = word.split_once(':').unwrap_or((word, "0"));
        let (step, literal) = (number::<usize>(Some(step))?, number::<usize>(Some(literal))?);
        require((1..self.ends.len()).contains(&step), "it cites no earlier step")?;
        let clause = self.ends[step - 1]..self.ends[step];
        require(literal < clause.len(), "the cited step has no such literal")?;
        Ok((clause.clone(), clause.start + literal))
    }

    /// A degree, or one side of a cited literal.
    fn point(&self, word: Option<&str>) -> Checked<Point> {
        match word.and_then(|word| word.rsplit_once(':')) {
            Some((cited, "left")) => Ok(self.literals[self.cited(cited)?.1].left),
            Some((cited, "right")) => Ok(self.literals[self.cited(cited)?.1].right),
            _ => degree(word),
        }
    }
}

fn degree(word: Option<&str>) -> Checked<Point> {
    Degree::new(number(word)?)
        .map(|degree| Point::constant(degree.0))
        .ok_or_else(|| "a degree is outside [0, 1]".into())
}

/// Each literal starts where the last ended, one is `<`, and the whole returns to its start, starts at 1 or ends at 0.
fn is_contradictory(chain: &[Ground]) -> bool {
    let follow = |at: Point, literal: &Ground| {
        if literal.left == at {
            Some(literal.right)
        } else {
            (!literal.strict && literal.right == at).then_some(literal.left)
        }
    };
    let closes = |start: Point| {
        chain
            .iter()
            .try_fold(start, follow)
            .is_some_and(|end| end == start || start == Point::constant(ONE) || end == Point::constant(0))
    };
    chain.iter().any(|literal| literal.strict) && (closes(chain[0].left) || closes(chain[0].right))
}
