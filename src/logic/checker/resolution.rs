//! The steps of version 1: hyperresolution. A step only names clauses and literals. Every clause is built here, from
//! the model or from earlier steps.

use hashbrown::HashSet;

use super::lines::Lines;
use super::{Checked, number, require};
use crate::logic::ground::{Ground, Grounder, Point, Values, include};
use crate::logic::rule_base::{Claim, theory};
use crate::model::ONE;
use crate::{Degree, Model};

/// The literals that the steps may make or copy: a few to begin with, and more for each byte that has been read.
/// Without a bound, a short line could cost as much as the horizon is long.
const FIRST_LITERALS: usize = 1 << 16;
const LITERALS_PER_BYTE: usize = 8;

/// Reads steps up to the empty clause.
pub fn refute(model: &Model, claim: Claim<'_>, steps: usize, lines: &mut Lines<'_>) -> Checked<()> {
    let grounder = Grounder::of_rule_base(&theory(model, claim, Some(steps)).map_err(|error| error.brief())?);
    let mut refutation =
        Refutation { grounder, literals: Vec::new(), ends: vec![0], chain: Vec::new(), allowance: FIRST_LITERALS };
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
    /// The literals that may still be made or copied.
    allowance: usize,
}

impl Refutation {
    fn spend(&mut self, literals: usize) -> Checked<()> {
        self.allowance =
            self.allowance.checked_sub(literals).ok_or("its clauses are too wide for a certificate of this length")?;
        Ok(())
    }

    /// Adds the literals of one step.
    fn step(&mut self, line: &str) -> Checked<()> {
        let (mut words, from) = (line.split_ascii_whitespace(), self.literals.len());
        self.allowance += LITERALS_PER_BYTE * line.len();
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
                    let all = self.grounder.templates[clause].instances().ok_or("the clause has no quantified atom")?;
                    let instances = if rule == "bound" {
                        number::<u32>(words.next()).map(|one| one..one.saturating_add(1))?
                    } else {
                        0..all
                    };
                    require(rule != "bound" || instances.start < all, "there is no such instance")?;
                    self.spend(instances.len())?;
                    let family = self
                        .grounder
                        .some_of_family(clause, &values, instances)
                        .ok_or("the clause has no quantified atom")?;
                    self.literals.extend(if rule == "bound" {
                        family.bound(family.instances[0]).to_vec()
                    } else {
                        family.attained()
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
                    self.spend(clause.len())?;
                    self.literals.extend_from_within(clause.start..at);
                    self.literals.extend_from_within(at + 1..clause.end);
                }
                self.drop_repeats(from);
                require(is_contradictory(&self.chain), "the literals are no contradictory chain")?;
            }
            _ => return Err("expected `input`, `bound`, `attained`, `order`, `trichotomy` or `resolve`".into()),
        }
        require(words.next().is_none(), "the step goes on past its end")
    }

    /// Leaves the first of equal literals in the clause that begins at `from`. `a = b` is `b = a`.
    fn drop_repeats(&mut self, from: usize) {
        let (mut seen, mut kept) = (HashSet::new(), from);
        let is_wide = self.literals.len() - from > 8;
        let key = |&Ground { left, strict, right }: &Ground| {
            if strict { (left, strict, right) } else { (left.min(right), strict, left.max(right)) }
        };
        for at in from..self.literals.len() {
            let literal = self.literals[at];
            let is_first = if is_wide {
                seen.insert(key(&literal))
            } else {
                self.literals[from..kept].iter().all(|old| key(old) != key(&literal))
            };
            if is_first {
                (self.literals[kept], kept) = (literal, kept + 1);
            }
        }
        self.literals.truncate(kept);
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
