//! Deciding a function-free theory over its finite domain, on a SAT solver.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::encode::Encoding;
use super::formula::{FINER, Fine, Name, Node, Term, World};
use super::ground::{Grounder, check_size};
use super::theory::{Axiom, Theory};
use crate::sat::{Budget, Solver};
use crate::{Cancel, Error, Result, quote};

/// Whether the axioms entail the goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entailment {
    /// The goal has degree 1 wherever they all do.
    Holds,
    /// A countermodel: each ground atom with its degree as an exact decimal, and each constant outside the domain
    /// with its element. Any other atom has degree 0.
    Fails(Vec<(String, String)>),
    /// The solver met as many conflicts as it was allowed, or was cancelled.
    Undecided,
}

impl Entailment {
    /// Whether the goal follows, or `None` if that is undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Self::Holds => Some(true),
            Self::Fails(_) => Some(false),
            Self::Undecided => None,
        }
    }
}

impl Theory {
    /// Decides whether the axioms entail the goal, within a number of the solver's conflicts.
    pub fn entails(&self, max_conflicts: u64) -> Result<Entailment> {
        self.entails_unless(max_conflicts, &Cancel::new())
    }

    /// As [`Theory::entails`], but the answer is undecided if it is cancelled first.
    pub fn entails_unless(&self, max_conflicts: u64, cancel: &Cancel) -> Result<Entailment> {
        let goal = self.goal.as_ref().ok_or_else(|| {
            Error::invalid("the theory has no `goal`").help("`goal 0` asks whether it is unsatisfiable")
        })?;
        self.axioms.iter().chain([goal]).try_for_each(|axiom| self.check_class(axiom))?;
        // A constant outside the domain may be any of its elements. With no domain, each is its own.
        let (elements, others) = if self.domain.is_empty() {
            (&self.constants[..], &[][..])
        } else {
            (&self.domain[..], &self.constants[..])
        };
        let (size, advice) = (elements.len().max(1), "use a smaller domain, or fewer variables in one formula");
        let choices = (size as u128).saturating_pow(others.len() as u32);
        let mut outcome = Entailment::Holds;
        for choice in 0..choices {
            if cancel.is_cancelled() {
                return Ok(Entailment::Undecided);
            }
            let chosen = others.iter().scan(choice, |rest, name| {
                Some((&**name, (std::mem::replace(rest, *rest / size as u128) % size as u128) as usize))
            });
            let places: HashMap<&str, usize> = elements.iter().map(|name| &**name).zip(0..).chain(chosen).collect();
            let mut grounder = Grounder::new(self, Some(size), &|constant| places[constant] as u32);
            check_size(grounder.size().max(1000).saturating_mul(choices), advice)?;
            let encoding = Encoding::new(&mut grounder, |grounder| self.own_atoms(grounder).count());
            encoding.check_size(advice)?;
            let mut solver =
                Solver::new(Budget { conflicts: max_conflicts.div_ceil(choices as u64), cancel: cancel.clone() });
            encoding.emit(&mut solver);
            match solver.solve(&[]) {
                Some(false) => {}
                None => outcome = Entailment::Undecided,
                Some(true) => {
                    let degrees = self.degrees(&grounder, &encoding, &solver);
                    let predicate =
                        |name: &str, terms: &[usize]| degrees.get(&(name, terms.to_vec())).copied().unwrap_or(0);
                    let world = World { size, function: &|constant, _| places[constant], predicate: &predicate };
                    let is_true =
                        |axiom: &Axiom| axiom.formula.clone().closure().value(&world, &mut Vec::new()) == FINER * FINER;
                    if is_true(goal) || !self.axioms.iter().all(is_true) {
                        return Err(Error::internal(
                            "the evaluator does not confirm the solver's countermodel; this is a fault in gradus",
                        ));
                    }
                    let constants = others
                        .iter()
                        .map(|name| (quote(name).to_string(), quote(&elements[places[&**name]]).to_string()));
                    let atoms = degrees.iter().map(|((name, terms), degree)| {
                        let terms: Vec<Term> =
                            terms.iter().map(|&place| Term::Constant(elements[place].clone())).collect();
                        (super::Formula(Node::atom(&Name::from(*name), terms)).to_string(), decimal(*degree))
                    });
                    return Ok(Entailment::Fails(constants.chain(atoms).collect()));
                }
            }
        }
        Ok(outcome)
    }

    fn check_class(&self, axiom: &Axiom) -> Result<()> {
        let mut function = None;
        axiom.formula.visit(&mut Vec::new(), &mut |node, _| {
            if let Node::Atom(atom) = node {
                function = function.or(atom
                    .terms
                    .iter()
                    .find_map(|term| if let Term::Apply(name, ..) = term { Some(name) } else { None }));
            }
        });
        let variables = axiom.formula.variables().0;
        match (function, variables.first()) {
            (Some(name), _) => Err(Error::unsupported(format!(
                "{}: `{name}` is a function, and only function-free theories are decided",
                axiom.source
            ))),
            (_, Some(name)) if self.domain.is_empty() => {
                Err(Error::invalid(format!("{}: the variable `{name}` has nothing to range over", axiom.source))
                    .help("add a line such as `domain a, b`"))
            }
            _ if variables.len() > 1000 => {
                Err(Error::limit(format!("{}: this is past the limit of 1000 variables", axiom.source)))
            }
            _ => Ok(()),
        }
    }

    /// The ground atoms of its own predicates, with their numbers.
    fn own_atoms<'a>(&self, grounder: &'a Grounder) -> impl Iterator<Item = ((&'a str, Vec<usize>), usize)> {
        let own = grounder
            .predicates
            .iter()
            .zip(&grounder.atoms.by_predicate)
            .filter(|((name, _), _)| self.predicates.contains_key(name));
        own.flat_map(|((name, _), atoms)| {
            atoms.iter().map(|(terms, &n)| ((&**name, terms.iter().map(|&t| t as usize).collect()), n as usize))
        })
    }

    /// Degrees in the order of the solver's codes, as round as there is room for.
    fn degrees<'a>(
        &self,
        grounder: &'a Grounder,
        encoding: &Encoding,
        solver: &Solver,
    ) -> BTreeMap<(&'a str, Vec<usize>), Fine> {
        let code = |atom: usize| {
            (0..encoding.bits).map(|bit| u64::from(solver.value(encoding.variable(atom, bit))) << bit).sum::<u64>()
        };
        let codes: BTreeSet<u64> = self.own_atoms(grounder).map(|(_, atom)| code(atom)).collect();
        let mut degrees: HashMap<u64, Fine> =
            encoding.constants.iter().map(|&c| (encoding.code(c), Fine::from(c) * FINER)).collect();
        for pair in encoding.constants.windows(2) {
            let (between, width) = (
                codes.range(encoding.code(pair[0]) + 1..encoding.code(pair[1])),
                Fine::from(pair[1] - pair[0]) * FINER,
            );
            let step = 10u64.pow((width / (between.clone().count() as u64 + 1)).max(1).ilog10());
            degrees.extend(between.zip(1..).map(|(&code, rank)| (code, Fine::from(pair[0]) * FINER + rank * step)));
        }
        self.own_atoms(grounder).map(|(key, atom)| (key, degrees[&code(atom)])).collect()
    }
}

fn decimal(degree: Fine) -> String {
    format!("{}.{:018}", degree / (FINER * FINER), degree % (FINER * FINER))
        .trim_end_matches('0')
        .trim_end_matches('.')
        .into()
}
