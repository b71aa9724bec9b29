//! Exported FCL against the rules of jFuzzyLogic's grammar, and against numbers that jFuzzyLogic 3.3 gave.

use std::collections::VecDeque;

use super::numbers_of;
use super::tools::exports;
use crate::formats::export::evaluator::Evaluator;
use crate::{Model, Options, Target};

/// The words that are no names, in any letter case.
const KEYWORDS: &str = "ABS ACCU ACT AND ASUM BDIF BSUM COA COG COGF COGS COS COSINE DEFAULT DEFUZZIFY DMAX DMIN DSIGM \
                        EINSTEIN END_DEFUZZIFY END_FUNCTION_BLOCK END_FUZZIFY END_RULEBLOCK END_VAR EXP FUNCTION \
                        FUNCTION_BLOCK FUZZIFY GAUSS GAUSS2 GBELL HAMACHER IF IS LM LN LOG MAX METHOD MIN MM NC NIPMAX \
                        NIPMIN NOT NSUM OR PROBOR PROD RANGE REAL RM RULE RULEBLOCK SIGM SIN SINGLETONS SUM TAN TERM \
                        THEN TRAPE TRIAN VAR_INPUT VAR_OUTPUT WITH";

/// Accepts only what jFuzzyLogic does. In a pattern, `n` is a name, `x` a number, and `|` parts some choices.
struct Grammar(VecDeque<String>);

impl Grammar {
    fn accepts(text: &str) -> bool {
        let spaced = ["(", ")", ",", ";"]
            .iter()
            .fold(text.to_owned(), |text, symbol| text.replace(symbol, &format!(" {symbol} ")));
        let mut grammar = Self(spaced.split_whitespace().map(String::from).collect());
        grammar.file() && grammar.0.is_empty()
    }

    /// Takes the pattern if it is next.
    fn eat(&mut self, pattern: &str) -> bool {
        let fits = |wanted: &str, word: &str| match wanted {
            "n" => {
                word.starts_with(|c: char| c.is_ascii_alphabetic())
                    && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                    && !KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(word))
            }
            "x" => {
                word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()) && word.parse::<f64>().is_ok()
            }
            _ => wanted == word,
        };
        let parts: Vec<&str> = pattern.split(' ').collect();
        let is_next = parts.len() <= self.0.len()
            && parts.iter().zip(&self.0).all(|(part, word)| part.split('|').any(|wanted| fits(wanted, word)));
        if is_next {
            self.0.drain(..parts.len());
        }
        is_next
    }

    /// Takes any of the patterns, for as long as one is next.
    fn repeat(&mut self, patterns: &[&str]) {
        while patterns.iter().any(|pattern| self.eat(pattern)) {}
    }

    fn file(&mut self) -> bool {
        let mut is_sound = self.eat("FUNCTION_BLOCK n");
        while is_sound && !self.eat("END_FUNCTION_BLOCK") {
            is_sound = if self.eat("VAR_INPUT|VAR_OUTPUT") {
                self.repeat(&["n : REAL ; RANGE := ( x .. x ) ;", "n : REAL ;"]);
                self.eat("END_VAR")
            } else if self.eat("FUZZIFY n") {
                self.terms() && self.eat("END_FUZZIFY")
            } else if self.eat("DEFUZZIFY n") && self.terms() {
                self.repeat(&["RANGE := ( x .. x ) ;", "METHOD : COG|COGS|COGF|COA|LM|RM|MM ;", "DEFAULT := x|NC ;"]);
                self.eat("END_DEFUZZIFY")
            } else {
                self.eat("RULEBLOCK n") && self.rules() && self.eat("END_RULEBLOCK")
            };
        }
        is_sound
    }

    fn terms(&mut self) -> bool {
        while self.eat("TERM n :=") {
            if self.eat("FUNCTION") {
                self.repeat(&["( x * n ) +"]);
                if !self.eat("( x )") {
                    return false;
                }
            } else if self.eat("( x , x )") {
                self.repeat(&["( x , x )"]);
            } else if !["TRAPE|GAUSS2|DSIGM x x x x", "TRIAN|GBELL x x x", "GAUSS|SIGM|COSINE x x", "x"]
                .iter()
                .any(|shape| self.eat(shape))
            {
                return false;
            }
            if !self.eat(";") {
                return false;
            }
        }
        true
    }

    fn rules(&mut self) -> bool {
        self.repeat(&[
            "AND : MIN|PROD|BDIF|DMIN|NIPMIN|HAMACHER ;",
            "OR : MAX|ASUM|BSUM|DMAX|NIPMAX|EINSTEIN ;",
            "ACT : PROD|MIN ;",
            "ACCU : MAX|BSUM|NSUM|PROBOR|SUM ;",
        ]);
        while self.eat("RULE x : IF") {
            if !self.condition() || !self.eat("THEN n IS n") {
                return false;
            }
            self.repeat(&[", n IS n"]);
            if !self.eat("WITH x ;") && !self.eat(";") {
                return false;
            }
        }
        true
    }

    /// `AND` binds no tighter than `OR` there, so the two may not stand side by side.
    fn condition(&mut self) -> bool {
        let mut is_sound = self.operand();
        let connective = if self.0.front().is_some_and(|word| word == "OR") { "OR" } else { "AND" };
        while is_sound && self.eat(connective) {
            is_sound = self.operand();
        }
        is_sound
    }

    fn operand(&mut self) -> bool {
        self.eat("n IS n") || self.eat("n IS NOT n") || (self.eat("(") && self.condition() && self.eat(")"))
    }
}

#[test]
fn our_fcl_keeps_to_the_grammar() {
    let all = exports(Target::Fcl, 0..40);
    assert!(crate::testing::is_replay() || all.len() > 8);
    for exported in all {
        assert!(Grammar::accepts(&exported.export.text), "{}", exported.export.text);
    }
    let sound = Model::load("tests/data/tools/then-not.rules").unwrap().export(Target::Fcl, "m").unwrap().text;
    assert!(Grammar::accepts(&sound));
    for (right, wrong) in
        [("END_FUZZIFY", "RANGE := (0 .. 10); END_FUZZIFY"), ("IS not_small", "IS NOT small"), ("low", "Max")]
    {
        assert!(!Grammar::accepts(&sound.replace(right, wrong)), "{wrong}");
    }
}

/// Each stored model ends in comments with two readings, and the outputs that jFuzzyLogic gave there for its export.
#[test]
fn the_model_and_its_export_give_the_stored_numbers_of_jfuzzylogic() {
    let mut compared = 0;
    for entry in std::fs::read_dir("tests/data/jfuzzylogic").unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let stored = text.lines().filter_map(|line| line.strip_prefix("# ")?.split_once(" gives "));
        let rows: Vec<Vec<f64>> =
            stored.clone().map(|(row, _)| numbers_of(row).into_iter().flatten().collect()).collect();
        let model: Model = text.parse().unwrap();
        let export = model.export(Target::Fcl, "m").unwrap().text;
        assert!(Grammar::accepts(&export), "{export}");
        for own in [Model::read(&export, "m.fcl", 1).unwrap(), model] {
            let ours = Evaluator::new(&own, &Options::default()).unwrap().numbers(&rows).unwrap();
            for (ours, theirs) in
                ours.concat().into_iter().zip(stored.clone().flat_map(|(_, outputs)| numbers_of(outputs)))
            {
                assert!((ours.unwrap() - theirs.unwrap()).abs() < 1e-6, "{ours:?} for {theirs:?}\n{text}");
                compared += 1;
            }
        }
    }
    assert!(compared >= 200, "{compared}");
}
