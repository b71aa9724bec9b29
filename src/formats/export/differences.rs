//! Where a tool gives other numbers for an export than the model does, and by how much.

use super::controller::Controller;
use super::evaluator::{self, Evaluator, listed, show_row};
use super::terms::Terms;
use super::tools::{Imitation, Samples, Tool};
use crate::analysis::{self, Gap};
use crate::model::{Method, Number, Term, Universe, VarId};
use crate::text::{printed, rounded};
use crate::{Element, Options, Result, Warning, plural};

/// What the rows of readings may cost together, in the operations of `evaluator::cost`.
const WORK: usize = 4_000_000;
const FEWEST_ROWS: usize = 2;
const MOST_ROWS: usize = 2000;
/// The share of an output's range up to which a difference is only that of rounding.
const NEGLIGIBLE: f64 = 1e-6;
/// What bounds the search for a gap. An export only warns of one, so it does not wait long.
const CONFLICTS: u64 = 20_000;
/// The most outputs that each kind of warning is given for, and the most sets that one names.
const LISTED: usize = 10;

/// A row of readings, with the model's number and a tool's.
#[derive(Clone, Copy)]
struct Comparison<'a> {
    row: &'a [f64],
    ours: Option<f64>,
    theirs: Option<f64>,
}

impl Comparison<'_> {
    /// There is none unless both have a number.
    fn distance(self) -> Option<f64> {
        Some((self.ours? - self.theirs?).abs())
    }

    fn is_one_sided(self) -> bool {
        self.ours.is_some() != self.theirs.is_some()
    }
}

