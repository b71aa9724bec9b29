//! The version 1 steps that a certificate's derived steps stand for.
//!
//! Each derived step says that some ground atoms equal truth constants. Those follow forwards, with no search. An atom
//! is known once unit clauses link it to a truth constant. When known atoms make all of a clause false but for
//! equations of one unknown atom, that atom becomes known. When they make all of it false, the refutation ends.

use std::fmt::Write;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::checker::{Extent, Loop, Proof};
use super::formula::Quantifier;
use super::ground::{Family, Ground, Grounder, Point, PointKind, Values, include};
use super::rule_base::{Claim, theory};
use super::steps::VERSION_1;
use crate::model::ONE;
use crate::{Cancel, Degree, Error, Model, Result, limits};

/// A certificate of version 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expansion {
    /// Its text.
    pub certificate: String,
    /// The model that it is about, as `.rules`, if that is only a part of the one that was checked.
    pub part: Option<String>,
}

impl Proof {
    /// Writes it out in the steps of version 1. `model` is the one that it was checked against.
    pub fn expand(&self, model: &Model, cancel: &Cancel) -> Result<Expansion> {
        let Extent { looped, steps } = self.extent;
        // Clauses are numbered as the part's own file will have them.
        let part = self.part.as_ref().map(Model::to_string);
        let read_back: Option<Model> = part.as_deref().map(str::parse).transpose()?;
        let model = read_back.as_ref().unwrap_or(model);
        let written = model.vars.ids().filter(|&var| !model.vars[var].is_input());
        let (width, limit) =
            (written.map(|var| model.universe_of(var).len()).fold(steps, usize::max), limits::EXPANDED_WIDTH);
        if width > limit {
            return Err(Error::limit(format!(
                "{width} steps or elements are past the limit of {limit} for an expansion"
            )));
        }
        let question = model.question(&self.question)?;
        let repeats = |Loop { transient, period }| {
            (format!("loop {transient} {period}"), Claim::Repeats(transient), transient + period)
        };
        let claims =
            looped.map(repeats).into_iter().chain([(format!("steps {steps}"), Claim::Question(&question), steps)]);
        let theories = claims.map(|(heading, claim, steps)| Ok((heading, theory(model, claim, Some(steps))?)));
        let mut certificate = format!("{VERSION_1}\nquestion {}\n", self.question);
        for (heading, theory) in theories.collect::<Result<Vec<_>>>()? {
            let refuted = refute(Grounder::of_rule_base(&theory), certificate + &heading + "\n", cancel);
            cancel.check()?;
            certificate =
                refuted.ok_or_else(|| Error::internal("the steps do not expand; this is a fault in gradus"))?;
        }
        Ok(Expansion { certificate, part })
    }
}

/// A ground clause, or a quantified atom with its facts.
struct Source {
    template: usize,
    values: Values,
    body: Body,
}

enum Body {
    Clause(std::ops::Range<usize>),
    Family(Box<Family>),
}

fn refute(mut grounder: Grounder, text: String, cancel: &Cancel) -> Option<String> {
    let (mut sources, mut literals) = (Vec::new(), Vec::new());
    let mut is_cancelled = false;
    grounder.each(|grounder, template, values| {
        is_cancelled = is_cancelled || (sources.len() % 4096 == 0 && cancel.is_cancelled());
        if is_cancelled {
            return;
        }
        let from = literals.len();
        grounder.instance(template, values, &mut literals);
        let bodies = [
            Some(Body::Clause(from..literals.len())),
            grounder.family(template, values).map(|family| Body::Family(family.into())),
        ];
        sources.extend(bodies.into_iter().flatten().map(|body| Source { template, values: values.into(), body }));
    });
    let mut watchers = vec![SmallVec::<[u32; 4]>::new(); grounder.atoms.count];
    for (index, source) in (0..).zip(&sources) {
        let mut watch = |point: Point| {
            let list = point.atom().map(|atom| &mut watchers[atom]);
            list.into_iter().filter(|list| list.last() != Some(&index)).for_each(|list| list.push(index));
        };
        match &source.body {
            Body::Clause(range) => {
                literals[range.clone()].iter().flat_map(|literal| [literal.left, literal.right]).for_each(watch)
            }
            Body::Family(family) => family.instances.iter().for_each(|&instance| watch(instance)),
        }
    }
    let mut expander = Expander { text, steps: 0, known: vec![None; grounder.atoms.count], orders: HashMap::new() };
    let mut queue: Vec<u32> = (0..sources.len() as u32).rev().collect();
    for turn in 0u64.. {
        let index = queue.pop()?;
        if turn % 4096 == 0 && cancel.is_cancelled() {
            break;
        }
        let source = &sources[index as usize];
        let learnt = match &source.body {
            Body::Clause(range) => expander.use_clause(source, &literals[range.clone()]),
            Body::Family(family) => expander.use_family(source, family),
        };
        match learnt {
            Some(Learnt::Atom(atom)) => queue.extend(&watchers[atom]),
            Some(Learnt::Contradiction) => return Some(expander.text),
            None => {}
        }
    }
    None
}

