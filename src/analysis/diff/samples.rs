//! Readings at which two controllers are likely to differ, if they do.

use fastrand::Rng;
use hashbrown::HashSet;

use super::Pair;
use crate::model::{Model, Proposition, RuleId, Sampled, SetId, Term, Value, VarId};
use crate::{Element, Role};

/// The most elements of a universe that count as places of interest.
const ELEMENTS: usize = 200;

/// A variable that is an input of either model.
#[derive(Clone)]
pub struct Input {
    pub name: String,
    /// Cells that both models can read. In a universe of names, they are its elements and sets, the declared value and
    /// `empty`. In one of numbers, they are round ones, corners of sets, and what lies between.
    places: Vec<Element>,
    range: Option<(f64, f64)>,
    /// Whether it is an input of both models, with the same names for its elements.
    pub is_alike: bool,
}

impl Input {
    pub fn all(models: Pair<&Model>) -> Vec<Self> {
        let input = |name: &str| {
            let vars = models.each().filter_map(|model| Some((model, model.vars.find(name)?)));
            let vars: Vec<_> = vars.filter(|(model, var)| model.vars[*var].role == Role::Input).collect();
            let numeric = vars.iter().filter(|(model, var)| model.universe_of(*var).is_numeric()).count();
            match numeric {
                _ if vars.is_empty() => None,
                0 => Some(Self::of_names(name, &vars)),
                all if all == vars.len() => Some(Self::of_numbers(name, &vars)),
                _ => Some(Self { name: name.into(), places: Vec::new(), range: None, is_alike: false }),
            }
        };
        models.names().filter_map(input).collect()
    }

    fn of_names(name: &str, vars: &[(&Model, VarId)]) -> Self {
        let is_readable = |cell: &str| vars.iter().all(|(model, var)| model.read_cell(*var, cell).is_ok());
        let (mut places, mut seen) = (Vec::new(), HashSet::new());
        let mut is_alike = vars.len() == 2;
        for &(model, var) in vars {
            let universe = model.universe_of(var);
            let elements = || (0..universe.len()).map(|index| universe.element(index));
            for (other, var) in vars {
                is_alike &= elements().all(|element| other.universe_of(*var).index_of(&element).is_some());
            }
            let sets = model.fuzzy_sets_in(model.vars[var].universe).map(Value::Set);
            // A row that leaves an input out gives it its declared value.
            let unnamed = [model.vars[var].start.clone(), Value::Empty];
            for value in elements().map(Value::Crisp).chain(sets).chain(unnamed) {
                let cell = model.cell_of(var, &value).to_string();
                if is_readable(&cell) && seen.insert(cell.clone()) {
                    places.push(Element::Name(cell.into()));
                }
            }
        }
        Self { name: name.into(), places, range: None, is_alike }
    }

    fn of_numbers(name: &str, vars: &[(&Model, VarId)]) -> Self {
        let (mut low, mut high, mut places) = (f64::MAX, f64::MIN, Vec::new());
        for &(model, var) in vars {
            let (universe, bounds) = (model.universe_of(var), model.universe_of(var).bounds());
            (low, high) = (low.min(bounds.0), high.max(bounds.1));
            places.extend(
                (0..universe.len()).step_by(universe.len().div_ceil(ELEMENTS)).map(|index| universe.position(index)),
            );
            for set in model.fuzzy_sets_in(model.vars[var].universe) {
                places.extend(model.curve(Term::plain(set)).shape().into_iter().flat_map(|shape| shape.landmarks()));
            }
        }
        // Readings beyond the range count where the models take them differently, or as in range.
        let ranges: Vec<String> = vars.iter().map(|(model, var)| model.vars[*var].settings.of_range()).collect();
        if ranges.iter().any(|range| *range != ranges[0] || range.contains("unbounded")) {
            (low, high) = (low - (high - low) / 4.0, high + (high - low) / 4.0);
        }
        places.retain(|x| (low..=high).contains(x));
        places.extend([low, high]);
        places.sort_unstable_by(f64::total_cmp);
        places.dedup();
        places.extend(places.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect::<Vec<_>>());
        // Twelve digits drop what binary fractions add to a round number.
        let round = |x: f64| Element::Number(format!("{x:.11e}").parse().unwrap_or(x));
        let places = places.into_iter().map(round).chain(unread_sets(vars)).collect();
        Self { name: name.into(), places, range: Some((low, high)), is_alike: false }
    }

