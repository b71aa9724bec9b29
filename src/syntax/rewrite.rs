//! From one version of a model to another: as edits, or as the old text with only what differs changed.

use std::collections::{HashMap, HashSet};

use super::{Cursor, Parser};
use crate::model::{Model, SetId, Statement};
use crate::{Error, Result, parallel, quote};

/// What a statement is about, by name, so that it means the same in two models. The order is that of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Item {
    Universe(String),
    Set(String, String),
    Var(String),
    Rule(String),
    Expect(String),
}

impl Item {
    /// The edit that drops it.
    fn drop(&self) -> String {
        match self {
            Self::Universe(name) => format!("drop universe {}", quote(name)),
            Self::Set(universe, name) => format!("drop set {}.{}", quote(universe), quote(name)),
            Self::Var(name) => format!("drop var {}", quote(name)),
            Self::Rule(name) => format!("drop rule {}", quote(name)),
            Self::Expect(question) => format!("drop expect {question}"),
        }
    }
}

/// A statement that two versions of a model have changed, each in its own way.
pub struct Clash {
    /// As our version has it.
    pub ours: String,
    /// Whether theirs has dropped it.
    pub is_dropped: bool,
}

impl Model {
    /// Where two versions of this model both differ from it, and from each other.
    pub(crate) fn clashes(&self, ours: &Self, theirs: &Self) -> Vec<Clash> {
        let [base, theirs] = both_items(self, theirs).map(HashMap::<_, _>::from_iter);
        let mut ours: Vec<(Item, Option<String>)> =
            ours.items().into_iter().map(|(item, text)| (item, Some(text))).collect();
        let kept: HashSet<Item> = ours.iter().map(|(item, _)| item.clone()).collect();
        ours.extend(base.keys().filter(|item| !kept.contains(item)).map(|item| (item.clone(), None)));
        let clash = |(item, ours): (Item, Option<String>)| {
            let (base, theirs) = (base.get(&item), theirs.get(&item));
            (ours.as_ref() != base && theirs != base && theirs != ours.as_ref())
                .then(|| Clash { ours: ours.unwrap_or_else(|| item.drop()), is_dropped: theirs.is_none() })
        };
        ours.into_iter().filter_map(clash).collect()
    }

    fn set_item(&self, set: SetId) -> Item {
        Item::Set(self.universes.name(self.sets.scope(set)).into(), self.sets.name(set).into())
    }

    fn items(&self) -> Vec<(Item, String)> {
        let universes =
            self.universes.ids().map(|id| (Item::Universe(self.universes.name(id).into()), self.show_universe(id)));
        let sets = self.sets.ids().map(|id| (self.set_item(id), self.show_set(id)));
        let vars = self.vars.ids().map(|id| (Item::Var(self.vars.name(id).into()), self.show_var(id)));
        let rules = self.rules.ids().map(|id| (Item::Rule(self.rules.name(id).into()), self.show_rule(id)));
        let expects = self
            .expectations()
            .into_iter()
            .map(|question| (Item::Expect(question.clone()), format!("expect {question}")));
        universes.chain(sets).chain(vars).chain(rules).chain(expects).collect()
    }

    /// What must be declared before `item`.
    fn needs(&self, item: &Item) -> Result<Vec<Item>> {
        let var = |id| Item::Var(self.vars.name(id).into());
        Ok(match item {
            Item::Universe(_) => Vec::new(),
            Item::Set(universe, _) => vec![Item::Universe(universe.clone())],
            Item::Var(name) => {
                let declared = &self.vars[self.var_named(name)?];
                let universe = Item::Universe(self.universes.name(declared.universe).into());
                std::iter::once(universe).chain(declared.start.set().map(|set| self.set_item(set))).collect()
            }
            Item::Rule(name) => self.rules[self.rule_named(name)?]
                .propositions()
                .flat_map(|p| [var(p.var), self.set_item(p.term.set)])
                .collect(),
            Item::Expect(question) => {
                let question = self.question(question)?;
                question
                    .conditions()
                    .iter()
                    .flat_map(|c| c.set().map(|set| self.set_item(set)).into_iter().chain([var(c.var())]))
                    .collect()
            }
        })
    }

    /// The edits that turn this model into `other`, as one transaction. They are empty if the two are the same.
    pub fn edits_to(&self, other: &Self) -> String {
        let [old, new] = both_items(self, other);
        let (before, after): (HashMap<_, _>, HashMap<_, _>) =
            (old.iter().map(|(k, v)| (k, v)).collect(), new.iter().map(|(k, v)| (k, v)).collect());
        // What refers to others goes first and comes back last, so that it is never in the way.
        let (mut first, mut last) = (Vec::new(), Vec::new());
        for (item, text) in old.iter().rev() {
            match (item, after.get(item)) {
                (Item::Rule(_), new) if new != Some(&text) => first.push(item.drop()),
                (Item::Expect(_) | Item::Var(_), None) => first.push(item.drop()),
                (Item::Set(..) | Item::Universe(_), None) => last.push(item.drop()),
                _ => {}
            }
        }
        let changed = new.iter().filter(|(item, text)| before.get(item) != Some(&text)).map(|(_, text)| text.clone());
        first.into_iter().chain(changed).chain(last).collect::<Vec<_>>().join("\n")
    }