enum Learnt {
    Atom(usize),
    Contradiction,
}

/// A step with its clause.
#[derive(Clone)]
struct Step(u32, Vec<Ground>);

/// The unit steps that lead from an atom to its degree.
type Path = SmallVec<[u32; 4]>;

/// A step and one of its literals.
type Link = (u32, usize);

struct Expander {
    text: String,
    steps: u32,
    /// For each atom whose degree has been derived: that degree, and the steps that show it.
    known: Vec<Option<(u32, Path)>>,
    /// For a lower and a higher degree: the step of the certificate that orders them.
    orders: HashMap<(u32, u32), u32>,
}

impl Expander {
    fn write(&mut self, step: std::fmt::Arguments<'_>) -> u32 {
        self.steps += 1;
        _ = writeln!(self.text, "{} {step}", self.steps);
        self.steps
    }

    fn input(&mut self, rule: &str, source: &Source, instance: Option<usize>, clause: Vec<Ground>) -> Step {
        let mut values = source.values.iter().copied().chain(instance.map(|instance| instance as u32));
        let values = std::cell::RefCell::new(&mut values);
        let values = std::fmt::from_fn(|f| values.borrow_mut().try_for_each(|value| write!(f, " {value}")));
        Step(self.write(format_args!("{rule} {}{values}", source.template + 1)), clause)
    }

    fn degree(&self, point: Point) -> Option<u32> {
        match point.kind() {
            PointKind::Atom(atom) => Some(self.known[atom].as_ref()?.0),
            PointKind::Constant(degree) => Some(degree),
        }
    }

    /// From a point to its degree. Reversed, it leads from the degree to the point.
    fn path(&self, point: Point) -> impl DoubleEndedIterator<Item = Link> + use<> {
        let path =
            point.atom().and_then(|atom| self.known[atom].as_ref()).map_or_else(Path::new, |known| known.1.clone());
        path.into_iter().map(|step| (step, 0))
    }

    /// Leads from one degree to one that is no less.
    fn rise(&mut self, low: u32, high: u32) -> Option<Link> {
        if low < high && !self.orders.contains_key(&(low, high)) {
            let step = self.write(format_args!("order {} {}", Degree(low), Degree(high)));
            self.orders.insert((low, high), step);
        }
        self.orders.get(&(low, high)).map(|&step| (step, 0))
    }

    /// `premises` are the links of `chain` that are not unit clauses, in its order.
    fn resolve(&mut self, chain: &[Link], premises: &[(&Step, usize)]) -> Step {
        let mut clause = Vec::with_capacity(4);
        for (step, chosen) in premises {
            step.1
                .iter()
                .enumerate()
                .filter(|(index, _)| index != chosen)
                .for_each(|(_, literal)| include(&mut clause, 0, *literal));
        }
        let links = std::fmt::from_fn(|f| {
            chain.iter().try_for_each(
                |(step, literal)| if *literal == 0 { write!(f, " {step}") } else { write!(f, " {step}:{literal}") },
            )
        });
        Step(self.write(format_args!("resolve{links}")), clause)
    }

    /// `None` if that depends on an unknown atom.
    fn truth(&self, literal: &Ground) -> Option<bool> {
        match (self.degree(literal.left), self.degree(literal.right)) {
            (Some(a), Some(b)) => Some(if literal.strict { a < b } else { a == b }),
            (Some(ONE), None) | (None, Some(0)) if literal.strict => Some(false),
            _ => None,
        }
    }

    /// Resolves a false literal away.
    fn strike(&mut self, step: &Step, index: usize) -> Step {
        let Ground { mut left, strict, mut right } = step.1[index];
        if !strict && self.degree(left) < self.degree(right) {
            (left, right) = (right, left);
        }
        let (high, low) = (self.degree(left), self.degree(right));
        let (from_one, to_zero) = (strict && high == Some(ONE), strict && low == Some(0));
        // A chain that starts at 1 or ends at 0 is contradictory as it is. Any other has to be closed into a circle.
        let mut chain = SmallVec::<[Link; 12]>::new();
        if from_one || !to_zero {
            chain.extend(self.path(left).rev());
        }
        chain.push((step.0, index));
        if !from_one {
            chain.extend(self.path(right));
            if !to_zero {
                chain.extend(low.zip(high).and_then(|(low, high)| self.rise(low, high)));
            }
        }
        self.resolve(&chain, &[(step, index)])
    }

