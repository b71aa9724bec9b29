//! A rule base as plain data, and the edits that keep it valid.

pub mod build;
mod calculated;
mod defuzzify;
mod degree;
mod doubts;
mod edit;
mod few;
mod hedge;
mod inputs;
mod landmarks;
mod linear;
pub(crate) mod matlab;
mod membership;
mod midpoints;
mod natural;
mod operators;
mod part;
mod question;
mod rule;
mod sampled;
mod set_uses;
mod shape;
mod starts;
mod table;
mod tolerance;
mod universe;
mod validity;
mod variable;
mod view;
mod weight;
mod writers;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use degree::Degree;
pub(crate) use degree::{ONE, round_one, times};
pub(crate) use edit::{Change, Statement};
pub(crate) use hedge::{Hedge, Hedges};
pub(crate) use linear::Linear;
pub(crate) use membership::{Curve, Membership};
pub use natural::Natural;
pub(crate) use operators::{Operators, SNorm, TNorm};
pub(crate) use question::{Bound, Condition, Property, Question};
pub(crate) use rule::{Folded, Node, Proposition, Rule, Term};
pub(crate) use sampled::Sampled;
use set_uses::SetUses;
pub(crate) use shape::{Kind, Shape};
pub use starts::Starts;
pub(crate) use table::Table;
pub(crate) use tolerance::Tolerance;
pub use universe::Element;
pub(crate) use universe::{Grid, Number, Spacing, Universe, compare};
pub use variable::Role;
pub(crate) use variable::{Declaration, Meaning, Method, Settings, Value};
pub use view::{FuzzySet, RuleRef, Variable};
pub(crate) use weight::Weight;
use writers::Writers;

use crate::id::IdVec;
use crate::limits::MAGNITUDE;
use crate::{Error, Result, Warning};

crate::id::ids! {
    /// A universe's place in its model.
    UniverseId;
    /// A set's place among the sets of all universes.
    SetId;
    /// A variable's place in its model.
    VarId;
    /// A rule's place in its model.
    RuleId;
}

/// Up to this many, a rule's conclusions are looked through for those about one variable.
const FEW_CONCLUSIONS: usize = if cfg!(test) { 2 } else { 16 };

/// A rule base: universes, sets, variables, rules and expectations. It is always valid.
///
/// Read one with [`Model::load`] or `str::parse`. `Display` prints text that reads back as the same model.
/// [`Model::build`] makes one without text.
///
/// ```
/// let mut model: gradus::Model = "universe u = 0..2\nset u.low = [1, 0.5, 0]\nvar x : u = low".parse()?;
/// model.edit("rule stay: if x is low then x is low")?;
/// assert_eq!(model.rule_count(), 1);
/// # Ok::<(), gradus::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) universes: Table<UniverseId, Arc<Universe>>,
    /// Scoped by universe.
    pub(crate) sets: Table<SetId, Membership>,
    pub(crate) vars: Table<VarId, Declaration>,
    pub(crate) rules: Table<RuleId, Rule>,
    pub(crate) expects: Vec<Question>,
    /// What the import of another tool's file had to say.
    pub(crate) import_warnings: Arc<[Warning]>,
    /// Whether it was read from an FCL file.
    pub(crate) is_from_fcl: bool,
    /// Every hedged term that a rule has used.
    pub(crate) hedged: BTreeSet<Term>,
    /// The outputs whose numbers are not those of their fuzzy sets.
    calculated: BTreeSet<VarId>,
    inputs: BTreeSet<VarId>,
    /// It never shrinks, so it may hold things that have been dropped or moved.
    members: IdVec<UniverseId, Members>,
    uses: IdVec<VarId, Uses>,
    /// The conclusions of each rule that has more than `FEW_CONCLUSIONS`, in the order of their variables.
    sorted_conclusions: BTreeMap<RuleId, Box<[Proposition]>>,
    set_uses: SetUses,
}

#[derive(Clone, Default)]
struct Members {
    sets: Vec<SetId>,
    vars: BTreeSet<VarId>,
}

#[derive(Clone, Default)]
struct Uses {
    writers: Writers,
    reads: usize,
}

impl Model {
    pub(crate) fn universe_of(&self, var: VarId) -> &Arc<Universe> {
        &self.universes[self.vars[var].universe]
    }

    pub(crate) fn sets_in(&self, universe: UniverseId) -> impl Iterator<Item = SetId> + Clone {
        self.members[universe].sets.iter().copied().filter(|&set| self.sets.get(set).is_some())
    }

    /// Those of them that a variable can have as its value, which a Sugeno term is not.
    pub(crate) fn fuzzy_sets_in(&self, universe: UniverseId) -> impl Iterator<Item = SetId> + Clone {
        self.sets_in(universe).filter(|&set| self.linear(set).is_none())
    }

    pub(crate) fn vars_in(&self, universe: UniverseId) -> impl Iterator<Item = VarId> {
        let vars = self.members[universe].vars.iter().copied();
        vars.filter(move |&var| self.vars.get(var).is_some_and(|declared| declared.universe == universe))
    }

    /// The rules that conclude something about `var`.
    pub(crate) fn writers(&self, var: VarId) -> &Writers {
        &self.uses[var].writers
    }

    pub(crate) fn vars_with_role(&self, role: Role) -> Vec<VarId> {
        self.vars.ids().filter(|&var| self.vars[var].role == role).collect()
    }