    pub fn is_numeric(&self) -> bool {
        self.range.is_some()
    }

    /// Whether both models can take some reading for it.
    pub fn is_shared(&self) -> bool {
        !self.places.is_empty()
    }

    fn any(&self, rng: &mut Rng) -> Element {
        match self.range.filter(|_| rng.u8(..4) == 0) {
            Some((low, high)) => Element::Number(low + (high - low) * f64::from(rng.u32(..=10_000)) / 10_000.0),
            None => self.places[rng.usize(..self.places.len())].clone(),
        }
    }

    /// A reading that meets a premise of `model`, if a few tries find one.
    fn within(&self, model: &Model, premise: Proposition, rng: &mut Rng) -> Option<Element> {
        let curve = model.curve(premise.term);
        let meets = |value: Value| {
            let own = model.value_curve(premise.var, &value).set();
            own.is_some_and(|own| Sampled::of(&own).members().any(|(index, _)| curve.at(index) > 0))
        };
        let matches = |reading: &Element| match reading {
            Element::Number(x) => curve.universe.is_numeric() && curve.at_reading(*x) > 0,
            Element::Name(cell) => model.read_cell(premise.var, cell).is_ok_and(meets),
        };
        (0..self.places.len().min(1000) * 2).map(|_| self.any(rng)).find(matches)
    }
}

/// The cells for the sets that differ, and that nothing names. Only a reading of their name can show that.
fn unread_sets(vars: &[(&Model, VarId)]) -> Vec<Element> {
    let &[(old, old_var), (new, new_var)] = vars else { return Vec::new() };
    let cell = |set: SetId| {
        let namesake = new.sets.find_in(new.vars[new_var].universe, old.sets.name(set))?;
        let differs = old.sets[set] != new.sets[namesake] && new.check_fuzzy(namesake).is_ok();
        (differs && !old.is_named(set)).then(|| old.cell_of(old_var, &Value::Set(set)))
    };
    old.fuzzy_sets_in(old.vars[old_var].universe).filter_map(cell).collect()
}

pub struct Samples<'a> {
    inputs: &'a [Input],
    /// The rules that differ.
    rules: Vec<(&'a Model, RuleId)>,
    rng: Rng,
}

impl<'a> Samples<'a> {
    pub fn new(inputs: &'a [Input], models: Pair<&'a Model>, rules: &Pair<Vec<RuleId>>) -> Self {
        let rules = models.with(rules.as_ref(), |model, rules| rules.iter().map(move |&rule| (model, rule)));
        Self { inputs, rules: rules.each().flatten().collect(), rng: Rng::with_seed(0) }
    }

    /// The number of different rows, if all inputs have names for their elements.
    pub fn count(inputs: &[Input]) -> Option<usize> {
        if inputs.iter().any(Input::is_numeric) {
            return None;
        }
        inputs.iter().try_fold(1usize, |rows, input| rows.checked_mul(input.places.len()))
    }

    /// The row of this number among all.
    pub fn numbered(&self, mut number: usize) -> Vec<Element> {
        let place = |input: &Input| {
            let place = input.places[number % input.places.len()].clone();
            number /= input.places.len();
            place
        };
        self.inputs.iter().map(place).collect()
    }

    /// Every other row makes one of the differing rules fire, which among many inputs chance would seldom do.
    pub fn random(&mut self) -> Vec<Element> {
        let mut row: Vec<Element> = self.inputs.iter().map(|input| input.any(&mut self.rng)).collect();
        if let Some(&(model, rule)) = self.rng.choice(&self.rules).filter(|_| self.rng.bool()) {
            for premise in model.rules[rule].premises() {
                if let Some(place) = self.inputs.iter().position(|input| input.name == model.vars.name(premise.var))
                    && let Some(reading) = self.inputs[place].within(model, premise, &mut self.rng)
                {
                    row[place] = reading;
                }
            }
        }
        row
    }
}

/// Rows with a reading for each input, in the order of their declarations. Every other row makes some rule fire.
pub fn likely_rows(model: &Model, count: usize) -> Vec<Vec<Element>> {
    let models = Pair { old: model, new: model };
    let inputs = Input::all(models);
    let mut samples = Samples::new(&inputs, models, &Pair { old: model.rules.ids().collect(), new: Vec::new() });
    (0..count).map(|_| samples.random()).collect()
}