impl Controller<'_> {
    /// The warnings for the tools that run the file. A later tool gets one only where it differs from the first.
    pub fn differences(&self) -> Result<Vec<Warning>> {
        let mut warnings = self.gap_warnings();
        // Only fuzzylite weighs points otherwise than the model, since it ignores weak rules.
        let can_differ = |output: VarId| self.kind(output) == Terms::Sets || self.tools[0] == Tool::Fuzzylite;
        let mut sampled = self.outputs.iter().enumerate().filter(|(_, output)| can_differ(**output)).peekable();
        if sampled.peek().is_none() {
            return Ok(warnings);
        }
        let rows = self.rows(self.tools[0]);
        let ours = Evaluator::new(self.model, &Options::default())?.numbers(&rows)?;
        let mut told = 0;
        for (place, &output) in sampled {
            let ours: Vec<Option<f64>> = ours.iter().map(|numbers| numbers[place]).collect();
            let messages = self.sampling_messages(output, &rows, &ours);
            told += usize::from(!messages.is_empty());
            warnings.extend(messages.into_iter().map(|message| Warning::new(self.model.vars.line(output), message)));
            if told == LISTED {
                warnings.push(Warning::new(None, "any further outputs were not compared"));
                break;
            }
        }
        Ok(warnings)
    }

    /// Readings in range, at and between the sets' corners.
    fn rows(&self, tool: Tool) -> Vec<Vec<f64>> {
        let samples: usize = self.outputs.iter().map(|&output| tool.samples(self, output).count).sum();
        let cost = evaluator::cost(self.model) + samples + self.rules.len() * self.outputs.len();
        let number = |(&input, reading): (&VarId, Element)| {
            let (low, high) = self.model.universe_of(input).bounds();
            if let Element::Number(x) = reading { printed(x).clamp(low, high) } else { low }
        };
        let rows = analysis::likely_rows(self.model, (WORK / cost).clamp(FEWEST_ROWS, MOST_ROWS));
        rows.into_iter().map(|row| self.inputs.iter().zip(row).map(number).collect()).collect()
    }

    fn sampling_messages(&self, output: VarId, rows: &[Vec<f64>], ours: &[Option<f64>]) -> Vec<String> {
        let (Number(low), Number(high)) = self.range(output);
        let differ = |own: Comparison<'_>| own.is_one_sided() || own.distance() > Some(NEGLIGIBLE * (high - low));
        let mut messages = Vec::new();
        let mut of_first: Option<Vec<Option<f64>>> = None;
        for &tool in &self.tools {
            let imitation = Imitation::new(self, tool, output);
            let theirs: Vec<Option<f64>> = rows.iter().map(|row| imitation.number(row)).collect();
            let is_apart = |(&first, &later): (&Option<f64>, &Option<f64>)| {
                differ(Comparison { row: &[], ours: first, theirs: later })
            };
            let is_new = |first: &Vec<Option<f64>>| first.iter().zip(&theirs).any(is_apart);
            if !of_first.as_ref().is_none_or(is_new) {
                continue;
            }
            if of_first.is_none() {
                messages.extend(self.missed_sets(tool, output, &imitation));
            }
            // Where the fuzzy set is empty for both, it is a gap, which has a warning of its own.
            let is_gap = |own: &Comparison<'_>| own.theirs.is_none() && own.ours == self.default(output);
            let comparisons =
                rows.iter().zip(ours).zip(&theirs).map(|((row, &ours), &theirs)| Comparison { row, ours, theirs });
            let mut comparisons: Vec<Comparison<'_>> = comparisons.filter(|own| !is_gap(own)).collect();
            for comparison in &mut comparisons {
                comparison.theirs = comparison.theirs.or(self.fallback(tool, output));
            }
            if !self.has_samples_of(tool, output) || comparisons.iter().copied().any(differ) {
                let cause = self.cause(tool, output);
                messages.push(format!(
                    "{cause}; in {} of readings, {}",
                    plural(rows.len(), "row"),
                    self.measured(&comparisons)
                ));
            }
            of_first = of_first.or(Some(theirs));
        }
        messages
    }

    fn has_samples_of(&self, tool: Tool, output: VarId) -> bool {
        if self.kind(output) == Terms::Points {
            return true;
        }
        let Samples { spacing, count } = tool.samples(self, output);
        let universe = self.model.universe_of(output);
        let (low, high) = universe.bounds();
        let theirs = Universe::range(low, high, spacing, count as f64);
        theirs.is_ok_and(|theirs| theirs.has_elements_of(universe)) && !self.settings(output).interpolated
    }

    fn cause(&self, tool: Tool, output: VarId) -> String {
        let name = self.own_name(output);
        let settings = self.settings(output);
        let cause = if !self.has_samples_of(tool, output) {
            let Samples { spacing, count } = tool.samples(self, output);
            let (low, high) = self.range(output);
            let summed = if settings.interpolated { " without `interpolated`" } else { "" };
            format!("samples `{name}` differently, as `{low}..{high} {} {count}`{summed} does", spacing.word())
        } else if tool == Tool::Fuzzylite && (settings.method == Method::Centroid || settings.method.is_weighted()) {
            format!(
                "ignores rules weaker than a millionth and takes a vertical step by its left side, which changes `{name}`"
            )
        } else if tool == Tool::Octave && settings.method == Method::Centroid {
            format!("counts the first and the last element of `{name}` half")
        } else if tool == Tool::Pyfuzzylite && (settings.method == Method::Centroid || settings.method.is_weighted()) {
            format!("rounds no degree and takes a vertical step by its right side, which changes `{name}`")
        } else {
            format!("calculates the `{}` of `{name}` in its own way", settings.method.name())
        };
        format!("{} {cause}", tool.name())
    }

    /// The greatest difference, and a row where only one has a number.
    fn measured(&self, comparisons: &[Comparison<'_>]) -> String {
        let shown = |number: Option<f64>| number.map_or("none".into(), |x| Number(rounded(x)).to_string());
        let example = |own: &Comparison<'_>| {
            format!("it gives {} for {} at {}", shown(own.theirs), shown(own.ours), show_row(self.model, own.row))
        };
        let distance = |own: &Comparison<'_>| own.distance().unwrap_or(0.0);
        let greatest =
            comparisons.iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|own| distance(own) > 0.0);
        let mut words = match greatest {
            Some(own) if shown(own.ours) == shown(own.theirs) => {
                format!("its numbers differ by up to {}", shown(own.distance()))
            }
            Some(own) => format!("its numbers differ by up to {}: {}", shown(own.distance()), example(own)),
            None => "its numbers differ by up to 0".into(),
        };
        words.extend(comparisons.iter().find(|own| own.is_one_sided()).map(|own| format!("; {}", example(own))));
        words
    }

    /// Names the concluded sets that count in the model, and that have no degree at any of the tool's samples.
    fn missed_sets(&self, tool: Tool, output: VarId, imitation: &Imitation<'_>) -> Option<String> {
        let model = self.model;
        let concluded: std::collections::BTreeSet<Term> =
            model.conclusions_about(output).map(|(.., term)| term).collect();
        let missed = concluded.into_iter().filter(|&term| imitation.misses(term) && !model.is_in_vain(output, term));
        let names: Vec<String> = missed.map(|term| format!("`{}`", model.show_term(term))).collect();
        let more = if names.len() > LISTED { ", and more" } else { "" };
        (!names.is_empty()).then(|| {
            format!(
                "these sets of `{}` fall between {}'s samples, so the rules that conclude them do nothing there: {}{more}",
                self.own_name(output),
                tool.name(),
                names[..names.len().min(LISTED)].join(", ")
            )
        })
    }

    /// What a tool gives where no rule fires, if that is a number that earlier rows have no part in.
    pub fn fallback(&self, tool: Tool, output: VarId) -> Option<f64> {
        let (Number(low), Number(high)) = self.range(output);
        match (tool, self.settings(output).method) {
            (Tool::Matlab, _) | (Tool::Octave, Method::MeanOfMaxima) => Some(low.midpoint(high)),
            (Tool::Octave, Method::SmallestOfMaxima) => Some(low),
            (Tool::Octave, Method::LargestOfMaxima) => Some(high),
            (Tool::Octave, _) => None,
            (Tool::Fuzzylite | Tool::Pyfuzzylite | Tool::JFuzzyLogic, _) => self.default(output),
        }
    }

    /// What a tool does where no rule fires, unless the model does the same.
    fn in_gap(&self, tool: Tool, output: VarId) -> Option<String> {
        let default = self.default(output);
        let words = match self.fallback(tool, output) {
            None if tool == Tool::JFuzzyLogic && !self.settings(output).hold => "repeats its last one".into(),
            None if tool == Tool::Octave && self.kind(output) == Terms::Points => "stops with an error".into(),
            fallback if fallback == default => return None,
            Some(fallback) => format!("gives {}", Number(fallback)),
            None => "has no default".into(),
        };
        Some(format!("{} {words}", tool.name()))
    }

    fn gap_warnings(&self) -> Vec<Warning> {
        let in_gap =
            |output: VarId| self.tools.iter().filter_map(|&tool| self.in_gap(tool, output)).collect::<Vec<_>>();
        let outputs: Vec<VarId> = self.outputs.iter().copied().filter(|&output| !in_gap(output).is_empty()).collect();
        if outputs.is_empty() {
            return Vec::new();
        }
        let options = Options { max_conflicts: CONFLICTS, ..Options::default() };
        let warning = |(&output, gap): (&VarId, Gap)| {
            let place = match gap {
                Gap::Found { readings, .. } => {
                    format!(", as at {}", listed(readings.into_iter().map(|own| own.assignment)))
                }
                Gap::Undecided => String::new(),
                Gap::None => return None,
            };
            let ours =
                self.default(output).map_or("has no number".into(), |default| format!("gives {}", Number(default)));
            let name = self.own_name(output);
            let message = format!(
                "where no rule of `{name}` fires{place}, the model {ours}, but {}",
                in_gap(output).join(" and ")
            );
            Some(Warning::new(self.model.vars.line(output), message))
        };
        // The file is right whether or not the search succeeds.
        let undecided = |_| outputs.iter().map(|_| Gap::Undecided).collect();
        let gaps = analysis::find_gaps(self.model, &outputs, &options).unwrap_or_else(undecided);
        outputs.iter().zip(gaps).filter_map(warning).take(LISTED).collect()
    }
}
