//! Formulas and clauses as text, LaTeX and JSON.

use std::fmt::{self, Display, from_fn};
use std::io::Write;

use serde::Serialize;

use super::formula::{Atom, Connective, Formula, Node, Quantifier, Term};
use super::latex::{self, escape};
use super::parse::KEYWORDS;
use super::theory::{Axiom, Theory};
use super::translate::{Literal, Operand};
use crate::json::{self, Array};
use crate::syntax::joined;
use crate::{Degree, Result, printable, quote};

/// A way to write a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// The syntax of Gödel-logic files.
    Text,
    /// A document that needs the packages amsmath and amssymb.
    Latex,
    /// One object.
    Json,
}

/// Whether to write LaTeX.
#[derive(Clone, Copy)]
struct Pen(bool);

impl Pen {
    fn pick(self, text: &'static str, latex: &'static str) -> &'static str {
        if self.0 { latex } else { text }
    }

    fn name(self, name: &str) -> String {
        let special = name.starts_with(|c: char| c.is_ascii_digit())
            || KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(name));
        match () {
            () if self.0 => latex::name(name),
            () if special => printable(&format!("\"{}\"", name.replace('"', "\"\""))),
            () => printable(&quote(name).to_string()),
        }
    }

    fn term(self, term: &Term) -> String {
        match term {
            Term::Variable(name) | Term::Constant(name) => self.name(name),
            Term::Apply(name, times, terms) => {
                let (name, terms) = (self.name(name), joined(terms.iter().map(|term| self.term(term)), ", "));
                match times {
                    1 => format!("{name}({terms})"),
                    _ if self.0 => format!("{{{name}}}^{{{times}}}({terms})"),
                    _ => format!("{name}^{times}({terms})"),
                }
            }
        }
    }

    fn atom(self, atom: &Atom) -> String {
        let terms = joined(atom.terms.iter().map(|term| self.term(term)), ", ");
        if atom.terms.is_empty() {
            self.name(&atom.predicate)
        } else {
            format!("{}({terms})", self.name(&atom.predicate))
        }
    }

    fn connective(self, connective: Connective) -> &'static str {
        let latex = ["\\leftrightarrow", "\\rightarrow", "\\vee", "\\wedge", "\\prec", "\\eqcirc"];
        self.pick(["<->", "->", "|", "&", "<", "="][connective as usize], latex[connective as usize])
    }

    /// A connective looser than `level` is bracketed.
    fn node(self, f: &mut fmt::Formatter<'_>, node: &Node, level: usize) -> fmt::Result {
        let (prefix, inner) = match node {
            Node::Constant(degree) if self.0 => return write!(f, "\\overline{{{}}}", Degree(*degree)),
            Node::Constant(degree) => return write!(f, "{}", Degree(*degree)),
            Node::Atom(atom) => return f.write_str(&self.atom(atom)),
            Node::Not(inner) => (self.pick("~", "\\neg ").into(), inner),
            Node::Delta(inner) => (self.pick("delta ", "\\Delta ").into(), inner),
            Node::Quantified(quantifier, variable, inner) => {
                let word = if *quantifier == Quantifier::All { "forall" } else { "exists" };
                (format!("{}{word} {}{}", self.pick("", "\\"), self.name(variable), self.pick(" ", "\\, ")), inner)
            }
            Node::Binary(connective, left, right) => {
                let own = *connective as usize;
                f.write_str(if own < level { "(" } else { "" })?;
                self.node(f, left, own + usize::from(!matches!(connective, Connective::And | Connective::Or)))?;
                write!(f, " {} ", self.connective(*connective))?;
                self.node(f, right, own + usize::from(*connective != Connective::Implies))?;
                return f.write_str(if own < level { ")" } else { "" });
            }
        };
        f.write_str(&prefix)?;
        self.node(f, inner, usize::MAX)
    }

    fn formula(self, node: &Node) -> String {
        from_fn(|f| self.node(f, node, 0)).to_string()
    }

    fn operand(self, operand: &Operand) -> String {
        self.formula(&match operand {
            Operand::Constant(degree) => Node::Constant(*degree),
            Operand::Atom(atom) => Node::Atom(atom.clone()),
            Operand::Quantified(quantifier, variable, atom) => Node::Atom(atom.clone()).bind(*quantifier, variable),
        })
    }

    fn literal(self, literal: &Literal<Operand>) -> [String; 3] {
        let relation = self.connective(if literal.strict { Connective::Less } else { Connective::Equal });
        [self.operand(&literal.left), relation.into(), self.operand(&literal.right)]
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Pen(false).node(f, &self.0, 0)
    }
}

impl Formula {
    /// The formula for LaTeX's math mode, with the package amssymb.
    pub fn latex(&self) -> String {
        Pen(true).formula(&self.0)
    }
}

