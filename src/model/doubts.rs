//! What is valid in a model, and still likely to give a result that misleads.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use super::{
    Condition, Curve, Element, Folded, Kind, Membership, Method, Model, Node, Number, ONE, Question, Role, Rule,
    RuleId, Spacing, Term, Universe, Value, VarId,
};
use crate::id::IdVec;
use crate::{Result, Warning, limits, quote};

/// The most warnings of one kind.
pub(super) const LISTED: usize = 10;
/// The most rules of a model that is looked over after each edit.
const REVIEWED_RULES: usize = 1000;

impl Model {
    /// What may make its results mislead, from any start. For an imported model, these include the places that
    /// other tools read differently.
    ///
    /// ```
    /// let text = "universe u = 0..10\nset u.thin = triangle(2.2, 2.5, 2.8)\nvar x : u = 3\nrule r: if x is thin then x is thin";
    /// assert_eq!(text.parse::<gradus::Model>()?.warnings()[0].line, Some(2));
    /// # Ok::<(), gradus::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.import_warnings.to_vec();
        if self.vars.len() == 0 {
            warnings.push(Warning::new(None, "the model has no variables, so there is nothing to derive"));
        }
        warnings.extend(self.thin_sets().into_iter().take(LISTED).map(|(_, warning)| warning));
        warnings.extend(self.vars.ids().filter_map(|var| self.uneven_sum(var)).take(LISTED));
        let read = self.calculated().filter(|&var| self.is_read(var));
        warnings.extend(read.filter_map(|var| self.doubt_about_reading(var)).take(LISTED));
        warnings.extend(self.expects.iter().flat_map(|question| self.doubts_about(question)).take(LISTED));
        warnings
    }

    /// What may make a derivation from the declared start mislead.
    pub fn start_warnings(&self) -> Vec<Warning> {
        self.idle_loop().into_iter().map(|(_, warning)| warning).collect()
    }

    /// The warnings to give after an edit of a live derivation, old ones among them. For a model of more than 1,000
    /// rules there are none, since looking it over would take longer than its edit.
    pub fn edit_warnings(&self) -> Vec<Warning> {
        if self.rules.len() > REVIEWED_RULES {
            return Vec::new();
        }
        [self.warnings(), self.start_warnings(), self.input_warnings()].concat()
    }

    /// What may make the answer to `question` mislead.
    pub fn question_warnings(&self, question: &str) -> Result<Vec<Warning>> {
        let question = self.question(question)?;
        // An `expect` has had its warning when the model was read.
        Ok(if self.expects.contains(&question) { Vec::new() } else { self.doubts_about(&question).collect() })
    }

    /// The sets that rules conclude and that are 0 at every element, each with a variable that it is concluded of.
    pub(crate) fn thin_sets(&self) -> Vec<(VarId, Warning)> {
        // Whoever writes `empty` means it.
        let is_meant = |term: &Term| self.sets[term.set] == Membership::empty() || self.linear(term.set).is_some();
        let thin: HashSet<Term> =
            self.used_terms().filter(|term| !is_meant(term) && self.curve(*term).height() == 0).collect();
        if thin.is_empty() {
            return Vec::new();
        }
        let conclusions = self.rules.iter().flat_map(|(_, rule)| rule.conclusions.iter());
        let concluded: BTreeMap<Term, VarId> = conclusions
            .filter(|c| thin.contains(&c.term) && self.is_in_vain(c.var, c.term))
            .map(|c| (c.term, c.var))
            .collect();
        let warning = |(term, var): (Term, VarId)| {
            let message = format!(
                "`{} is {}` is 0 at every element, so the rules that conclude it do nothing; {}",
                quote(self.vars.name(var)),
                self.show_term(term),
                remedy_for_thin(&self.curve(term))
            );
            (var, Warning::new(self.sets.line(term.set), message))
        };
        concluded.into_iter().map(warning).collect()
    }

    /// Whether concluding `term` gives `var` neither a degree nor a number.
    pub(crate) fn is_in_vain(&self, var: VarId, term: Term) -> bool {
        match self.curve(term) {
            _ if self.linear(term.set).is_some() => false,
            curve if self.vars[var].settings.is_unrounded() => curve.is_void(),
            curve => curve.height() == 0,
        }
    }

    /// A sum weighs each element alike, so on uneven elements it is not the area under a curve.
    fn uneven_sum(&self, var: VarId) -> Option<Warning> {
        let (declared, universe) = (&self.vars[var], self.universe_of(var));
        let sums = matches!(declared.settings.method, Method::Centroid | Method::Bisector);
        if declared.role != Role::Output
            || !sums
            || declared.settings.interpolated
            || !matches!(**universe, Universe::Listed { .. })
        {
            return None;
        }
        let gap =
            |rank: usize| universe.position(universe.ascending(rank)) - universe.position(universe.ascending(rank - 1));
        let is_even = (2..universe.len()).all(|rank| (gap(rank) / gap(1) - 1.0).abs() < 0.01);
        let is_curve = |set| match &self.sets[set] {
            Membership::Shape(shape) => shape.kind != Kind::Singleton,
            Membership::Listed(degrees) => degrees.iter().filter(|degree| **degree > 0).count() > 1,
            Membership::Sparse(_) | Membership::Linear(_) => false,
        };
        (!is_even && self.conclusions_about(var).any(|(_, _, term)| is_curve(term.set))).then(|| {
            let (name, method) = (quote(self.vars.name(var)), declared.settings.method.name());
            let (low, high) = universe.bounds();
            let message = format!(
                "the elements of `{name}` are uneven, so a sum over them is not the {method} of the area; for that, \
                 use `{}..{} midpoints 1000`",
                Number(low),
                Number(high)
            );
            Warning::new(self.vars.line(var), message)
        })
    }

    fn doubts_about(&self, question: &Question) -> impl Iterator<Item = Warning> {
        question.conditions().iter().filter_map(|condition| match condition {
            Condition::Equals(var, Value::Crisp(Element::Number(x))) if self.vars[*var].role == Role::Output => {
                let (name, x) = (quote(self.vars.name(*var)), Number(*x));
                let message = format!(
                    "`{name} = {x}` compares fuzzy sets, not the output's number: it holds only where `{name}` is 1 at \
                     {x} and 0 elsewhere; ask about the number with `>=` and `<=`"
                );
                Some(Warning::new(self.vars.line(*var), message))
            }
            Condition::Number(..) => None,
            _ => self.doubt_about_reading(condition.var()),
        })
    }

    /// The first of the variables that only feed each other and all start empty, if there are any.
    pub(crate) fn idle_loop(&self) -> Option<(VarId, Warning)> {
        let idle = self.never_filled();
        let reads_idle = |var: &VarId| {
            let mut premises = self.writers(*var).iter().flat_map(|rule| self.rules[rule].premises());
            premises.find(|premise| idle.contains(&premise.var)).map(|premise| premise.var)
        };
        // Going back from an idle variable through idle ones must come round, since each has a rule that is blocked.
        let (mut path, mut places) = (Vec::new(), HashMap::new());
        let mut var = *idle.iter().min()?;
        while !places.contains_key(&var) {
            places.insert(var, path.len());
            path.push(var);
            var = reads_idle(&var)?;
        }
        let mut circle = path.split_off(places[&var]);
        circle.sort_unstable();
        let names = circle.iter().take(LISTED).map(|&var| format!("`{}`", quote(self.vars.name(var))));
        let message = format!(
            "the loop through {} starts empty and nothing else feeds it, so no rule of it ever fires; give it a start \
             value, as in `var {} : {} = ...`",
            names.collect::<Vec<_>>().join(", "),
            quote(self.vars.name(circle[0])),
            quote(self.universes.name(self.vars[circle[0]].universe))
        );
        Some((circle[0], Warning::new(self.vars.line(circle[0]), message)))
    }

    /// The variables that start empty, and whose rules all wait for such variables.
    fn never_filled(&self) -> HashSet<VarId> {
        let is_empty = |var: VarId| self.vars[var].start == Value::Empty && !self.writers(var).is_empty();
        let mut waiting = IdVec::<VarId, bool>::filled(false, self.vars.capacity());
        self.vars.ids().for_each(|var| waiting[var] = is_empty(var));
        let can_fire = |rule: &Rule, waiting: &IdVec<VarId, bool>| {
            rule.premises().all(|premise| !waiting[premise.var])
                || rule.fold(|node| match node {
                    Folded::Is(premise) => !waiting[premise.var],
                    Folded::And(operands) => !operands.contains(&false),
                    Folded::Or(operands) => operands.contains(&true),
                })
        };
        // Each rule of a waiting variable is looked at once, and then again whenever a premise has been filled.
        let mut is_due = IdVec::<RuleId, bool>::filled(false, self.rules.capacity());
        let mut due = VecDeque::new();
        let mut blocked: HashMap<VarId, Vec<RuleId>> = HashMap::new();
        let mut is_blocked = HashSet::new();
        for rule in self.vars.ids().filter(|&var| waiting[var]).flat_map(|var| self.writers(var).iter()) {
            if !is_due[rule] {
                is_due[rule] = true;
                due.push_back(rule);
            }
        }
        while let Some(id) = due.pop_front() {
            is_due[id] = false;
            let rule = &self.rules[id];
            if rule.conclusions.iter().all(|conclusion| !waiting[conclusion.var]) {
                continue;
            }
            if !can_fire(rule, &waiting) {
                if is_blocked.insert(id) {
                    rule.premises().for_each(|premise| blocked.entry(premise.var).or_default().push(id));
                }
                continue;
            }
            for conclusion in &rule.conclusions {
                waiting[conclusion.var] = false;
                for reader in blocked.remove(&conclusion.var).unwrap_or_default() {
                    if !is_due[reader] {
                        is_due[reader] = true;
                        due.push_back(reader);
                    }
                }
            }
        }
        self.vars.ids().filter(|&var| waiting[var]).collect()
    }

    /// Whether a rule only keeps a variable full, as in `if k is on or k is off then k is on`. The language has no rule
    /// without premises, so a constant is written like that, and it is no feedback.
    pub(crate) fn is_constant(&self, rule: &Rule) -> bool {
        let conclusion = rule.conclusions[0];
        let is_own = |node: &Node| match node {
            Node::Is(premise) => premise.var == conclusion.var,
            Node::And(_) => false,
            Node::Or(_) => true,
        };
        if !rule.condition.iter().all(is_own) {
            return false;
        }
        let is_full = |curve: Curve| curve.height() == ONE;
        let premises: Vec<Curve> = rule.premises().map(|premise| self.curve(premise.term)).collect();
        (0..self.universe_of(conclusion.var).len()).all(|u| premises.iter().any(|curve| curve.at(u) == ONE))
            && is_full(self.curve(conclusion.term))
            && self.value_curve(conclusion.var, &self.start(conclusion.var)).set().is_some_and(is_full)
    }
}

