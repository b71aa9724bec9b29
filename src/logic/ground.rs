//! Ground instances of order clauses. A value is a number: a step, an element's index, or a place in the domain.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::formula::{Atom, Name, Quantifier, Term};
use super::theory::Theory;
use super::translate::{Literal, Operand, Translation};
use crate::{Error, Result, limits};

pub type Values = SmallVec<[u32; 4]>;

/// A truth constant or a ground atom, quantified or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(u32);

/// What a [`Point`] stands for.
#[derive(Clone, Copy)]
pub enum PointKind {
    /// The ground atom with this number.
    Atom(usize),
    /// This degree, in billionths.
    Constant(u32),
}

impl Point {
    const ATOM: u32 = 1 << 31;

    pub fn constant(degree: u32) -> Self {
        Self(degree)
    }

    pub fn kind(self) -> PointKind {
        if self.0 >= Self::ATOM { PointKind::Atom((self.0 - Self::ATOM) as usize) } else { PointKind::Constant(self.0) }
    }

    /// The number of its atom, unless it is a constant.
    pub fn atom(self) -> Option<usize> {
        match self.kind() {
            PointKind::Atom(atom) => Some(atom),
            PointKind::Constant(_) => None,
        }
    }

    /// Its degree, if it is a constant.
    pub fn degree(self) -> Option<u32> {
        (self.0 < Self::ATOM).then_some(self.0)
    }
}

pub type Ground = Literal<Point>;
impl Copy for Ground {}

/// Adds a literal to a clause, which is a set. `a = b` is `b = a`.
pub fn include(clause: &mut Vec<Ground>, from: usize, literal: Ground) {
    let mirror = Ground { left: literal.right, right: literal.left, ..literal };
    if !clause[from..].iter().any(|old| *old == literal || (*old == mirror && !literal.strict)) {
        clause.push(literal);
    }
}

pub fn check_size(clauses: u128, advice: &str) -> Result<()> {
    let error = || {
        Error::limit(format!("the grounding has about {clauses} clauses, past the limit of {}", limits::GROUND_CLAUSES))
    };
    if clauses > limits::GROUND_CLAUSES as u128 { Err(error().help(advice)) } else { Ok(()) }
}

#[derive(Clone)]
enum Pattern {
    Constant(u32),
    /// A predicate, and for each term a variable, if it has one, and what is added to it.
    Atom(u32, SmallVec<[(Option<u16>, u32); 3]>),
}

/// A first-order clause, ready to be instantiated.
pub struct Template {
    literals: Vec<Literal<Pattern>>,
    /// For each variable, how many values it may take, and whether more than one is of use.
    pub ranges: SmallVec<[(u32, bool); 3]>,
    /// Its quantified atom, if it has one: the quantifier, the variable and what it binds.
    quantified: Option<(Quantifier, usize, Pattern)>,
}

impl Template {
    /// How many instances its quantified atom has, if it has one.
    pub fn instances(&self) -> Option<u32> {
        Some(self.ranges[self.quantified.as_ref()?.1].0)
    }
}

#[derive(Default)]
pub struct Grounder {
    /// In the order in which the clauses are printed.
    pub templates: Vec<Template>,
    /// A quantified atom is a predicate of its own, with 0 for the bound variable.
    pub predicates: Vec<(Name, Option<(Quantifier, usize)>)>,
    numbers: HashMap<(Name, Option<(Quantifier, usize)>), u32>,
    pub atoms: Atoms,
}

/// Each ground atom that has been met, by predicate, with its number.
#[derive(Default)]
pub struct Atoms {
    pub by_predicate: Vec<HashMap<Values, u32>>,
    pub count: usize,
}

impl Atoms {
    fn point(&mut self, pattern: &Pattern, values: &[u32]) -> Point {
        match pattern {
            Pattern::Constant(degree) => Point(*degree),
            Pattern::Atom(predicate, terms) => {
                let terms = terms
                    .iter()
                    .map(|(variable, offset)| variable.map_or(0, |v| values[usize::from(v)]) + offset)
                    .collect();
                let number = *self.by_predicate[*predicate as usize].entry(terms).or_insert(self.count as u32);
                self.count += usize::from(number as usize == self.count);
                Point(Point::ATOM + number)
            }
        }
    }
}