    /// The variables that a row of results has: the outputs, or the vars if there is no output.
    pub(crate) fn results(&self) -> Vec<VarId> {
        let outputs = self.vars_with_role(Role::Output);
        if outputs.is_empty() { self.vars_with_role(Role::Var) } else { outputs }
    }

    /// Each rule that concludes something about `var`, once for each term that it concludes.
    pub(crate) fn conclusions_about(&self, var: VarId) -> impl Iterator<Item = (RuleId, &Rule, Term)> {
        self.writers(var)
            .iter()
            .flat_map(move |id| self.concluded(id, var).map(move |term| (id, &self.rules[id], term)))
    }

    /// The terms that one rule concludes about `var`, in the order in which they are written.
    #[inline]
    pub(crate) fn concluded(&self, id: RuleId, var: VarId) -> impl Iterator<Item = Term> + Clone {
        let mut conclusions = &self.rules[id].conclusions[..];
        if conclusions.len() > FEW_CONCLUSIONS {
            let sorted = &self.sorted_conclusions[&id];
            conclusions =
                &sorted[sorted.partition_point(|own| own.var < var)..sorted.partition_point(|own| own.var <= var)];
        }
        conclusions.iter().filter(move |conclusion| conclusion.var == var).map(|conclusion| conclusion.term)
    }

    pub(crate) fn is_read(&self, var: VarId) -> bool {
        self.uses[var].reads > 0
    }

    /// Whether, in a stream that carries its state, a row's results can depend on earlier rows.
    pub(crate) fn has_memory(&self) -> bool {
        self.has_hold() || self.has_chains()
    }

    /// Whether some rule reads a variable that is no input.
    pub(crate) fn has_chains(&self) -> bool {
        self.vars.iter().any(|(var, declared)| !declared.is_input() && self.is_read(var))
    }

    pub(crate) fn has_hold(&self) -> bool {
        self.vars.iter().any(|(_, declared)| declared.settings.hold)
    }

    /// Whether a rule or a start value names `set`.
    pub(crate) fn is_used(&self, set: SetId) -> bool {
        self.set_uses.is_used(set)
    }

    /// The terms that rules or start values may name: each used set, plain and with the hedges that it has had.
    pub(crate) fn used_terms(&self) -> impl Iterator<Item = Term> {
        let hedged = |set| self.hedged.range(Term::plain(set)..).copied().take_while(move |term| term.set == set);
        self.set_uses.used().map(Term::plain).chain(self.set_uses.used().flat_map(hedged))
    }

    pub(crate) fn curve(&self, term: Term) -> Curve {
        Curve::new(&self.universes[self.sets.scope(term.set)], &self.sets[term.set], term.hedges)
    }

    /// What `value` means for `var`: a fuzzy set, or else a reading that lies at no element.
    pub(crate) fn meaning(&self, var: VarId, value: &Value) -> Meaning<Membership> {
        match value {
            Value::Empty => Meaning::Set(Membership::empty()),
            Value::Set(set) => Meaning::Set(self.sets[*set].clone()),
            Value::Fuzzy(membership) => Meaning::Set(membership.clone()),
            Value::Crisp(element @ Element::Number(x)) if self.universe_of(var).index_of(element).is_none() => {
                Meaning::Reading(*x)
            }
            Value::Crisp(element) => Meaning::Set(Membership::singleton(element.clone())),
        }
    }

    /// What `value` means for `var`, as a curve that is ready to be evaluated.
    pub(crate) fn value_curve(&self, var: VarId, value: &Value) -> Meaning<Curve> {
        self.meaning(var, value).map(|membership| Curve::new(self.universe_of(var), &membership, Hedges::NONE))
    }

    /// The least and the greatest reading that is in range.
    pub(crate) fn valid_readings(&self, var: VarId) -> (f64, f64) {
        let ((low, high), settings) = (self.universe_of(var).bounds(), &self.vars[var].settings);
        (
            if settings.unbounded_below { -MAGNITUDE } else { low },
            if settings.unbounded_above { MAGNITUDE } else { high },
        )
    }

    /// A reading as `var` takes it.
    pub(crate) fn clamped(&self, var: VarId, x: f64) -> f64 {
        if !self.vars[var].settings.clamp {
            return x;
        }
        let (low, high) = self.valid_readings(var);
        x.clamp(low, high)
    }

    /// The value of `var` at step 0.
    pub(crate) fn start(&self, var: VarId) -> Value {
        match &self.vars[var].start {
            Value::Crisp(Element::Number(x)) => Value::Crisp(Element::Number(self.clamped(var, *x))),
            value => value.clone(),
        }
    }

    pub(crate) fn var_named(&self, name: &str) -> Result<VarId> {
        self.vars.find(name).ok_or_else(|| Error::unknown_in_model("variable", name, self.vars.names()))
    }

    pub(crate) fn universe_named(&self, name: &str) -> Result<UniverseId> {
        self.universes.find(name).ok_or_else(|| Error::unknown_in_model("universe", name, self.universes.names()))
    }

    pub(crate) fn rule_named(&self, name: &str) -> Result<RuleId> {
        self.rules.find(name).ok_or_else(|| Error::unknown_in_model("rule", name, self.rules.names()))
    }

    pub(crate) fn set_named(&self, universe: UniverseId, name: &str) -> Result<SetId> {
        self.sets
            .find_in(universe, name)
            .ok_or_else(|| Error::unknown_in_model("set", name, self.sets_in(universe).map(|set| self.sets.name(set))))
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Model({} variables, {} rules)", self.vars.len(), self.rules.len())
    }
}
