//! A model's constant tables. `rows.rs` says what their rows mean, and `outputs.rs` adds those of the outputs.

use super::formulas::Formulas;
use super::outputs::{Source, Stretches};
use super::table::{Cell, Table};
use super::{rows, too_large};
use crate::limits::EXPORTED_NUMBERS;
use crate::model::{Curve, Folded, Proposition, Rule, Sampled, Term, VarId};
use crate::step::{Network, SampledTerm};
use crate::{Model, Result, Role};

/// The codes of the connectives. A premise's comes after them.
const AND: usize = 0;
const OR: usize = 1;
const FIRST_PREMISE: usize = 2;

pub struct Tables {
    inputs: Table,
    pub readers: Table,
    /// For each premise, its match at the start.
    pub starts: Table,
    pub links: Table,
    /// A last row ends the code of the last rule.
    pub rules: Table,
    code: Table,
    pub terms: Table,
    pub outputs: Table,
    pub degrees: Table,
    pub numbers: Table,
    pub formulas: Formulas,
    /// The premises about inputs.
    pub read: Vec<Proposition>,
    pub activations: usize,
    /// The most terms of an output whose number comes from unrounded strengths.
    pub strengths: usize,
    /// The most degrees that a condition keeps at once.
    pub stack: usize,
    /// The most elements that an index has to count.
    pub elements: usize,
    /// The degrees that have been written, for outputs that share their sets.
    pub written: hashbrown::HashMap<(Term, Source), Stretches>,
}

impl Tables {
    /// `vars` are the inputs and all that the results depend on.
    pub fn new(model: &Model, vars: &[VarId]) -> Result<Self> {
        let network = Network::new(model, vars, std::iter::empty())?;
        if network.links.len() > EXPORTED_NUMBERS / 3 {
            return Err(too_large());
        }
        let mut tables = Self {
            inputs: Table::of_structs("model_inputs", &rows::INPUT),
            readers: Table::of_structs("model_readers", &rows::READER),
            starts: Table::plain("model_starts", Cell::Degree),
            links: Table::of_structs("model_links", &rows::LINK),
            rules: Table::of_structs("model_rules", &rows::RULE),
            code: Table::plain("model_code", Cell::Index),
            terms: Table::of_structs("model_terms", &rows::TERM),
            outputs: Table::of_structs("model_outputs", &rows::OUTPUT),
            degrees: Table::plain("model_degrees", Cell::Degree),
            numbers: Table::plain("model_numbers", Cell::Number),
            formulas: Formulas::default(),
            read: Vec::new(),
            activations: network.concluded.len(),
            strengths: 0,
            stack: 2,
            elements: 0,
            written: Default::default(),
        };
        let inputs = model.vars_with_role(Role::Input);
        inputs.iter().try_for_each(|&input| tables.add_input(model, &network, input))?;
        tables.add_premises(model, &network);
        let results = model.results();
        for member in &network.members {
            let first_rule = tables.rules.len();
            let shares_terms = Source::shares_terms(model, member.var);
            let mut terms = Vec::new();
            for (_, rule, term) in model.conclusions_about(member.var) {
                let activation = network.activation(Proposition { var: member.var, term }) as usize;
                let place = if shares_terms { activation - member.activations.start } else { terms.len() };
                if place == terms.len() {
                    terms.push(term);
                }
                let start = tables.add_code(&network, rule);
                tables.rules.push(
                    &[
                        ("factor", rule.weight.factor()),
                        ("exponent", model.exponent(term)),
                        ("weight", rule.weight.0.into()),
                    ],
                    &[("start", start), ("activation", activation), ("term", place)],
                );
            }
            if results.binary_search(&member.var).is_ok() {
                tables.add_output(model, &inputs, member, first_rule, &terms);
            }
        }
        tables.rules.push(&[], &[("start", tables.code.len())]);
        if tables.terms.len() > EXPORTED_NUMBERS / 4 { Err(too_large()) } else { Ok(tables) }
    }