/// What would give a shape some degree at an element.
fn remedy_for_thin(curve: &Curve) -> String {
    let (low, high) = curve.universe.bounds();
    let Some(shape) = curve.shape() else { return "give it a degree above 0".into() };
    let tops = shape.landmarks().into_iter().map(|x| (curve.at_reading(x.clamp(low, high)), x));
    let Some((top, place)) = tops.max_by_key(|top| top.0).filter(|top| top.0 > 0) else {
        return format!("it has no degree within {}..{}", Number(low), Number(high));
    };
    let (spacing, ends) = match *curve.universe {
        Universe::Range { spacing: spacing @ (Spacing::Midpoints | Spacing::LeftEdges), .. } => (spacing, 0.0),
        _ => (Spacing::Points, 1.0),
    };
    let counts =
        (1..=limits::ELEMENTS.ilog10()).flat_map(|power| [1.0, 2.0, 5.0].map(|lead| lead * 10f64.powi(power as i32)));
    let is_enough = |count: &f64| {
        Universe::range(low, high, spacing, *count).is_ok_and(|finer| {
            Curve::new(&finer.into(), &Membership::Shape(shape.clone()), curve.hedges).height() >= top / 2
        })
    };
    match counts.map(|count| count + ends).filter(|count| *count > curve.universe.len() as f64).find(is_enough) {
        Some(count) => format!("its universe needs `{} {count}`", spacing.word()),
        None => format!("its universe needs the element {}", Number(place)),
    }
}