    fn use_clause(&mut self, source: &Source, clause: &[Ground]) -> Option<Learnt> {
        // The unknown atom, and the known point that it must equal.
        let mut equation: Option<(Point, Point)> = None;
        for literal in clause.iter().filter(|literal| self.truth(literal) != Some(false)) {
            let (atom, other) = if self.degree(literal.left).is_none() {
                (literal.left, literal.right)
            } else {
                (literal.right, literal.left)
            };
            let agrees =
                equation.is_none_or(|(first, wanted)| first == atom && self.degree(wanted) == self.degree(other));
            if literal.strict || self.degree(atom).is_some() || self.degree(other).is_none() || !agrees {
                return None;
            }
            equation = Some((atom, other));
        }
        let mut step = self.input("input", source, None, clause.to_vec());
        while let Some(index) = step.1.iter().position(|literal| self.truth(literal) == Some(false)) {
            step = self.strike(&step, index);
        }
        let Some((atom, other)) = equation else { return Some(Learnt::Contradiction) };
        let (degree, path) =
            (self.degree(other)?, std::iter::once(step.0).chain(self.path(other).map(|link| link.0)).collect::<Path>());
        // A long path would be cited again and again.
        let path = if step.1.len() == 1 && path.len() <= 6 { path } else { self.pin(atom, degree, [&step, &step])? };
        self.learn(atom, degree, path)
    }

    fn use_family(&mut self, source: &Source, family: &Family) -> Option<Learnt> {
        if self.degree(family.whole).is_some()
            || family.instances.iter().rev().any(|&instance| self.degree(instance).is_none())
        {
            return None;
        }
        let attained = self.input("attained", source, None, family.attained());
        let degrees = family.instances.iter().map(|&instance| self.degree(instance)).zip(0..);
        let Some((degree, index)) = (if family.quantifier == Quantifier::All { degrees.min() } else { degrees.max() })
        else {
            return self.learn(family.whole, self.degree(attained.1[0].right)?, Path::from_elem(attained.0, 1));
        };
        let bound = self.input("bound", source, Some(index), family.bound(family.instances[index]).to_vec());
        let sides = if family.quantifier == Quantifier::All { [&attained, &bound] } else { [&bound, &attained] };
        let path = self.pin(family.whole, degree?, sides)?;
        self.learn(family.whole, degree?, path)
    }

    fn learn(&mut self, atom: Point, degree: u32, path: Path) -> Option<Learnt> {
        let atom = atom.atom()?;
        self.known[atom] = Some((degree, path));
        Some(Learnt::Atom(atom))
    }

    /// Derives `atom = degree` from trichotomy. Each literal of the first clause says that the atom is no less than
    /// the degree, and each of the second that it is no greater.
    fn pin(&mut self, atom: Point, degree: u32, sides: [&Step; 2]) -> Option<Path> {
        let (constant, side) = (Point::constant(degree), if sides[0].1[0].left == atom { "left" } else { "right" });
        let cases = [(atom, true, constant), (atom, false, constant), (constant, true, atom)]
            .map(|(left, strict, right)| Ground { left, strict, right });
        let mut open =
            Step(self.write(format_args!("trichotomy {}:0:{side} {}", sides[0].0, Degree(degree))), cases.to_vec());
        for (case, clause) in [cases[0], cases[2]].into_iter().zip(sides) {
            let at = open.1.iter().position(|literal| *literal == case)?;
            if self.truth(&case) == Some(false) {
                open = self.strike(&open, at);
                continue;
            }
            let mut rest = clause.clone();
            // The wanted equation itself needs no refuting.
            for &literal in clause.1.iter().filter(|literal| {
                ![(atom, constant), (constant, atom)].contains(&(literal.left, literal.right)) || literal.strict
            }) {
                let other = if literal.left == atom { literal.right } else { literal.left };
                let (index, value) = (rest.1.iter().position(|old| *old == literal)?, self.degree(other)?);
                let mut chain: SmallVec<[Link; 12]> = SmallVec::new();
                rest = if case.left == atom {
                    chain.extend(
                        self.path(other).rev().chain([(rest.0, index), (open.0, at)]).chain(self.rise(degree, value)),
                    );
                    self.resolve(&chain, &[(&rest, index), (&open, at)])
                } else {
                    chain.extend(
                        [(open.0, at), (rest.0, index)]
                            .into_iter()
                            .chain(self.path(other))
                            .chain(self.rise(value, degree)),
                    );
                    self.resolve(&chain, &[(&open, at), (&rest, index)])
                };
            }
            open = rest;
            if open.1.len() == 1 {
                break;
            }
        }
        Some(Path::from_elem(open.0, 1))
    }
}
