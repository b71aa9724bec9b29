//! A rule base's theory: T_D, S_U, S_A, S_e and T_B, and a question as its goal.
//!
//! What never changes is a truth constant: the match of an input, and the strength of a weighted rule. A hedged set is
//! a set of its own. A var that starts as a reading between elements has a predicate that is 1 until it is written.
//! Certificates cite clauses by their place in this order, so it must never change.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::formula::Connective::{self, And, Equal, Iff, Implies, Less, Or};
use super::formula::{Name, Node, Quantifier, Term};
use super::theory::{Axiom, Theory};
use crate::model::{
    self, Condition, Folded, Hedges, Meaning, Model, ONE, Proposition, Question, SetId, Starts, Value, VarId, Weight,
};
use crate::{Error, Result, limits};

/// What is to be proved of the steps 0 to N.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    Question(&'a Question),
    /// This step equals step N.
    Repeats(usize),
}

/// The variables whose starts are left open, and how far.
#[derive(Default)]
pub struct Varied {
    /// Each with the sets that it may start as, or none if it may start as any.
    sets: BTreeMap<VarId, Vec<SetId>>,
}

impl Varied {
    pub fn new(model: &Model, question: &Question, starts: Starts, names: &[String]) -> Result<Self> {
        let vars = model.varied(names)?;
        if starts == Starts::Any {
            model.check_any_start(question, |var| vars.contains(&var))?;
        }
        let sets = |var| if starts == Starts::Any { Ok(Vec::new()) } else { model.named_starts(var) };
        Ok(Self { sets: vars.into_iter().map(|var| Ok((var, sets(var)?))).collect::<Result<_>>()? })
    }

    /// Whether `var` has a predicate. Otherwise it is an input, and its matches are truth constants.
    fn has_state(&self, model: &Model, var: VarId) -> bool {
        !model.vars[var].is_input() || self.sets.contains_key(&var)
    }
}

impl Theory {
    /// The theory of a rule base, with a question as its goal.
    pub fn of(model: &Model, question: &str) -> Result<Self> {
        theory(model, Claim::Question(&model.question(question)?), None)
    }
}

/// With `steps`, the theory is to be grounded, and is refused if that would be too large.
pub fn theory(model: &Model, claim: Claim<'_>, steps: Option<usize>) -> Result<Theory> {
    theory_of_starts(model, claim, steps, &Varied::default())
}

/// As [`theory`], where S_e only says what the varied variables may start as.
pub fn theory_of_starts(model: &Model, claim: Claim<'_>, steps: Option<usize>, varied: &Varied) -> Result<Theory> {
    if let Claim::Question(question) = claim {
        check_question(model, question)?;
    }
    check_size(model, steps, varied)?;
    let stateful = || model.vars.ids().filter(|&var| varied.has_state(model, var));
    let sizes: BTreeSet<usize> = stateful().map(|var| model.universe_of(var).len()).collect();
    let (theory, names, sets, states, choices) = Default::default();
    let mut builder =
        Builder { model, steps: steps.unwrap_or(0), one_size: sizes.len() == 1, theory, names, sets, states, choices };
    builder.domains(&sizes);
    let conditions = if let Claim::Question(question) = claim { question.conditions() } else { &[] };
    let asked = conditions.iter().filter_map(|condition| match condition {
        Condition::Equals(var, value) => Some(Proposition { var: *var, term: model::Term::plain(value.set()?) }),
        _ => condition.proposition(),
    });
    let used = model.rules.iter().flat_map(|(_, rule)| rule.propositions()).chain(asked);
    used.filter(|p| varied.has_state(model, p.var))
        .map(|p| p.term)
        .chain(varied.sets.values().flatten().map(|&set| model::Term::plain(set)))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .for_each(|term| builder.set(term));
    for var in stateful() {
        match varied.sets.get(&var) {
            Some(sets) => builder.open_start(var, sets),
            None => builder.start(var),
        }
    }
    builder.rules();
    builder.goal(claim)?;
    Ok(builder.theory)
}

/// Refuses a question that Gödel logic cannot state.
pub fn check_question(model: &Model, question: &Question) -> Result<()> {
    let Some(output) = question.numbers().next() else { return Ok(()) };
    let name = crate::quote(model.vars.name(output));
    let error = Error::unsupported(format!("the number of `{name}` takes arithmetic, which Gödel logic does not have"));
    Err(error.help(format!("ask about a match instead, as in `{name} is A >= 0.5`")))
}

