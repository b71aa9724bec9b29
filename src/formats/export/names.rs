//! Users' names, as far as each format can hold them.

use std::collections::HashSet;

use super::Target;
use crate::printable;

/// The words of fuzzylite's rules, and its functions, which it takes for such wherever they stand.
const FLL_WORDS: &str = "if is then and or with not any very somewhat seldom extremely abs acos acosh asin asinh atan \
                         atan2 atanh ceil cos cosh eq exp fabs floor fmod ge gt le log log10 log1p lt max min neq pi pow \
                         round sin sinh sqrt tan tanh";
/// jFuzzyLogic's keywords, and the hedges, which an import would take for such.
const FCL_WORDS: &str = "abs accu act and asum bdif bsum coa cog cogf cogs cos cosine default defuzzify dmax dmin dsigm \
                         einstein end_defuzzify end_function_block end_fuzzify end_ruleblock end_var exp function \
                         function_block fuzzify gauss gauss2 gbell hamacher if is lm ln log max method min mm nc nipmax \
                         nipmin not nsum or probor prod range real rm rule ruleblock sigm sin singletons sum tan term \
                         then trape trian var var_input var_output with lock enabled option any";

/// Hands out names that differ from each other in any letter case.
pub struct Scope {
    target: Target,
    /// The names that can stay as they are, so that no other may become one of them.
    reserved: HashSet<String>,
    taken: HashSet<String>,
}

impl Scope {
    pub fn new<'a>(target: Target, names: impl Iterator<Item = &'a str>) -> Self {
        let reserved = names.filter(|name| spelt(target, name) == *name).map(str::to_lowercase).collect();
        Self { target, reserved, taken: HashSet::new() }
    }

    pub fn name(&mut self, own: &str) -> String {
        let base = spelt(self.target, own);
        // Only FCL takes names in any letter case.
        let key = |name: &str| if self.target == Target::Fcl { name.to_lowercase() } else { name.to_owned() };
        let is_free = |name: &String| {
            !self.taken.contains(&key(name)) && (name == own || !self.reserved.contains(&name.to_lowercase()))
        };
        let numbered = (self.taken.len() + 1..).map(|number| format!("{base}_{number}"));
        let name = std::iter::once(base.clone()).chain(numbered).find(is_free).unwrap_or_default();
        self.taken.insert(key(&name));
        name
    }
}

/// The nearest that the format has to `name`.
pub fn spelt(target: Target, name: &str) -> String {
    if matches!(target, Target::Fis | Target::Octave) {
        // Octave splits a line at each of these.
        let is_separator =
            |c: char| c == '\'' || (target == Target::Octave && (c.is_whitespace() || "=:,[]".contains(c)));
        let name = printable(name).replace(is_separator, "_");
        return if name.trim().is_empty() { "_".into() } else { name };
    }
    let mut plain: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if !plain.starts_with(|c: char| c.is_ascii_alphabetic()) {
        plain.insert(0, 'n');
    }
    let is_word = match target {
        Target::Fcl => FCL_WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(&plain)),
        _ => FLL_WORDS.split(' ').any(|word| word == plain),
    };
    plain.extend(is_word.then_some('_'));
    plain
}
