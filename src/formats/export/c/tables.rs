//! A model's constant tables. `types.c` says what their rows mean.

use std::collections::{BTreeSet, HashMap};

use super::{shapes, too_large};
use crate::limits::EXPORTED_NUMBERS;
use crate::model::{Curve, Element, Folded, Grid, Kind, Method, Proposition, Rule, Sampled, Term, Universe, VarId};
use crate::step::{Network, SampledTerm};
use crate::{Model, Result};

/// The codes of the connectives. A premise's comes after them.
const AND: usize = 0;
const OR: usize = 1;
const FIRST_PREMISE: usize = 2;
/// The place of `MODEL_INTERPOLATED` among the sources of an output's number.
const INTERPOLATED: usize = 3;

/// How many fields of each size a row has.
#[derive(Clone, Copy, Default)]
struct Fields {
    doubles: usize,
    degrees: usize,
    indexes: usize,
    bytes: usize,
}

impl Fields {
    const fn of(doubles: usize, degrees: usize, indexes: usize) -> Self {
        Self { doubles, degrees, indexes, bytes: 0 }
    }

    /// The fields are declared from the widest down, so only the end is padded.
    fn size(self, index: usize) -> usize {
        let widest = if self.doubles > 0 {
            8
        } else if self.degrees > 0 {
            4
        } else {
            index
        };
        (8 * self.doubles + 4 * self.degrees + index * self.indexes + self.bytes).next_multiple_of(widest)
    }
}

struct Table {
    row_type: &'static str,
    name: &'static str,
    fields: Fields,
    rows: Vec<String>,
}

impl Table {
    fn new(row_type: &'static str, name: &'static str, fields: Fields) -> Self {
        Self { row_type, name, fields, rows: Vec::new() }
    }

    fn text(&self) -> String {
        let per_line = (100 / (self.rows.iter().map(String::len).max().unwrap_or(0) + 2)).max(1);
        let lines: String = self.rows.chunks(per_line).map(|rows| format!("    {},\n", rows.join(", "))).collect();
        format!("\nstatic const {} model_{}[] = {{\n{lines}}};\n", self.row_type, self.name)
    }
}

fn double(x: f64) -> String {
    // Where a double has only 4 bytes, as on some boards, the greatest of 8 bytes would not compile.
    match x {
        f64::MAX => "HUGE_VAL".into(),
        f64::MIN => "-HUGE_VAL".into(),
        _ => format!("{x:?}"),
    }
}

/// Adds the entries from the first that is not 0 to the last, and returns their `model_stretch`.
fn stretch<T: Copy + Default + PartialEq>(table: &mut Table, entries: &[T], show: fn(T) -> String) -> String {
    let end = entries.iter().rposition(|entry| *entry != T::default()).map_or(0, |last| last + 1);
    let (first, offset) = (entries.iter().position(|entry| *entry != T::default()).unwrap_or(0), table.rows.len());
    table.rows.extend(entries[first..end].iter().copied().map(show));
    format!("{{{first}, {}, {offset}}}", end - first)
}

pub struct Tables {
    inputs: Table,
    readers: Table,
    starts: Table,
    links: Table,
    rules: Table,
    code: Table,
    terms: Table,
    outputs: Table,
    degrees: Table,
    numbers: Table,
    /// The shapes that inputs are matched with. `None` is a list.
    pub kinds: BTreeSet<Option<Kind>>,
    /// Whether some output's number comes from unrounded strengths.
    pub calculates: bool,
    activations: usize,
    /// The most rules of such an output.
    strengths: usize,
    stack: usize,
    /// The greatest number that an index has to hold, if that is not a table's length.
    widest: usize,
    /// The stretches that have been written, for outputs that share their sets.
    written: HashMap<(Term, bool), String>,
}

impl Tables {
    pub fn new(model: &Model, vars: &[VarId], inputs: &[VarId], results: &[VarId]) -> Result<Self> {
        let network = Network::new(model, vars, std::iter::empty())?;
        let mut tables = Self {
            inputs: Table::new("model_input", "inputs", Fields::of(2, 0, 1)),
            readers: Table::new("model_reader", "readers", Fields::of(1, 1, 5)),
            starts: Table::new("model_degree", "starts", Fields::of(0, 1, 0)),
            links: Table::new("model_link", "links", Fields::of(0, 1, 2)),
            rules: Table::new("model_rule", "rules", Fields::of(0, 1, 2)),
            code: Table::new("model_index", "code", Fields::of(0, 0, 1)),
            terms: Table::new("model_term", "terms", Fields::of(0, 0, 6)),
            outputs: Table::new("model_output", "outputs", Fields { bytes: 8, ..Fields::of(6, 0, 7) }),
            degrees: Table::new("model_degree", "degrees", Fields::of(0, 1, 0)),
            numbers: Table::new("double", "numbers", Fields::of(1, 0, 0)),
            kinds: BTreeSet::new(),
            calculates: results.iter().any(|&var| model.vars[var].settings.is_unrounded()),
            activations: network.concluded.len(),
            strengths: 0,
            stack: 2,
            widest: network.premises.len() + FIRST_PREMISE,
            written: HashMap::new(),
        };
        if network.links.len() > EXPORTED_NUMBERS / 3 {
            return Err(too_large());
        }
        inputs.iter().try_for_each(|&input| tables.add_input(model, &network, input))?;
        tables.add_premises(model, &network);
        for member in &network.members {
            let first_rule = tables.rules.rows.len();
            for (_, rule, term) in model.conclusions_about(member.var) {
                tables.add_rule(&network, rule, Proposition { var: member.var, term });
            }
            if results.binary_search(&member.var).is_ok() {
                tables.add_output(model, &network, inputs, member.var, first_rule);
            }
        }
        tables.close();
        Ok(tables)
    }

