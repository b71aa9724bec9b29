//! Searching the rules. A phrase such as `temp is low` must be one premise or conclusion, and any other word must be
//! part of a name.

use crate::id::{Id, IdVec};
use crate::model::{Hedge, Hedges, Proposition, SetId, Table, VarId};
use crate::syntax::Cursor;
use crate::{Model, RuleRef};

pub struct Query {
    phrases: Vec<Phrase>,
    words: Vec<String>,
}

/// The part of a rule that `if` or `then` has narrowed the search to.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Either,
    Premises,
    Conclusions,
}

struct Phrase {
    side: Side,
    variables: IdVec<VarId, bool>,
    hedges: Hedges,
    /// `None` while the set is yet to be typed.
    sets: Option<IdVec<SetId, bool>>,
}

struct Token {
    text: String,
    /// A word in quotes is a name, even if it is spelt as a keyword.
    is_quoted: bool,
}

impl Token {
    fn is(&self, keyword: &str) -> bool {
        !self.is_quoted && self.text.eq_ignore_ascii_case(keyword)
    }

    fn is_name(&self) -> bool {
        !["if", "then", "and", "or", "is", "with"].iter().any(|keyword| self.is(keyword))
    }
}

/// The words of `text`, without the brackets and the colon of a rule that has been pasted.
fn tokens(text: &str) -> Vec<Token> {
    let is_gap = |c: char| c.is_whitespace() || "():".contains(c);
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start_matches(is_gap));
    while !rest.is_empty() {
        let mut cursor = Cursor::new(rest, 0);
        let (token, after) = match rest.strip_prefix('"').map(|unclosed| (cursor.name("a name"), unclosed)) {
            Some((Ok(name), _)) => (Token { text: name.into(), is_quoted: true }, cursor.rest()),
            Some((Err(_), unclosed)) => (Token { text: unclosed.into(), is_quoted: true }, ""),
            None => {
                let (word, after) = rest.split_at(rest.find(is_gap).unwrap_or(rest.len()));
                (Token { text: word.into(), is_quoted: false }, after)
            }
        };
        tokens.push(token);
        rest = after.trim_start_matches(is_gap);
    }
    tokens
}

/// Marks what has this name. If nothing has, it marks the names that begin with it, or else those that hold it.
fn named<I: Id + Eq, T>(table: &Table<I, T>, wanted: &str) -> IdVec<I, bool> {
    let wanted = wanted.to_lowercase();
    let names: Vec<(I, String)> = table.all_ids().map(|id| (id, table.name(id).to_lowercase())).collect();
    let tests: [fn(&str, &str) -> bool; 3] = [|a, b| a == b, |a, b| a.starts_with(b), |a, b| a.contains(b)];
    let mut marks = IdVec::filled(false, table.capacity());
    if let Some(test) = tests.into_iter().find(|test| names.iter().any(|(_, name)| test(name, &wanted))) {
        names.iter().for_each(|(id, name)| marks[*id] = test(name, &wanted));
    }
    marks
}

impl Query {
    pub fn new(model: &Model, text: &str) -> Self {
        let (mut query, mut side) = (Self { phrases: Vec::new(), words: Vec::new() }, Side::Either);
        let mut tokens = tokens(text).into_iter().peekable();
        // A lone keyword may be the start of a name.
        let is_sentence = tokens.len() > 1;
        while let Some(token) = tokens.next() {
            if token.is_name() && tokens.next_if(|next| next.is("is")).is_some() {
                let mut hedges = Hedges::NONE;
                let hedge = |token: &Token| Hedge::named(&token.text).filter(|_| !token.is_quoted);
                while let Some(hedge) = tokens.peek().and_then(hedge) {
                    hedges = hedges.then(hedge).unwrap_or(hedges);
                    tokens.next();
                }
                let sets = tokens.next_if(Token::is_name).map(|set| named(&model.sets, &set.text));
                query.phrases.push(Phrase { side, variables: named(&model.vars, &token.text), hedges, sets });
            } else if !is_sentence || (token.is_name() && !token.is("rule")) {
                query.words.push(token.text);
            } else if token.is("if") || token.is("then") {
                side = if token.is("if") { Side::Premises } else { Side::Conclusions };
            } else if token.is("with") {
                tokens.next();
            }
        }
        query
    }

    pub fn matches(&self, rule: RuleRef<'_>) -> bool {
        let has = |phrase: &Phrase| {
            (phrase.side != Side::Conclusions && rule.rule.premises().any(|premise| phrase.is(premise)))
                || (phrase.side != Side::Premises
                    && rule.rule.conclusions.iter().any(|&concluded| phrase.is(concluded)))
        };
        self.phrases.iter().all(has) && self.words.iter().all(|word| rule.mentions(word))
    }
}

impl Phrase {
    fn is(&self, Proposition { var, term }: Proposition) -> bool {
        self.variables[var]
            && match &self.sets {
                Some(sets) => sets[term.set] && term.hedges == self.hedges,
                None => self.hedges == Hedges::NONE || term.hedges == self.hedges,
            }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_phrase_finds_that_phrase_alone() {
        let text = "universe u = 0..1\nset u.low = [1, 0]\nset u.lowest = [1, 0]\nset u.high = [0, 1]
            var temp : u\nvar dtemp : u\nvar \"room temp\" : u
            rule reads: if temp is low then dtemp is high
            rule writes: if dtemp is high then temp is low with 1
            rule apart: if temp is high and dtemp is low then temp is lowest
            rule hedged: if (temp is not low or \"room temp\" is low) then temp is high";
        let model: Model = text.parse().unwrap();
        let cases = [
            ("temp is low", "reads writes"),
            ("TEMP IS Low", "reads writes"),
            ("if temp is low", "reads"),
            ("then temp is low", "writes"),
            ("temp is lo", "reads writes apart"),
            ("temp is not low", "hedged"),
            ("temp is not", "hedged"),
            ("dtemp is", "reads writes apart"),
            ("\"room temp\" is low", "hedged"),
            ("\"room t", "hedged"),
            ("temp is high and dtemp is low", "apart"),
            ("rule hedged: if (temp is not low or \"room temp\" is low) then temp is high with 0.5", "hedged"),
            ("lowest temp", "apart"),
            ("speed is low", ""),
            ("", "reads writes apart hedged"),
        ];
        for (text, expected) in cases {
            let query = Query::new(&model, text);
            let found: Vec<&str> = model.rules().filter(|rule| query.matches(*rule)).map(RuleRef::name).collect();
            assert_eq!(found.join(" "), expected, "{text}");
        }
    }
}