/// A quantified atom and its instances.
pub struct Family {
    pub quantifier: Quantifier,
    pub whole: Point,
    pub instances: Vec<Point>,
}

impl Family {
    /// It is no greater, or no less, than one instance.
    pub fn bound(&self, instance: Point) -> [Ground; 2] {
        let (left, right) =
            if self.quantifier == Quantifier::All { (self.whole, instance) } else { (instance, self.whole) };
        [true, false].map(|strict| Ground { left, strict, right })
    }

    /// It equals some instance. Over no instances, `forall` is 1 and `exists` is 0.
    pub fn attained(&self) -> Vec<Ground> {
        let empty = Point(if self.quantifier == Quantifier::All { crate::model::ONE } else { 0 });
        let values = self.instances.iter().copied().chain(self.instances.is_empty().then_some(empty));
        values.map(|right| Ground { left: self.whole, strict: false, right }).collect()
    }
}

impl Grounder {
    /// A rule base's theory, where `z` is 0, `s` adds 1, and `uI` is I.
    pub fn of_rule_base(theory: &Theory) -> Self {
        Self::new(theory, None, &|constant| constant[1..].parse().unwrap_or(0))
    }

    /// With `domain`, that is the range of every variable.
    pub fn new(theory: &Theory, domain: Option<usize>, constant: &dyn Fn(&str) -> u32) -> Self {
        let mut grounder = Self::default();
        for Translation { axiom, variables, clauses } in theory.translate() {
            let range = |name: &Name| {
                domain.or_else(|| Some(axiom.ranges.iter().find(|range| range.0 == *name)?.1)).unwrap_or(0)
            };
            for clause in clauses {
                let mut quantified = None;
                let mut pattern = |operand: &Operand| match operand {
                    Operand::Constant(degree) => Pattern::Constant(*degree),
                    Operand::Atom(atom) => grounder.pattern(atom, None, &variables, constant),
                    Operand::Quantified(quantifier, variable, atom) => {
                        let bound = variables.iter().position(|name| name == variable).unwrap_or(0);
                        quantified = Some((*quantifier, bound, grounder.pattern(atom, None, &variables, constant)));
                        grounder.pattern(atom, Some((*quantifier, bound)), &variables, constant)
                    }
                };
                let literals = clause
                    .literals
                    .iter()
                    .map(|l| Literal { left: pattern(&l.left), strict: l.strict, right: pattern(&l.right) })
                    .collect();
                // A variable that is not varied takes one value, even where a quantifier has none for it.
                let ranges = variables.iter().map(|name| (range(name) as u32, clause.varying.contains(name))).collect();
                grounder.templates.push(Template { literals, ranges, quantified });
            }
        }
        grounder.atoms.by_predicate.resize_with(grounder.predicates.len(), HashMap::new);
        grounder
    }

    fn pattern(
        &mut self,
        atom: &Atom,
        quantified: Option<(Quantifier, usize)>,
        variables: &[Name],
        constant: &dyn Fn(&str) -> u32,
    ) -> Pattern {
        let key = (atom.predicate.clone(), quantified);
        let predicate = *self.numbers.entry(key.clone()).or_insert_with(|| {
            self.predicates.push(key);
            self.predicates.len() as u32 - 1
        });
        let terms = atom.terms.iter().map(|mut term| {
            let mut offset = 0;
            loop {
                match term {
                    Term::Variable(name) => {
                        let index =
                            variables.binary_search(name).ok().filter(|index| quantified.is_none_or(|q| q.1 != *index));
                        return (index.map(|index| index as u16), offset);
                    }
                    Term::Constant(name) => return (None, offset + constant(name)),
                    // Only `s` has instances. The axioms with other functions have variables of no range.
                    Term::Apply(_, times, terms) => (offset, term) = (offset + *times as u32, &terms[0]),
                }
            }
        });
        Pattern::Atom(predicate, terms.collect())
    }

    /// How many clauses `each` gives, with the facts about quantified atoms.
    pub fn size(&self) -> u128 {
        let size = |template: &Template| {
            let instances = template
                .ranges
                .iter()
                .filter(|range| range.1)
                .fold(1u128, |count, range| count.saturating_mul(range.0.into()));
            instances.saturating_mul(template.quantified.as_ref().map_or(1, |q| 2 + u128::from(template.ranges[q.1].0)))
        };
        self.templates.iter().map(size).fold(0, u128::saturating_add)
    }