/// Writes formulas or clauses under headings that say where they come from.
struct Page<W> {
    out: W,
    is_latex: bool,
    heading: Option<(&'static str, String)>,
    count: usize,
}

impl<W: Write> Page<W> {
    fn open(theory: &Theory, mut out: W, is_latex: bool) -> Result<Self> {
        if is_latex {
            writeln!(
                out,
                "\\documentclass{{article}}\n\\usepackage{{amsmath,amssymb}}\n\\begin{{document}}\n\\raggedright"
            )?;
            theory.schemas.iter().try_for_each(|schema| writeln!(out, "{}.\\par", escape(schema)))?;
        } else {
            theory.schemas.iter().try_for_each(|schema| writeln!(out, "# {schema}"))?;
        }
        Ok(Self { out, is_latex, heading: None, count: 0 })
    }

    fn entry(&mut self, axiom: &Axiom, line: impl Display) -> Result<()> {
        self.count += 1;
        let heading = Some((axiom.part, axiom.source.to_string()));
        if std::mem::replace(&mut self.heading, heading.clone()) != heading {
            let title = format!("{}: {}", axiom.part, axiom.source);
            if self.is_latex {
                writeln!(self.out, "\\subsection*{{{}}}", escape(&title))?;
            } else {
                writeln!(self.out, "\n# {}", printable(&title))?;
            }
        }
        Ok(if self.is_latex {
            writeln!(self.out, "({}) ${line}$\\par", self.count)
        } else {
            writeln!(self.out, "{line}")
        }?)
    }

    fn close(mut self) -> Result<()> {
        Ok(self.out.write_all(if self.is_latex { b"\\end{document}\n" } else { b"" })?)
    }
}

/// A theory in JSON: its formulas or its clauses.
#[derive(Serialize)]
struct TheoryJson<'a, L> {
    schemas: &'a [String],
    #[serde(flatten)]
    list: List<L>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum List<L> {
    Formulas(L),
    Clauses(L),
}

#[derive(Serialize)]
struct EntryJson<'a> {
    number: usize,
    part: &'a str,
    source: &'a str,
    #[serde(flatten)]
    body: Body,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Body {
    Formula(String),
    Literals(Vec<LiteralJson>),
}

#[derive(Serialize)]
struct LiteralJson {
    left: String,
    relation: String,
    right: String,
}

fn numbered<'a>(entries: impl Iterator<Item = (&'a Axiom, Body)>) -> impl Iterator<Item = EntryJson<'a>> {
    (1..).zip(entries).map(|(number, (axiom, body))| EntryJson {
        number,
        part: axiom.part,
        source: &axiom.source,
        body,
    })
}

impl Theory {
    /// Writes the axioms and the goal. The text reads back as a theory.
    pub fn write_formulas(&self, out: impl Write, notation: Notation) -> Result<()> {
        let pen = Pen(notation == Notation::Latex);
        let all =
            || self.axioms.iter().map(|axiom| ("axiom ", axiom)).chain(self.goal.iter().map(|goal| ("goal ", goal)));
        if notation == Notation::Json {
            let list = Array(|| numbered(all().map(|(_, axiom)| (axiom, Body::Formula(pen.formula(&axiom.formula))))));
            let theory = TheoryJson { schemas: &self.schemas, list: List::Formulas(list) };
            return json::write_listing(out, &theory, "formulas", true);
        }
        let mut page = Page::open(self, out, pen.0)?;
        for (keyword, names) in [("domain", &self.domain), ("constant", &self.constants)] {
            if notation == Notation::Text && !names.is_empty() {
                writeln!(page.out, "{keyword} {}", joined(names.iter().map(|name| pen.name(name)), ", "))?;
            }
        }
        for (keyword, axiom) in all() {
            page.entry(axiom, format_args!("{}{}", pen.pick(keyword, ""), pen.formula(&axiom.formula)))?;
        }
        page.close()
    }

    /// Writes the order clauses of the axioms and the denied goal. They are unsatisfiable exactly when the axioms
    /// entail the goal. Certificates cite them by these numbers.
    pub fn write_clauses(&self, out: impl Write, notation: Notation) -> Result<()> {
        let pen = &Pen(notation == Notation::Latex);
        let all = || {
            self.translate().flat_map(|translation| {
                let axiom = translation.axiom;
                let clauses = translation.clauses.into_iter();
                clauses.map(move |clause| {
                    (axiom, clause.literals.iter().map(|literal| pen.literal(literal)).collect::<Vec<_>>())
                })
            })
        };
        if notation == Notation::Json {
            let body = |literals: Vec<[String; 3]>| {
                Body::Literals(
                    literals.into_iter().map(|[left, relation, right]| LiteralJson { left, relation, right }).collect(),
                )
            };
            let list = Array(|| numbered(all().map(|(axiom, literals)| (axiom, body(literals)))));
            let theory = TheoryJson { schemas: &self.schemas, list: List::Clauses(list) };
            return json::write_listing(out, &theory, "clauses", true);
        }
        let mut page = Page::open(self, out, pen.0)?;
        for (axiom, literals) in all() {
            let text =
                literals.iter().map(|literal| literal.join(" ")).collect::<Vec<_>>().join(pen.pick(" | ", " \\vee "));
            let text = if text.is_empty() { pen.pick("0", "\\square").into() } else { text };
            let number = if pen.0 { String::new() } else { format!("  # {}", page.count + 1) };
            page.entry(axiom, format_args!("{text}{number}"))?;
        }
        page.close()
    }
}
