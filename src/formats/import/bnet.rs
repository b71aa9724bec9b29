//! The Boolean networks of BoolNet: one `name, expression` to a line.

use super::Lines;
use super::boolean::Network;
use super::doubts::Doubts;
use super::tokens::Tokens;
use crate::{Error, Result};

pub fn read(source: &str) -> Result<(Lines, Doubts)> {
    let mut network = Network::default();
    for (line, text) in (1..).zip(source.lines()) {
        let mut tokens = Tokens::of_line(source, line, text.split('#').next().unwrap_or_default(), b"!&|(),");
        let header = tokens.ahead(0).eq_ignore_ascii_case("targets")
            && ["factors", "functions"].contains(&&*tokens.ahead(2).to_lowercase());
        if tokens.ahead(0).is_empty() || (header && network.is_empty()) {
            continue;
        }
        network.read(&mut tokens, ",")?;
        if tokens.eat(",") && tokens.number()? != 1.0 {
            return Err(tokens.blame_last(Error::unsupported("this is a probability, and gradus has none")));
        }
        tokens.expect_end()?;
    }
    network.lines(source)
}