    fn add_input(&mut self, model: &Model, network: &Network, input: VarId) -> Result<()> {
        let (universe, place) = (model.universe_of(input), self.inputs.rows.len());
        let (low, high) = clamps(model, input);
        let elements = if universe.is_numeric() { 0 } else { universe.len() };
        self.widest = self.widest.max(elements);
        self.inputs.rows.push(format!("{{{}, {}, {elements}}}", double(low), double(high)));
        for premise in network.members[network.member(input)].premises.clone() {
            let Proposition { term, .. } = network.premises[premise].proposition;
            let curve = model.curve(Term::plain(term.set));
            if curve.shape().is_none() && universe.len() > EXPORTED_NUMBERS {
                return Err(too_large());
            }
            let (kind, offset) = (curve.shape().map(|shape| shape.kind), self.numbers.rows.len());
            let parameters = curve.shape().map_or_else(|| listed(&curve), |shape| shape.parameters.to_vec());
            self.numbers.rows.extend(parameters.iter().copied().map(double));
            self.kinds.insert(kind);
            let (height, code) = curve.shape().map_or((1.0, shapes::LIST), |shape| (shape.height, shape.kind as usize));
            let (height, hedges, count) = (double(height), term.hedges.bits(), parameters.len());
            self.readers.rows.push(format!("{{{height}, {hedges}, {premise}, {place}, {code}, {offset}, {count}}}"));
        }
        if self.numbers.rows.len() > EXPORTED_NUMBERS { Err(too_large()) } else { Ok(()) }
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
                self.starts.rows.push(matched.unwrap_or(0).to_string());
                let links = network.links[premise.links.clone()].iter();
                self.links.rows.extend(links.map(|link| format!("{{{}, {place}, {}}}", link.overlap, link.activation)));
            }
        }
    }

    fn add_rule(&mut self, network: &Network, rule: &Rule, conclusion: Proposition) {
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
        self.rules.rows.push(format!(
            "{{{}, {}, {}}}",
            rule.weight.0,
            self.code.rows.len(),
            network.activation(conclusion)
        ));
        self.code.rows.extend(code.iter().map(usize::to_string));
    }

    fn add_output(&mut self, model: &Model, network: &Network, inputs: &[VarId], var: VarId, first_rule: usize) {
        let (settings, universe) = (model.vars[var].settings, model.universe_of(var));
        let (activations, first_term) =
            (network.members[network.member(var)].activations.clone(), self.terms.rows.len());
        let mut seen = BTreeSet::new();
        for (_, _, term) in model.conclusions_about(var).filter(|(.., term)| seen.insert(*term)) {
            let [rounded, unrounded] = [(false, !settings.is_calculated()), (true, settings.is_unrounded())].map(
                |(is_unrounded, is_needed)| {
                    if is_needed { self.add_term(model, inputs, term, is_unrounded) } else { "{0, 0, 0}".into() }
                },
            );
            self.terms.rows.push(format!("{{{rounded}, {unrounded}}}"));
        }
        let positions = self.numbers.rows.len();
        let Grid { base, stride, divisor } = match **universe {
            Universe::Range { grid, .. } => grid,
            _ if !universe.is_numeric() => Grid { base: 0.0, stride: 1.0, divisor: 1.0 },
            _ => {
                self.numbers
                    .rows
                    .extend((0..universe.len()).map(|rank| double(universe.position(universe.ascending(rank)))));
                Grid { base: 0.0, stride: 0.0, divisor: 0.0 }
            }
        };
        let fallback = if let Some(Element::Number(x)) = model.fallback(var) { Some(x) } else { None };
        let ((low, high), end_rule) = (clamps(model, var), self.rules.rows.len());
        let elements = if first_rule == end_rule || settings.method.is_weighted() { 0 } else { universe.len() };
        self.widest = self.widest.max(elements);
        self.strengths = self.strengths.max(if settings.is_unrounded() { end_rule - first_rule } else { 0 });
        let doubles = [base, stride, divisor, fallback.unwrap_or(0.0), low, high].map(double).join(", ");
        let method = if universe.is_numeric() { settings.method } else { Method::SmallestOfMaxima };
        let counts = [elements, positions, first_rule, end_rule, activations.start, activations.end, first_term];
        let choices = [
            method as usize,
            match settings.interpolated {
                true => INTERPOLATED,
                false => usize::from(settings.is_unrounded()) + usize::from(settings.is_calculated()),
            },
            settings.operators.and as usize,
            settings.operators.or as usize,
            settings.operators.implication as usize,
            settings.aggregation() as usize,
            fallback.is_some().into(),
            settings.hold.into(),
        ];
        let whole: Vec<String> = counts.iter().chain(&choices).map(usize::to_string).collect();
        self.outputs.rows.push(format!("{{{doubles}, {}}}", whole.join(", ")));
    }

    /// Returns the term's `model_stretch`. Its elements are in rising order.
    fn add_term(&mut self, model: &Model, inputs: &[VarId], term: Term, is_unrounded: bool) -> String {
        let Self { written, degrees, numbers, .. } = self;
        let stretch = written.entry((term, is_unrounded)).or_insert_with(|| {
            let curve = model.curve(term);
            let ascending = (0..curve.universe.len()).map(|rank| curve.universe.ascending(rank));
            if let Some(linear) = model.linear(term.set) {
                let (offset, place) = (numbers.rows.len(), |input| inputs.partition_point(|other| *other < input));
                let pairs = model.inputs_of(linear).flat_map(|(input, factor)| [place(input) as f64, factor]);
                numbers.rows.extend(std::iter::once(linear.constant).chain(pairs).map(double));
                format!("{{0, {}, {offset}}}", linear.coefficients.len())
            } else if is_unrounded {
                stretch(
                    numbers,
                    &ascending.map(|u| curve.unrounded(curve.universe.position(u))).collect::<Vec<_>>(),
                    double,
                )
            } else {
                stretch(degrees, &ascending.map(|u| curve.at(u)).collect::<Vec<_>>(), |degree| degree.to_string())
            }
        });
        stretch.clone()
    }

    /// Gives each table that may be empty a last row, since C has no empty arrays. That of the rules ends the code.
    fn close(&mut self) {
        self.inputs.rows.push("{0, 0, 0}".into());
        self.readers.rows.push("{0, 0, 0, 0, 0, 0, 0}".into());
        self.links.rows.push("{0, 0, 0}".into());
        self.rules.rows.push(format!("{{0, {}, 0}}", self.code.rows.len()));
        self.terms.rows.push("{{0, 0, 0}, {0, 0, 0}}".into());
        for table in [&mut self.starts, &mut self.code, &mut self.degrees, &mut self.numbers] {
            table.rows.push("0".into());
        }
    }

    fn all(&self) -> [&Table; 10] {
        let Self { inputs, readers, starts, links, rules, code, terms, outputs, degrees, numbers, .. } = self;
        [inputs, readers, starts, links, rules, code, terms, outputs, degrees, numbers]
    }

    fn index_bytes(&self) -> usize {
        let widest = self.all().iter().map(|table| table.rows.len()).fold(self.widest, usize::max);
        if widest <= usize::from(u16::MAX) { 2 } else { 4 }
    }

    fn unrounded(&self) -> usize {
        if self.calculates { self.starts.rows.len() - 1 } else { 0 }
    }

    pub fn bytes(&self) -> usize {
        self.all().iter().map(|table| table.rows.len() * table.fields.size(self.index_bytes())).sum()
    }

    pub fn state_bytes(&self) -> usize {
        let doubles = self.outputs.rows.len() + self.unrounded() + self.strengths + 2;
        Fields::of(doubles, self.starts.rows.len() + self.activations + 1, 0).size(0)
    }

    pub fn stack_bytes(&self) -> usize {
        self.stack * if self.calculates { 12 } else { 4 }
    }

    /// The first lines of the code.
    pub fn sizes(&self) -> String {
        let before_last = |table: &Table| table.rows.len() - 1;
        let sizes = [
            ("INPUTS", before_last(&self.inputs)),
            ("OUTPUTS", self.outputs.rows.len()),
            ("RULES", before_last(&self.rules)),
            ("PREMISES", before_last(&self.starts)),
            ("READERS", before_last(&self.readers)),
            ("ACTIVATIONS", self.activations),
            ("LINKS", before_last(&self.links)),
            ("UNROUNDED", self.unrounded()),
            ("STRENGTHS", self.strengths),
            ("STACK", self.stack),
        ];
        let lines: String = sizes.iter().map(|(name, size)| format!("#define MODEL_{name} {size}\n")).collect();
        let index = if self.index_bytes() == 2 { "unsigned short" } else { "model_degree" };
        format!("\n#include <math.h>\n\n{lines}#define MODEL_INDEX {index}\n")
    }

    pub fn text(&self) -> String {
        self.all().map(Table::text).concat()
    }
}

/// The ends that a variable's numbers are moved to.
fn clamps(model: &Model, var: VarId) -> (f64, f64) {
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