    /// This model as text, made by changing no more than is needed of `original`, which is `.rules` text. Comments,
    /// order and spacing stay. A new statement goes after the last of its kind.
    pub fn rewrite(&self, original: &str) -> Result<String> {
        let old = super::parse(original, parallel::cores())?;
        let [before, new] = both_items(&old, self);
        let (before, after): (HashMap<_, _>, HashMap<_, _>) =
            (before.into_iter().collect(), new.iter().map(|(k, v)| (k, v)).collect());
        let (mut lines, mut last_of_kind) = (Vec::<(Option<Item>, String)>::new(), HashMap::new());
        for line in original.lines() {
            let Some((item, code)) = read(&old, line)? else {
                lines.push((None, line.into()));
                continue;
            };
            let (indent, comment) = (&line[..code.start], &line[code.end..]);
            match after.get(&item) {
                Some(&text) if before.get(&item) == Some(text) => lines.push((Some(item.clone()), line.into())),
                Some(text) => lines.push((Some(item.clone()), format!("{indent}{text}{comment}"))),
                None => {
                    lines.extend(comment.contains('#').then(|| (None, format!("{indent}{}", comment.trim_start()))))
                }
            }
            last_of_kind.insert(kind(&item), lines.len());
        }
        let mut added: HashMap<usize, Vec<_>> = HashMap::new();
        for (item, text) in new.iter().filter(|(item, _)| !before.contains_key(item)) {
            added
                .entry(last_of_kind.get(&kind(item)).copied().unwrap_or(lines.len()))
                .or_default()
                .push((Some(item.clone()), text.clone()));
        }
        let mut all = Vec::new();
        for (place, line) in lines.into_iter().map(Some).chain([None]).enumerate() {
            all.extend(added.remove(&place).into_iter().flatten().chain(line));
        }
        let newline = if original.contains("\r\n") { "\r\n" } else { "\n" };
        let mut text = self.in_order(&all)?.join(newline);
        text += if original.ends_with('\n') || original.is_empty() { newline } else { "" };
        match super::parse(&text, parallel::cores()) {
            Ok(again)
                if again.items().into_iter().filter(|(item, text)| after.get(item) == Some(&text)).count()
                    == new.len() =>
            {
                Ok(text)
            }
            _ => Err(Error::internal("the rewritten text would not read back as the model; this is a fault in gradus")),
        }
    }

    /// The lines, with a declaration moved up wherever an earlier line has come to need it.
    fn in_order<'a>(&self, lines: &'a [(Option<Item>, String)]) -> Result<Vec<&'a str>> {
        let declarations = lines.iter().enumerate().filter(|(_, line)| !matches!(line.0, Some(Item::Rule(_))));
        let places: HashMap<&Item, usize> =
            declarations.rev().filter_map(|(place, line)| Some((line.0.as_ref()?, place))).collect();
        let (mut ordered, mut done, mut stack) = (Vec::new(), HashSet::new(), Vec::from_iter((0..lines.len()).rev()));
        while let Some(place) = stack.pop() {
            let needs = lines[place].0.as_ref().map_or(Ok(Vec::new()), |item| self.needs(item))?;
            match needs.iter().filter_map(|item| places.get(item)).find(|needed| !done.contains(*needed)) {
                Some(&needed) => stack.extend([place, needed]),
                None => ordered.extend(done.insert(place).then_some(&*lines[place].1)),
            }
        }
        Ok(ordered)
    }
}

fn both_items(a: &Model, b: &Model) -> [Vec<(Item, String)>; 2] {
    parallel::map(if a.rules.len() > 10_000 { 2 } else { 1 }, vec![a, b], Model::items).try_into().unwrap_or_default()
}

/// Statements of one kind stand together, and a universe's sets stand with it.
fn kind(item: &Item) -> (u8, String) {
    match item {
        Item::Universe(universe) | Item::Set(universe, _) => (0, universe.clone()),
        Item::Var(_) => (1, String::new()),
        Item::Rule(_) => (2, String::new()),
        Item::Expect(_) => (3, String::new()),
    }
}

/// What a line of `model`'s text is about, and where its statement stands in it.
fn read(model: &Model, line: &str) -> Result<Option<(Item, std::ops::Range<usize>)>> {
    let start = Cursor::new(line, 0);
    if start.at_end() {
        return Ok(None);
    }
    let mut parser = Parser::new(model, line, 0);
    let item = match parser.statement()? {
        Statement::Universe(name, _) => Item::Universe(name.into()),
        Statement::Set(universe, name, _) => Item::Set(model.universes.name(universe).into(), name.into()),
        Statement::Var(name, _) => Item::Var(name.into()),
        Statement::Rule(name, _) => Item::Rule(name.into()),
        Statement::Expect(question) => Item::Expect(model.show_question(&question)),
        Statement::Changes(_) => return Ok(None),
    };
    Ok(Some((item, start.at..parser.cursor.end)))
}

#[cfg(test)]
mod tests {
    use crate::Model;
    use crate::testing::random::Maker;

    #[test]
    fn any_edits_can_be_saved_and_found_again() {
        for seed in crate::testing::seeds(0..400) {
            let mut maker = Maker::new(seed, 5);
            let text = maker.model().replace('\n', "  # note\n") + &format!("expect {}\n", maker.question());
            let (mut old, mut new): (Model, Model) = (text.parse().unwrap(), text.parse().unwrap());
            assert_eq!(new.rewrite(&text).unwrap(), text);
            (0..12).for_each(|_| _ = new.edit(&maker.edit()));
            let saved = new.rewrite(&text).unwrap();
            assert_eq!(saved.matches("# note").count(), text.matches("# note").count());
            assert_eq!(new.edits_to(&saved.parse().unwrap()), "");
            old.edit(&old.edits_to(&new)).unwrap();
            assert_eq!(old.edits_to(&new), "");
        }
    }
}
