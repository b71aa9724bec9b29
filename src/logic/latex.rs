//! Names and text in ASCII that pdflatex takes without further packages.

use crate::printable;

/// From α to ω. A letter that LaTeX has no command for looks like a Latin one.
const SMALL_GREEK: &str = "\\alpha \\beta \\gamma \\delta \\varepsilon \\zeta \\eta \\theta \\iota \\kappa \\lambda \\mu \\nu \
    \\xi o \\pi \\rho \\varsigma \\sigma \\tau \\upsilon \\varphi \\chi \\psi \\omega";
const CAPITAL_GREEK: &str = "A B \\Gamma \\Delta E Z H \\Theta I K \\Lambda M N \\Xi O \\Pi P \\Sigma \\Sigma T \\Upsilon \\Phi X \
    \\Psi \\Omega";

/// Each accent's command, with the letters that have it and those letters without it.
const ACCENTS: [(&str, &str, &str); 7] = [
    ("'", "áéíóúýćĺńŕśźÁÉÍÓÚÝĆĹŃŔŚŹ", "aeiouyclnrszAEIOUYCLNRSZ"),
    ("`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ("^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ("\"", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
    ("~", "ãñõÃÑÕ", "anoANO"),
    ("v", "čďěňřšťžČĎĚŇŘŠŤŽ", "cdenrstzCDENRSTZ"),
    ("c", "çşÇŞ", "csCS"),
];

fn greek(c: char) -> Option<&'static str> {
    let (first, commands) = match c {
        'α'..='ω' => ('α', SMALL_GREEK),
        'Α'..='Ω' => ('Α', CAPITAL_GREEK),
        'µ' => return Some("\\mu"),
        _ => return None,
    };
    commands.split(' ').nth(c as usize - first as usize)
}

fn accented(c: char) -> Option<String> {
    ACCENTS.iter().find_map(|(command, with, without)| {
        let (_, letter) = with.chars().zip(without.chars()).find(|(other, _)| *other == c)?;
        Some(format!("\\{command}{{{letter}}}"))
    })
}

/// Text for text mode. A character that the standard fonts lack is shown by its code.
pub fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '_' | '#' | '$' | '%' | '&' | '{' | '}' => format!("\\{c}"),
        '\\' | '^' | '~' | '<' | '>' | '|' | '"' => format!("\\symbol{{{}}}", u32::from(c)),
        'ß' => "\\ss{}".into(),
        c if c.is_ascii() => c.to_string(),
        c => greek(c)
            .map(|letter| format!("\\ensuremath{{{letter}}}"))
            .or_else(|| accented(c))
            .unwrap_or_else(|| format!("[U+{:04X}]", u32::from(c))),
    };
    printable(text).chars().map(escape).collect()
}

/// A name for math mode. As in the paper, the number after a letter and what follows a `_` are its subscripts.
pub fn name(name: &str) -> String {
    let parts: Vec<&str> = if name.split('_').any(str::is_empty) { vec![name] } else { name.split('_').collect() };
    let letters = parts[0].trim_end_matches(|c: char| c.is_ascii_digit());
    let (head, number) = parts[0].split_at(if letters.is_empty() { parts[0].len() } else { letters.len() });
    let subscripts = [number].into_iter().chain(parts[1..].iter().copied()).filter(|part| !part.is_empty());
    match subscripts.map(escape).collect::<Vec<_>>().join(",") {
        none if none.is_empty() => format!("\\textit{{{}}}", escape(head)),
        subscripts => format!("\\textit{{{}}}_{{\\textrm{{{subscripts}}}}}", escape(head)),
    }
}