fn check_size(model: &Model, steps: Option<usize>, varied: &Varied) -> Result<()> {
    let len = |var: VarId| if varied.has_state(model, var) { model.universe_of(var).len() as u128 } else { 1 };
    let tables = model.vars.ids().filter(|&var| varied.has_state(model, var)).map(len).sum::<u128>();
    let sets: u128 = model.sets.ids().map(|set| model.universes[model.sets.scope(set)].len() as u128).sum();
    let (mut clauses, mut per_step) = (tables + sets, 30 * tables + 20);
    for (_, rule) in model.rules.iter() {
        clauses += rule.conclusions.len() as u128 * (14 + 10 * rule.premises().count() as u128);
        per_step += rule.conclusions.iter().map(|c| len(c.var)).sum::<u128>()
            * (14 + rule.premises().map(|p| 4 + 8 * len(p.var)).sum::<u128>());
    }
    if clauses > limits::CLAUSES as u128 {
        let error =
            Error::limit(format!("the theory has about {clauses} clauses, past the limit of {}", limits::CLAUSES));
        return Err(error.help("use fewer rules or fewer elements"));
    }
    super::ground::check_size(
        steps.map_or(0, |steps| per_step.saturating_mul(steps as u128)),
        "lower --steps, or use fewer elements or rules",
    )
}

/// max over u of min(a(u), b(u))
pub fn height_of_meet(a: &[u32], b: &[u32]) -> u32 {
    a.iter().zip(b).map(|(a, b)| *a.min(b)).max().unwrap_or(0)
}

fn constant(name: &str) -> Term {
    Term::Constant(name.into())
}

fn variable(name: &Name) -> Term {
    Term::Variable(name.clone())
}

fn later(term: Term, steps: usize) -> Term {
    if steps == 0 { term } else { Term::Apply("s".into(), steps, vec![term]) }
}

fn unary(predicate: &str, term: Term) -> Node {
    Node::atom(&predicate.into(), [term])
}

fn crisp(holds: bool) -> Node {
    Node::Constant(if holds { ONE } else { 0 })
}

struct Builder<'a> {
    model: &'a Model,
    steps: usize,
    /// Universes of one size share `uni`, as in the paper.
    one_size: bool,
    theory: Theory,
    names: HashSet<Name>,
    sets: BTreeMap<model::Term, Name>,
    /// Each variable's H, and the predicate of its reading if it starts as one.
    states: BTreeMap<VarId, (Name, Option<(Name, f64)>)>,
    /// For each variable that starts as one of its named sets: each set, with an atom that is above 0 only if it
    /// is that one. One of those atoms is 1.
    choices: BTreeMap<VarId, Vec<(SetId, Node)>>,
}

