//! The flags that the searches share, drawn at random.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;

use super::Tally;
use crate::model::{Change, Declaration, Rule, Settings};
use crate::{Cancel, Model, Options, Role};

/// One that is cancelled once it has been polled this often. It stands for a time limit, and needs no clock.
pub fn cancel_after(polls: usize) -> Cancel {
    let count = AtomicUsize::new(0);
    Cancel::when(move || count.fetch_add(1, Ordering::Relaxed) >= polls)
}

#[derive(Debug)]
pub struct Flags {
    pub options: Options,
    /// Whether a limit is so low that the search may be left undecided. What it does say must still be right.
    pub is_limited: bool,
}

impl Flags {
    /// The workers, the engine's thresholds, and now and then one low limit. There is no horizon.
    pub fn draw(rng: &mut Rng, tally: &mut Tally) -> Self {
        let options = Options { steps: None, ..Options::random(rng) }.workers(1 + usize::from(rng.u8(..6) == 0));
        let magnitude = rng.u32(1..10);
        let polls = rng.usize(..1 << magnitude);
        let (options, limit) = match rng.u8(..16) {
            0 => (options.max_steps(rng.usize(..4)), Some("--max-steps")),
            1 => (options.max_conflicts(rng.u64(..3)), Some("--max-conflicts")),
            2 => (options.cancel(cancel_after(polls)), Some("--time-limit")),
            _ => (options, None),
        };
        tally.count_if(options.workers > 1, "--workers");
        tally.count(limit.unwrap_or("no limit"));
        Self { options, is_limited: limit.is_some() }
    }

    /// Fails unless each of them was drawn a few times.
    #[track_caller]
    pub fn assert_all_drawn(tally: &Tally) {
        tally.assert_at_least(&["--workers", "--max-steps", "--max-conflicts", "--time-limit"].map(|flag| (flag, 5)));
    }
}

/// What `--fix` means: the variable is an input with this value, and no rule concludes anything about it.
pub fn with_fixed(model: &Model, name: &str, value: &str) -> Model {
    let mut fixed = model.clone();
    fixed.edit(&format!("init {name} = {value}")).unwrap();
    let var = fixed.var_named(name).unwrap();
    let mut changes = Vec::new();
    for (id, rule) in fixed.rules.iter() {
        let others: Vec<_> = rule.conclusions.iter().copied().filter(|conclusion| conclusion.var != var).collect();
        let kept = (!others.is_empty()).then(|| Rule { conclusions: others[..].into(), ..rule.clone() });
        changes.push(Change::Rule(id, kept));
    }
    let settings = Settings { clamp: fixed.vars[var].settings.clamp, ..Settings::default() };
    changes.push(Change::Var(var, Some(Declaration { role: Role::Input, settings, ..fixed.vars[var].clone() })));
    fixed.revert(changes);
    fixed
}