    /// Adds an instance to `clause`. `values` has one for each of the template's variables.
    pub fn instance(&mut self, template: usize, values: &[u32], clause: &mut Vec<Ground>) {
        let from = clause.len();
        for literal in &self.templates[template].literals {
            let (left, right) = (self.atoms.point(&literal.left, values), self.atoms.point(&literal.right, values));
            include(clause, from, Ground { left, strict: literal.strict, right });
        }
    }

    pub fn family(&mut self, template: usize, values: &[u32]) -> Option<Family> {
        self.some_of_family(template, values, 0..self.templates[template].instances()?)
    }

    /// The quantified atom with only these of its instances.
    pub fn some_of_family(
        &mut self,
        template: usize,
        values: &[u32],
        instances: std::ops::Range<u32>,
    ) -> Option<Family> {
        let (template, mut values) = (&self.templates[template], Values::from(values));
        let (quantifier, bound, inner) = template.quantified.as_ref()?;
        let whole = self.atoms.point(&template.literals[0].right, &values);
        let instances = instances.map(|value| {
            values[*bound] = value;
            self.atoms.point(inner, &values)
        });
        Some(Family { quantifier: *quantifier, whole, instances: instances.collect() })
    }

    /// Visits the instances that matter. They are unsatisfiable if all instances are, since the rest only repeat them
    /// for other values of variables that make no difference.
    pub fn each(&mut self, mut visit: impl FnMut(&mut Self, usize, &[u32])) {
        for template in 0..self.templates.len() {
            let ends: Values = self.templates[template]
                .ranges
                .iter()
                .map(|&(range, varying)| if varying { range } else { 1 })
                .collect();
            let (mut values, mut more) = (Values::from_elem(0, ends.len()), !ends.contains(&0));
            while more {
                visit(self, template, &values);
                more = values.iter_mut().zip(&ends).rev().any(|(value, end)| {
                    *value = (*value + 1) % end;
                    *value > 0
                });
            }
        }
    }

    /// All the ground clauses, end to end, with where each ends.
    ///
    /// Unit propagation alone should get through a rule base's clauses, or solvers lose their way among a million
    /// variables. So a quantified atom is the min or max of its instances taken two at a time, and where an
    /// implication is asserted, modus ponens is spelled out.
    pub fn clauses(&mut self) -> (Vec<Ground>, Vec<usize>) {
        let (mut literals, mut ends, mut asserted) = (Vec::new(), Vec::new(), hashbrown::HashSet::new());
        let (less, same) =
            (|left, right| Ground { left, strict: true, right }, |left, right| Ground { left, strict: false, right });
        let (one, mut clause) = (Point(crate::model::ONE), Vec::new());
        let mut add = |clause: &[Ground]| {
            literals.extend_from_slice(clause);
            ends.push(literals.len());
        };
        self.each(|grounder, template, values| {
            clause.clear();
            grounder.instance(template, values, &mut clause);
            add(&clause);
            match clause[..] {
                [unit] if unit == same(unit.left, one) => _ = asserted.insert(unit.left),
                [Ground { left: a, right: b, .. }, _, Ground { left: p, .. }]
                    if clause == [less(a, b), same(a, b), same(p, b)] && asserted.contains(&p) =>
                {
                    add(&[less(a, one), same(b, one)]);
                }
                _ => {}
            }
            let Some(family) = grounder.family(template, values) else { return };
            let extreme = family.instances.iter().copied().reduce(|a, b| {
                let p = Point(Point::ATOM + grounder.atoms.count as u32);
                let (if_above, if_below) = if family.quantifier == Quantifier::All { (b, a) } else { (a, b) };
                grounder.atoms.count += 1;
                add(&[less(a, b), same(a, b), same(p, if_above)]);
                add(&[less(b, a), same(p, if_below)]);
                p
            });
            add(&extreme.map_or_else(|| family.attained(), |extreme| vec![same(family.whole, extreme)]));
        });
        (literals, ends)
    }
}
