//! Faults in a rule base, and its feedback loops.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::cells::Cells;
use super::dead::DeadRules;
use super::gaps::{EmptySteps, Gap, Gaps, Reading, vanishing_operator};
use super::pairs::{Pairs, Relation};
use crate::graph::Graph;
use crate::model::{RuleId, VarId, Weight};
use crate::{Element, Model, Options, Result, Role, Warning, quote};

/// How an undecided search ends, if no higher limit would decide it.
pub const UNSEARCHABLE: &str = "which lint cannot search for";

/// What is wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// For some readings, an output is empty at some step of the loop. In a model without outputs, so is a var that no
    /// rule reads.
    Gap,
    /// A rule fires at no step, whatever the starts of the vars, for any crisp readings or the declared ones.
    Dead,
    /// A variable is read, but empty from step 1 on.
    Unwritten,
    /// Two rules have the same premises, and conclusions that do not overlap.
    Conflict,
    /// Another rule makes this one pointless.
    Redundant,
    /// Nothing names a set or a variable.
    Unused,
    /// A rule concludes a set that is 0 at every element.
    Thin,
    /// The variables of a loop start empty and have nothing else to feed them.
    Idle,
}

impl Kind {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["gap", "dead", "unwritten", "conflict", "redundant", "unused", "thin", "idle"][self as usize]
    }

    /// Whether it is a fault, and not a warning.
    pub fn is_fault(self) -> bool {
        self <= Self::Unwritten || self == Self::Thin
    }
}

/// One thing that is wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub kind: Kind,
    /// A sentence about it.
    pub message: String,
    /// Its line in the file, unless an edit added what it is about.
    pub line: Option<usize>,
    /// The variable that it is about.
    pub variable: Option<String>,
    /// The rule that it is about, and then any other that shows it.
    pub rules: Vec<String>,
    /// For a gap, readings that fall into it.
    pub witness: Vec<(String, Element)>,
    /// The witness, written as `init` edits.
    pub edits: Vec<String>,
}

/// Variables that all depend on each other.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Feedback {
    /// Their names.
    pub variables: Vec<String>,
    /// The rules that read one of them and write one of them.
    pub rules: Vec<String>,
}

/// All that `lint` found.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Lint {
    /// Faults first.
    pub findings: Vec<Finding>,
    /// The searches that a limit stopped, or that were cancelled.
    pub undecided: Vec<String>,
    /// Whether some were left so because the search was cancelled.
    #[serde(skip)]
    pub is_cancelled: bool,
    /// The feedback loops.
    pub loops: Vec<Feedback>,
}

impl Lint {
    /// The number of findings that are faults, and not warnings.
    pub fn faults(&self) -> usize {
        self.findings.iter().filter(|finding| finding.kind.is_fault()).count()
    }
}

/// Looks for faults. [`Options::max_conflicts`] bounds each search.
///
/// ```
/// use gradus::analysis::{self, Kind};
///
/// let found = analysis::lint(&gradus::Model::load("examples/heater.rules")?, &gradus::Options::default())?;
/// assert_eq!(found.findings[0].kind, Kind::Gap);
/// # Ok::<(), gradus::Error>(())
/// ```
pub fn lint(model: &Model, options: &Options) -> Result<Lint> {
    let thin_sets = model.thin_sets();
    let mut linter =
        Linter { model, findings: Vec::new(), undecided: Vec::new(), has_thin_sets: !thin_sets.is_empty() };
    let cells = &Cells::of_inputs(model);
    options.progress.report("looking for dead rules");
    let dead = linter.dead(DeadRules::new(model, options, cells), options);
    linter.names(&dead);
    thin_sets.into_iter().for_each(|(var, warning)| linter.add_warning(Kind::Thin, var, warning));
    model.idle_loop().into_iter().for_each(|(var, warning)| linter.add_warning(Kind::Idle, var, warning));
    let results = final_results(model);
    for (&result, gap) in results.iter().zip(Gaps::new(model, options, cells).find_all(&results)?) {
        linter.gap(result, gap);
    }
    options.progress.report("comparing rules");
    linter.pairs(Pairs::new(model, options.max_conflicts.saturating_mul(200), &options.cancel), &dead);
    linter.findings.sort_by_key(|finding| (!finding.kind.is_fault(), finding.kind, finding.line));
    let is_cancelled = !linter.undecided.is_empty() && options.cancel.is_cancelled();
    Ok(Lint { findings: linter.findings, loops: loops(model), undecided: linter.undecided, is_cancelled })
}