impl Builder<'_> {
    fn fresh(&mut self, mut name: String) -> Name {
        while !self.names.insert(name.as_str().into()) {
            name.push('_');
        }
        name.into()
    }

    /// `uni`, `x` or `y` for universes of this size.
    fn sized(&self, name: &str, size: usize) -> Name {
        if self.one_size { name.into() } else { format!("{name}{size}").into() }
    }

    /// A variable over the universe of `var`, and the atom that keeps it there.
    fn element(&self, name: &str, var: VarId) -> (Name, Node) {
        let size = self.model.universe_of(var).len();
        (self.sized(name, size), unary(&self.sized("uni", size), variable(&self.sized(name, size))))
    }

    /// Time takes `times` values, and an element variable the size that its name tells.
    fn axiom(&self, part: &'static str, source: &str, formula: Node, times: usize) -> Axiom {
        let size = |name: &str| name[1..].parse().unwrap_or(self.theory.constants.len() - 1);
        let ranges = formula
            .variables()
            .0
            .into_iter()
            .map(|name| (name.clone(), if &*name == "t" { times } else { size(&name) }));
        Axiom { part, source: source.into(), ranges: ranges.collect(), formula, is_clause: false }
    }

    fn fact(&mut self, part: &'static str, source: &Name, atom: Node, degree: u32) {
        let formula = atom.join(Equal, Node::Constant(degree));
        self.theory.axioms.push(Axiom { part, source: source.clone(), formula, is_clause: true, ranges: Vec::new() });
    }

    fn table(&mut self, part: &'static str, source: &str, predicate: &Name, first: Option<Term>, degrees: Vec<u32>) {
        let source = source.into();
        for (index, degree) in degrees.into_iter().enumerate() {
            let terms: Vec<Term> =
                first.iter().cloned().chain([Term::Constant(self.theory.constants[index + 1].clone())]).collect();
            self.fact(part, &source, Node::atom(predicate, terms), degree);
        }
    }

    /// T_D and S_U. Only the axioms about time have ground instances, since S_U settles `uni` by itself.
    fn domains(&mut self, sizes: &BTreeSet<usize>) {
        let elements = (0..sizes.last().copied().unwrap_or(0)).map(|index| format!("u{index}").into());
        self.theory.constants = std::iter::once("z".into()).chain(elements).collect();
        let [x, y] = ["x", "y"].map(|name| variable(&name.into()));
        let (nat, rat, s) =
            (|term| unary("nat", term), |term| unary("rat", term), |term: &Term| later(term.clone(), 1));
        let pair = |name: &str, a: Term, b: Term| Term::Apply(name.into(), 1, vec![a, b]);
        let (both, never) =
            (nat(x.clone()).join(And, nat(y.clone())), |atom: Node| (atom.join(Equal, crisp(false)), 0));
        let mut axioms = vec![
            (nat(constant("z")), 0),
            (nat(s(&x)).join(Iff, nat(x.clone())), self.steps),
            (rat(pair("frac", x.clone(), s(&y))).join(Iff, both.clone()), 0),
            (rat(pair("negfrac", s(&x), s(&y))).join(Iff, both), 0),
            never(nat(pair("frac", x.clone(), y.clone()))),
            never(nat(pair("negfrac", x.clone(), y))),
            never(rat(constant("z"))),
            never(rat(s(&x))),
            (unary("time", x.clone()).join(Iff, nat(x.clone())), self.steps + 1),
        ];
        axioms.extend(
            sizes.iter().map(|&size| (unary(&self.sized("uni", size), x.clone()).join(Implies, rat(x.clone())), 0)),
        );
        for (formula, times) in axioms {
            let ranges = vec![("x".into(), times)];
            self.theory.axioms.push(Axiom {
                part: "T_D",
                source: "numerals".into(),
                formula,
                is_clause: false,
                ranges,
            });
        }
        self.theory
            .schemas
            .push("uI stands for frac(s^I(z), s(z)), the numeral of a universe's element I, counted from 0".into());
        for &size in sizes {
            let uni = self.sized("uni", size);
            self.table("S_U", &format!("{size} elements"), &uni, None, vec![ONE; size]);
            self.theory
                .schemas
                .push(format!("S_U also has {uni}(t) = 0 for every ground term t other than u0 to u{}", size - 1));
        }
    }

    fn set(&mut self, term: model::Term) {
        let (model, universe) = (self.model, self.model.universes.name(self.model.sets.scope(term.set)));
        let hedges: Vec<_> = term.hedges.inside_out().map(|hedge| format!("{}_", hedge.name())).collect();
        let name = self.fresh(format!(
            "G_{}{}_{universe}",
            hedges.into_iter().rev().collect::<String>(),
            model.sets.name(term.set)
        ));
        let source = if term.hedges == Hedges::NONE {
            model.show_set_name(term.set)
        } else {
            format!("{} of {universe}", model.show_term(term))
        };
        self.table("S_A", &source, &name, None, model.curve(term).degrees());
        self.sets.insert(term, name);
    }

    fn start(&mut self, var: VarId) {
        let (name, start) = (self.model.vars.name(var), self.degrees(var, &self.model.start(var)));
        let (state, reading) = (
            self.fresh(format!("H_{name}")),
            start.as_ref().reading().map(|x| (self.fresh(format!("reading_{name}")), x)),
        );
        self.table(
            "S_e",
            name,
            &state,
            Some(constant("z")),
            start.set().unwrap_or_else(|| vec![0; self.model.universe_of(var).len()]),
        );
        reading.iter().for_each(|(predicate, _)| self.fact("S_e", &name.into(), unary(predicate, constant("z")), ONE));
        self.states.insert(var, (state, reading));
    }

    /// Says that `var` starts as one of `sets`, or nothing if there are none.
    fn open_start(&mut self, var: VarId, sets: &[SetId]) {
        let (model, name) = (self.model, self.model.vars.name(var));
        let state = self.fresh(format!("H_{name}"));
        self.states.insert(var, (state, None));
        for &set in sets {
            let chosen = Node::atom(&self.fresh(format!("start_{name}_{}", model.sets.name(set))), []);
            let (y, uni) = self.element("y", var);
            let start = Node::atom(&self.states[&var].0, [constant("z"), variable(&y)]);
            let is_set = start.join(Equal, unary(&self.sets[&model::Term::plain(set)], variable(&y)));
            self.theory.axioms.push(self.axiom("S_e", name, chosen.clone().join(And, uni).join(Implies, is_set), 0));
            self.choices.entry(var).or_default().push((set, chosen));
        }
        if let Some(choices) = self.choices.get(&var) {
            let some = Node::chain(Or, choices.iter().map(|choice| choice.1.clone()).collect());
            self.theory.axioms.push(self.axiom("S_e", name, some, 0));
        }
    }

    /// A premise of a weighted rule, with the weight applied. That commutes with min and max, and an input has
    /// only a few matches, so no product is needed.
    fn weighed(&self, premise: Proposition, weight: Weight) -> Node {
        let Some(choices) = self.choices.get(&premise.var) else {
            return Node::Constant(weight.apply(self.input_match(premise)));
        };
        let degrees = |term| self.model.curve(term).degrees();
        let case = |(set, chosen): &(SetId, Node)| {
            let matched = height_of_meet(&degrees(model::Term::plain(*set)), &degrees(premise.term));
            chosen.clone().join(And, Node::Constant(weight.apply(matched)))
        };
        Node::chain(Or, choices.iter().map(case).collect())
    }

    fn degrees(&self, var: VarId, value: &Value) -> Meaning<Vec<u32>> {
        self.model.value_curve(var, value).map(|curve| curve.degrees())
    }

    fn input_match(&self, Proposition { var, term }: Proposition) -> u32 {
        let curve = self.model.curve(term);
        match self.degrees(var, &self.model.start(var)) {
            Meaning::Set(start) => height_of_meet(&start, &curve.degrees()),
            Meaning::Reading(x) => curve.at_reading(x),
        }
    }

    /// match(t, X, A)
    fn matched(&self, proposition: Proposition) -> Node {
        let Some((state, reading)) = self.states.get(&proposition.var) else {
            return Node::Constant(self.input_match(proposition));
        };
        let ((x, uni), t) = (self.element("x", proposition.var), variable(&"t".into()));
        let both =
            Node::atom(state, [t.clone(), variable(&x)]).join(And, unary(&self.sets[&proposition.term], variable(&x)));
        let at_reading = reading.iter().map(|(is, x)| {
            unary(is, t.clone()).join(And, Node::Constant(self.model.curve(proposition.term).at_reading(*x)))
        });
        at_reading.fold(uni.join(And, both).bind(Quantifier::Exists, &x), |fuzzy, crisp| fuzzy.join(Or, crisp))
    }

    /// T_B
    fn rules(&mut self) {
        let (model, t) = (self.model, variable(&"t".into()));
        let (time, next) = (unary("time", t.clone()), later(t, 1));
        let mut parts: BTreeMap<VarId, Vec<Node>> = BTreeMap::new();
        for (id, rule) in model.rules.iter() {
            let is_constant =
                rule.is_weighted() && !rule.premises().any(|premise| self.states.contains_key(&premise.var));
            let strength = match is_constant {
                true => Node::Constant(rule.strength(|premise| self.input_match(premise))),
                false => rule.fold(|node| match node {
                    Folded::Is(premise) if rule.is_weighted() => self.weighed(premise, rule.weight),
                    Folded::Is(premise) => self.matched(premise),
                    Folded::And(operands) => Node::chain(And, operands),
                    Folded::Or(operands) => Node::chain(Or, operands),
                }),
            };
            for &Proposition { var, term } in &rule.conclusions {
                let (y, uni) = self.element("y", var);
                let part = Node::atom(
                    &self.fresh(format!("H_{}_{}", model.vars.name(var), model.rules.name(id))),
                    [next.clone(), variable(&y)],
                );
                let fired =
                    part.clone().join(Equal, strength.clone().join(And, unary(&self.sets[&term], variable(&y))));
                let source = format!("rule {}", model.rules.name(id));
                self.theory.axioms.push(self.axiom(
                    "T_B",
                    &source,
                    time.clone().join(And, uni).join(Implies, fired),
                    self.steps,
                ));
                parts.entry(var).or_default().push(part);
            }
        }
        for (&var, (state, reading)) in &self.states {
            let ((y, uni), source) = (self.element("y", var), format!("variable {}", model.vars.name(var)));
            let value = match model.vars[var].is_input() {
                true => Node::atom(state, [variable(&"t".into()), variable(&y)]),
                false => Node::chain(Or, parts.remove(&var).unwrap_or_default()),
            };
            let union = Node::atom(state, [next.clone(), variable(&y)]).join(Equal, value);
            let written = reading
                .iter()
                .map(|(is, _)| time.clone().join(Implies, unary(is, next.clone()).join(Equal, crisp(false))));
            for formula in std::iter::once(time.clone().join(And, uni).join(Implies, union)).chain(written) {
                self.theory.axioms.push(self.axiom("T_B", &source, formula, self.steps));
            }
        }
    }

    /// That `var` at `time` has the degrees that `other` gives for each element.
    fn everywhere(&self, var: VarId, time: &Term, other: impl FnOnce(Term) -> Node) -> Node {
        let (x, uni) = self.element("x", var);
        uni.join(
            Implies,
            Node::atom(&self.states[&var].0, [time.clone(), variable(&x)]).join(Equal, other(variable(&x))),
        )
        .bind(Quantifier::All, &x)
    }

    fn equal_states(&self, a: &Term, b: &Term) -> Node {
        let parts = self.states.iter().flat_map(|(&var, (state, reading))| {
            let readings = reading.iter().map(|(is, _)| unary(is, a.clone()).join(Equal, unary(is, b.clone())));
            std::iter::once(self.everywhere(var, a, |x| Node::atom(state, [b.clone(), x]))).chain(readings)
        });
        Node::chain(And, parts.collect())
    }

    fn condition(&mut self, condition: &Condition, t: &Term) -> Node {
        let not = |left: Node, connective: Connective, right: Node| Node::Not(left.join(connective, right).into());
        let (var, value) = match condition {
            Condition::AtLeast(p, bound) => return not(self.matched(*p), Less, Node::Constant(*bound)),
            Condition::AtMost(p, bound) => return not(Node::Constant(*bound), Less, self.matched(*p)),
            Condition::Number(..) => unreachable!("a question about a number has been refused"),
            Condition::Equals(var, value) => (*var, value),
        };
        match (self.degrees(var, value), self.states.get(&var).map(|state| state.1.clone())) {
            (wanted, None) => crisp(wanted == self.degrees(var, &self.model.start(var))),
            (Meaning::Reading(x), Some(reading)) => {
                reading.filter(|reading| reading.1 == x).map_or(crisp(false), |(is, _)| unary(&is, t.clone()))
            }
            (Meaning::Set(degrees), Some(reading)) => {
                let set = value.set().map(|set| self.sets[&model::Term::plain(set)].clone()).unwrap_or_else(|| {
                    let name = self.fresh("G_wanted".into());
                    self.table("S_A", "the question", &name, None, degrees);
                    name
                });
                let fuzzy = self.everywhere(var, t, |x| unary(&set, x));
                reading
                    .into_iter()
                    .fold(fuzzy, |fuzzy, (is, _)| fuzzy.join(And, Node::Not(unary(&is, t.clone()).into())))
            }
        }
    }

    fn goal(&mut self, claim: Claim<'_>) -> Result<()> {
        let (t, mut distance) = (variable(&"t".into()), 0);
        let (source, formula) = match claim {
            Claim::Repeats(step) => {
                ("the loop".into(), self.equal_states(&later(constant("z"), step), &later(constant("z"), self.steps)))
            }
            Claim::Question(question) => {
                let property = if let Some(k) = question.distance() {
                    let too_long =
                        || Error::limit(format!("a cycle of {k} steps is past the limit of {}", limits::STEPS));
                    distance = k.to_usize().filter(|k| *k <= limits::STEPS).ok_or_else(too_long)?;
                    self.equal_states(&t, &later(t.clone(), distance))
                } else {
                    Node::chain(
                        And,
                        question.conditions().iter().map(|condition| self.condition(condition, &t)).collect(),
                    )
                };
                let sometime = unary("time", t).join(And, property).bind(Quantifier::Exists, &"t".into());
                (
                    self.model.show_question(question),
                    if question.negated { Node::Not(sometime.into()) } else { sometime },
                )
            }
        };
        self.theory.goal = Some(self.axiom("goal", &source, formula, (self.steps + 1).saturating_sub(distance)));
        Ok(())
    }
}
