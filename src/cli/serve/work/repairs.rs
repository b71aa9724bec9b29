//! The repairs of one failed `expect`, each with what else it does.

use serde::Serialize;

use crate::analysis::{self, Allowance, Stop};
use crate::model::{Change, Number, Statement, VarId};
use crate::syntax::Parser;
use crate::{Cancel, Derivation, Model, Options, Result, plural, report};

const LISTED: usize = 30;
/// The most outputs that are named for one repair.
const NAMED: usize = 3;

#[derive(Clone, Serialize)]
pub struct Repairs {
    repairs: Vec<Repair>,
    /// What the search has shown.
    summary: String,
}

#[derive(Clone, Serialize)]
struct Repair {
    edits: Vec<String>,
    /// The rules that it replaces, as they are now.
    before: Vec<String>,
    outcome: String,
    /// The other `expect`s that would not hold.
    failing: Vec<String>,
}

impl Repairs {
    /// `outputs` are those of a controller.
    pub fn of(model: Model, question: &str, outputs: &[VarId], options: &Options) -> Result<Self> {
        let allowance = Allowance { max_repairs: LISTED, ..Allowance::default() };
        let found = analysis::repair(&model, Some(question), &allowance, options)?;
        let count = |size| format!("{} of {}", plural(found.repairs.len(), "repair"), plural(size, "edit"));
        let summary = match (found.size, found.stop) {
            (Some(size), None) => format!("{}. There is no other, and none smaller.", count(size)),
            (Some(size), Some(Stop::MaxRepairs)) => format!("The first {}. None is smaller.", count(size)),
            (Some(size), Some(stop)) => format!("{}. That is incomplete: {}.", count(size), report::stopped(stop)),
            (None, None) => format!("No repair has up to {} of rules.", plural(allowance.max_edits, "edit")),
            (None, Some(stop)) => format!("No repair was found, but {}.", report::stopped(stop)),
        };
        if found.repairs.is_empty() {
            return Ok(Self { repairs: Vec::new(), summary });
        }
        // What a cancelled search has found is still worth describing.
        let mut trial = Trial::new(model, outputs, &options.clone().cancel(Cancel::new()))?;
        let repairs = found.repairs.into_iter().map(|repair| Repair::of(&mut trial, repair.edits));
        let mut repairs = repairs.collect::<Result<Vec<_>>>()?;
        repairs.sort_by_key(|repair| repair.failing.len());
        Ok(Self { repairs, summary })
    }
}

/// A controller's numbers, and how an edit would change them.
struct Trial<'a> {
    derivation: Derivation,
    outputs: &'a [VarId],
    numbers: Vec<Option<f64>>,
}

impl<'a> Trial<'a> {
    fn new(model: Model, outputs: &'a [VarId], options: &Options) -> Result<Self> {
        let derivation = Derivation::with_options(model, &options.clone().workers(1))?;
        let mut trial = Self { derivation, outputs, numbers: Vec::new() };
        trial.numbers = trial.numbers()?;
        Ok(trial)
    }

    /// There are none if a limit came before the result.
    fn numbers(&mut self) -> Result<Vec<Option<f64>>> {
        let Some(step) = self.derivation.result_step() else { return Ok(Vec::new()) };
        let number = |&output: &VarId| {
            let name = self.derivation.model.vars.name(output).to_owned();
            Ok(self.derivation.number(&name, step)?.map(report::rounded))
        };
        self.outputs.iter().map(number).collect()
    }

    /// The outputs whose numbers are not what they were before the derivation was edited.
    fn changed_outputs(&mut self) -> Result<Vec<String>> {
        let numbers = self.numbers()?.into_iter().enumerate();
        let changed = numbers.filter(|(place, number)| self.numbers.get(*place) != Some(number)).take(NAMED);
        let words = |(place, number): (usize, Option<f64>)| {
            let name = self.derivation.model.vars.name(self.outputs[place]);
            number.map_or_else(|| format!("{name} has no number"), |x| format!("{name} = {}", Number(x)))
        };
        Ok(changed.map(words).collect())
    }
}

impl Repair {
    fn of(trial: &mut Trial<'_>, edits: Vec<String>) -> Result<Self> {
        let mut before: Vec<_> = edits.iter().flat_map(|edit| replaced(trial.derivation.model(), edit)).collect();
        before.dedup();
        trial.derivation.edit(&edits.join("\n"))?;
        let (numbers, mut failing) = (trial.changed_outputs()?, Vec::new());
        let derivation = &mut trial.derivation;
        let is_plain = derivation.period().is_some_and(|period| period == 1) && !numbers.is_empty();
        let outcome = if is_plain { format!("Then {}.", numbers.join("; ")) } else { report::sentence(derivation) };
        for question in derivation.model().expectations() {
            failing.extend((derivation.check(&question)?.holds != Some(true)).then_some(question));
        }
        derivation.undo()?;
        Ok(Self { edits, before, outcome, failing })
    }
}

/// The statements of the rules that an edit drops or replaces.
fn replaced(model: &Model, edit: &str) -> Vec<String> {
    let rules = match Parser::new(model, edit, 1).whole(Parser::statement) {
        Ok(Statement::Rule(name, _)) => Vec::from_iter(model.rules.find(&name)),
        Ok(Statement::Changes(changes)) => changes
            .iter()
            .filter_map(|change| if let Change::Rule(id, _) = change { Some(*id) } else { None })
            .collect(),
        _ => Vec::new(),
    };
    rules.into_iter().map(|id| model.show_rule(id)).collect()
}