    fn add_input(&mut self, model: &Model, network: &Network, input: VarId) -> Result<()> {
        let universe = model.universe_of(input);
        let place = self.inputs.len();
        let (least, greatest) = clamps(model, input);
        let names = if universe.is_numeric() { 0 } else { universe.len() };
        self.elements = self.elements.max(names);
        self.inputs.push(&[("least", least), ("greatest", greatest)], &[("names", names)]);
        for premise in network.members[network.member(input)].premises.clone() {
            let proposition @ Proposition { term, .. } = network.premises[premise].proposition;
            let curve = model.curve(Term::plain(term.set));
            if curve.shape().is_none() && universe.len() > EXPORTED_NUMBERS {
                return Err(too_large());
            }
            let parameters = curve.shape().map_or_else(|| listed(&curve), |shape| shape.parameters.to_vec());
            let offset = self.numbers.append(parameters.iter().copied());
            let kind = self.formulas.shape(curve.shape().map(|shape| shape.kind));
            for hedge in term.hedges.inside_out() {
                self.formulas.hedge(hedge);
            }
            self.read.push(proposition);
            self.readers.push(
                &[("top", curve.shape().map_or(1.0, |shape| shape.height)), ("hedges", term.hedges.bits().into())],
                &[
                    ("premise", premise),
                    ("input", place),
                    ("parameters", offset),
                    ("parameter_count", parameters.len()),
                    ("kind", kind.into()),
                ],
            );
        }
        if self.numbers.len() > EXPORTED_NUMBERS { Err(too_large()) } else { Ok(()) }
    }

    fn add_premises(&mut self, model: &Model, network: &Network) {
        for member in network.members.iter().filter(|member| !member.premises.is_empty()) {
            let is_input = model.vars[member.var].is_input();
            let start =
                (!is_input).then(|| model.value_curve(member.var, &model.start(member.var)).map(|c| Sampled::of(&c)));
            for place in member.premises.clone() {
                let premise = &network.premises[place];
                let SampledTerm { curve, sampled } = &network.terms[premise.term];
                let matched = start
                    .as_ref()
                    .map(|start| start.as_ref().either(|x| curve.at_reading(x), |set| set.overlap(sampled)));
                self.starts.append([matched.unwrap_or(0).into()]);
                for link in &network.links[premise.links.clone()] {
                    let counts = [("premise", place), ("activation", link.activation as usize)];
                    self.links.push(&[("overlap", link.overlap.into())], &counts);
                }
            }
        }
    }

    /// Adds a rule's condition, and returns where it starts.
    fn add_code(&mut self, network: &Network, rule: &Rule) -> usize {
        let join = |parts: Vec<Vec<usize>>, op: usize| {
            parts.into_iter().reduce(|mut left, right| {
                left.extend(right.into_iter().chain([op]));
                left
            })
        };
        let code = rule.fold(|node| match node {
            Folded::Is(premise) => vec![network.premise(premise) as usize + FIRST_PREMISE],
            Folded::And(parts) => join(parts, AND).unwrap_or_default(),
            Folded::Or(parts) => join(parts, OR).unwrap_or_default(),
        });
        let mut height = 0;
        for &op in &code {
            height = if op >= FIRST_PREMISE { height + 1 } else { height - 1 };
            self.stack = self.stack.max(height);
        }
        self.code.append(code.into_iter().map(|op| op as f64))
    }

    pub fn all(&self) -> Vec<&Table> {
        let Self { inputs, readers, starts, links, rules, code, terms, outputs, degrees, numbers, .. } = self;
        vec![inputs, readers, starts, links, rules, code, terms, outputs, degrees, numbers]
    }
}

/// The ends that a variable's numbers are moved to.
pub fn clamps(model: &Model, var: VarId) -> (f64, f64) {
    if model.vars[var].settings.clamp { model.valid_readings(var) } else { (f64::MIN, f64::MAX) }
}

/// Pairs of a position and a degree, in rising order. An element between two of its own degree is left out.
fn listed(curve: &Curve) -> Vec<f64> {
    let (universe, last) = (&curve.universe, curve.universe.len() - 1);
    let degree = |rank: usize| curve.at(universe.ascending(rank));
    let is_corner = |&rank: &usize| {
        rank == 0 || rank == last || degree(rank - 1) != degree(rank) || degree(rank + 1) != degree(rank)
    };
    (0..=last)
        .filter(is_corner)
        .flat_map(|rank| [universe.position(universe.ascending(rank)), f64::from(degree(rank))])
        .collect()
}
