//! The Boolean networks of AEON: regulations such as `a -> b`, and functions such as `$b: a & !c`.

use super::boolean::Network;
use super::doubts::Doubts;
use super::tokens::Tokens;
use super::{Lines, blame};
use crate::{Error, Result};

pub fn read(source: &str) -> Result<(Lines, Doubts)> {
    let mut network = Network::default();
    let mut regulated = Vec::new();
    for (line, text) in (1..).zip(source.lines()) {
        let text = text.split('#').next().unwrap_or_default().trim();
        if let Some(function) = text.strip_prefix('$') {
            if let Some(operator) = ["<=>", "=>", "^", "?"].into_iter().find(|operator| function.contains(operator)) {
                let error = Error::unsupported(format!("gradus does not read AEON's operator `{operator}`"));
                return Err(blame(source, line, error.help("write it out with `!`, `&` and `|`")));
            }
            let mut tokens = Tokens::of_line(source, line, function, b"!&|(),:");
            network.read(&mut tokens, ":")?;
            tokens.expect_end()?;
        } else if !text.is_empty() {
            let malformed = || Error::syntax("expected a regulation such as `a -> b`, or a function such as `$b: a`");
            let Regulation { regulator, target } =
                Regulation::read(text).ok_or_else(|| blame(source, line, malformed()))?;
            network.mention(line, regulator);
            regulated.push((line, target));
        }
    }
    if let Some((line, target)) = regulated.into_iter().find(|(_, target)| !network.has_expression(target)) {
        let error = Error::unsupported(format!("this AEON file leaves the function of `{target}` open"));
        return Err(blame(
            source,
            line,
            error.help(format!("gradus needs every function; add a line `${target}: ...`")),
        ));
    }
    network.lines(source)
}

struct Regulation<'a> {
    regulator: &'a str,
    target: &'a str,
}

impl<'a> Regulation<'a> {
    /// Its sign and whether it must be observable only constrain functions that are left open.
    fn read(text: &'a str) -> Option<Self> {
        let (regulator, rest) = text.split_once('-')?;
        let rest = rest.strip_prefix(['>', '|', '?'])?;
        let regulation = Self { regulator: regulator.trim(), target: rest.trim_start_matches('?').trim() };
        let is_name = |name: &str| !name.is_empty() && !name.contains(char::is_whitespace);
        (is_name(regulation.regulator) && is_name(regulation.target)).then_some(regulation)
    }
}