/// The variables that must have a value for all readings: the outputs, or else the vars that rules write and none reads.
fn final_results(model: &Model) -> Vec<VarId> {
    let is_final = |var: VarId| !model.is_read(var) && !model.writers(var).is_empty();
    let mut results = model.results();
    results.retain(|&var| model.vars[var].role == Role::Output || is_final(var));
    results
}

struct Linter<'a> {
    model: &'a Model,
    findings: Vec<Finding>,
    undecided: Vec<String>,
    has_thin_sets: bool,
}

impl Linter<'_> {
    fn add(&mut self, kind: Kind, var: Option<VarId>, rules: &[RuleId], message: String) {
        let model = self.model;
        self.findings.push(Finding {
            kind,
            message,
            line: rules.first().map_or_else(|| model.vars.line(var?), |&rule| model.rules.line(rule)),
            variable: var.map(|var| model.vars.name(var).into()),
            rules: rules.iter().map(|&rule| model.rules.name(rule).into()).collect(),
            witness: Vec::new(),
            edits: Vec::new(),
        });
    }

    fn add_warning(&mut self, kind: Kind, var: VarId, warning: Warning) {
        self.add(kind, Some(var), &[], warning.message);
        self.findings.last_mut().into_iter().for_each(|finding| finding.line = warning.line);
    }

    fn dead(&mut self, mut rules: DeadRules<'_>, options: &Options) -> HashSet<RuleId> {
        let mut dead = HashSet::new();
        for (id, rule) in self.model.rules.iter() {
            let name = quote(self.model.rules.name(id));
            if options.cancel.is_cancelled() {
                self.undecided.push(format!("whether rule {name} or a later one is dead"));
                break;
            }
            match rules.is_dead(rule) {
                Some(false) => {}
                Some(true) => {
                    let cause =
                        if rule.weight == Weight::ZERO { "its weight is 0" } else { "no readings meet its premises" };
                    self.add(Kind::Dead, None, &[id], format!("rule {name} never fires: {cause}"));
                    dead.insert(id);
                }
                None => self.undecided.push(format!("whether rule {name} is dead")),
            }
        }
        dead
    }

    fn names(&mut self, dead: &HashSet<RuleId>) {
        let (model, mut empty, in_terms) = (self.model, HashMap::new(), self.model.linear_inputs());
        for (var, declared) in model.vars.iter() {
            let mut writes = |rule: RuleId| {
                let mut terms = model.concluded(rule, var);
                !dead.contains(&rule)
                    && terms.any(|term| !*empty.entry(term).or_insert_with(|| model.curve(term).height() == 0))
            };
            let name = quote(model.vars.name(var));
            if !model.is_mentioned(var) && !in_terms.contains(&var) {
                self.add(Kind::Unused, Some(var), &[], format!("no rule names the variable {name}"));
            } else if model.is_read(var) && !declared.is_input() && !model.writers(var).iter().any(&mut writes) {
                let message = format!(
                    "{name} is read, but no rule can write it, so it is empty from step 1 on; is it an `input`?"
                );
                self.add(Kind::Unwritten, Some(var), &[], message);
            }
        }
        let expected: HashSet<_> =
            model.expects.iter().flat_map(|question| question.conditions()).filter_map(|c| c.set()).collect();
        for set in model.sets.ids().filter(|set| !model.is_used(*set) && !expected.contains(set)) {
            self.add(Kind::Unused, None, &[], format!("nothing names the set {}", model.show_set_name(set)));
            self.findings.last_mut().into_iter().for_each(|finding| finding.line = model.sets.line(set));
        }
    }

    fn unsearched(&self, output: VarId) -> Option<String> {
        let operator = vanishing_operator(self.model, output)?;
        Some(format!(
            "whether `{}` leaves {} a gap, {UNSEARCHABLE}",
            operator.name(),
            quote(self.model.vars.name(output))
        ))
    }

    fn gap(&mut self, output: VarId, gap: Gap) {
        let (model, name) = (self.model, quote(self.model.vars.name(output)));
        let (readings, EmptySteps { empty, period }) = match gap {
            Gap::Found { readings, steps } => (readings, steps),
            Gap::None => return self.undecided.extend(self.unsearched(output)),
            Gap::Undecided => return self.undecided.push(format!("whether {name} has a gap")),
        };
        let values: Vec<&str> = readings.iter().map(|reading| &*reading.assignment).collect();
        let when = if values.is_empty() {
            String::new()
        } else {
            format!(" when {}", values[..values.len().min(12)].join(", "))
        };
        let steps = if empty < period { format!(" at {empty} of every {period} steps") } else { String::new() };
        let has_thin =
            self.has_thin_sets && model.conclusions_about(output).any(|(_, _, term)| model.is_in_vain(output, term));
        // A rule that concludes a thin set may well fire.
        let fault = if has_thin { format!("{name} is empty") } else { format!("no rule of {name} fires") };
        self.add(Kind::Gap, Some(output), &[], format!("{fault}{steps}{when}"));
        if let Some(finding) = self.findings.last_mut() {
            finding.edits = readings.iter().map(Reading::edit).collect();
            finding.witness =
                readings.into_iter().map(|own| (model.vars.name(own.input).into(), own.element)).collect();
        }
    }

    fn pairs(&mut self, mut pairs: Pairs<'_>, dead: &HashSet<RuleId>) {
        let (model, mut found) = (self.model, Vec::new());
        model.vars.ids().for_each(|var| pairs.among_writers(var, &mut found));
        self.undecided.extend((pairs.budget == 0).then(|| "whether more rules are redundant or in conflict".into()));
        let name = |rule: RuleId| quote(model.rules.name(rule));
        for relation in found {
            match relation {
                Relation::Redundant(rule, _) | Relation::Conflict(rule, ..) if dead.contains(&rule) => {}
                Relation::Redundant(rule, other) => {
                    let message = format!(
                        "rule {} adds nothing: rule {} concludes as much whenever it fires",
                        name(rule),
                        name(other)
                    );
                    self.add(Kind::Redundant, None, &[rule, other], message);
                }
                Relation::Conflict(rule, other, var) => {
                    let variable = quote(model.vars.name(var));
                    let message = format!(
                        "rules {} and {} have the same premises, and conclusions about {variable} that do not overlap",
                        name(other),
                        name(rule)
                    );
                    self.add(Kind::Conflict, Some(var), &[rule, other], message);
                }
            }
        }
    }
}

fn loops(model: &Model) -> Vec<Feedback> {
    // A variable's node is its id, and its edges lead to what its rules read.
    let mut reads = Graph::default();
    for var in model.vars.all_ids() {
        reads
            .push(model.writers(var).iter().flat_map(|rule| model.rules[rule].premises()).map(|premise| premise.var.0));
    }
    let component = reads.components();
    let mut members: BTreeMap<u32, (Vec<String>, Vec<RuleId>)> = BTreeMap::new();
    for var in model.vars.ids() {
        let root = component[var.0 as usize];
        let inner = model
            .writers(var)
            .iter()
            .filter(|rule| model.rules[*rule].premises().any(|p| component[p.var.0 as usize] == root))
            .filter(|rule| !model.is_constant(&model.rules[*rule]));
        let (variables, rules) = members.entry(root).or_default();
        variables.push(model.vars.name(var).into());
        rules.extend(inner);
    }
    let feedback = |(variables, mut rules): (_, Vec<RuleId>)| {
        rules.sort_unstable();
        rules.dedup();
        Feedback { variables, rules: rules.into_iter().map(|rule| model.rules.name(rule).into()).collect() }
    };
    members.into_values().filter(|(_, rules)| !rules.is_empty()).map(feedback).collect()
}
