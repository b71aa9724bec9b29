//! Ground order clauses for solvers. Only order matters, so a degree is a small binary number: its rank.

use std::fmt::Write as _;
use std::io::Write;

use super::formula::Quantifier;
use super::ground::{Ground, Grounder, Point, PointKind, check_size};
use super::rule_base::{Claim, Varied, theory_of_starts};
use crate::model::{ONE, Starts};
use crate::sat::{Literal, Sink, TRUE};
use crate::{Degree, Model, Result, printable};

pub struct Encoding {
    literals: Vec<Ground>,
    ends: Vec<usize>,
    atoms: usize,
    /// In rising order, from 0 to 1.
    pub constants: Vec<u32>,
    /// The bits of room between two constants.
    gap: u32,
    pub bits: u32,
}

impl Encoding {
    /// `between` is how many different degrees must fit between two constants.
    pub fn new(grounder: &mut Grounder, between: impl FnOnce(&Grounder) -> usize) -> Self {
        let (literals, ends) = grounder.clauses();
        let points = literals.iter().flat_map(|literal| [literal.left, literal.right]);
        let constants: std::collections::BTreeSet<u32> = points.filter_map(Point::degree).chain([0, ONE]).collect();
        let gap = if let between @ 1.. = between(grounder) { (between + 1).ilog2() + 1 } else { 0 };
        let bits = gap + (constants.len() - 1).ilog2() + 1;
        Self { literals, ends, atoms: grounder.atoms.count, constants: constants.into_iter().collect(), gap, bits }
    }

    /// 1 has the greatest code, so that no atom can pass it.
    pub fn code(&self, degree: u32) -> u64 {
        if degree == ONE {
            (1 << self.bits) - 1
        } else {
            (self.constants.partition_point(|c| *c < degree) as u64) << self.gap
        }
    }

    fn clauses(&self) -> impl Iterator<Item = &[Ground]> {
        [0].iter().chain(&self.ends).zip(&self.ends).map(|(start, end)| &self.literals[*start..*end])
    }

    /// The variable of an atom's bit.
    pub fn variable(&self, atom: usize, bit: u32) -> Literal {
        TRUE + 1 + (atom as u32 * self.bits + bit) as Literal
    }

    fn bit(&self, point: Point, bit: u32) -> Literal {
        match point.kind() {
            PointKind::Atom(atom) => self.variable(atom, bit),
            PointKind::Constant(degree) if self.code(degree) >> bit & 1 == 1 => TRUE,
            PointKind::Constant(_) => -TRUE,
        }
    }

    pub fn check_size(&self, advice: &str) -> Result<()> {
        check_size(self.literals.len() as u128 * u128::from(self.bits) / 2, advice)
    }

    /// Order literals occur only positively, so each needs a variable that implies it, and no more.
    pub fn emit(&self, sink: &mut impl Sink) {
        (0..self.atoms * self.bits as usize).for_each(|_| _ = sink.fresh());
        let mut clause = Vec::new();
        for literals in self.clauses() {
            let sole = comparisons(literals).count() == 1;
            clause.clear();
            for (literal, or_equal) in comparisons(literals) {
                clause.push(if sole { TRUE } else { sink.fresh() });
                self.imply(sink, clause[clause.len() - 1], literal, or_equal);
            }
            sink.clause(&clause);
        }
    }

    fn imply(&self, sink: &mut impl Sink, mut gate: Literal, literal: &Ground, or_equal: bool) {
        for bit in (0..self.bits).rev() {
            let (a, b) = (self.bit(literal.left, bit), self.bit(literal.right, bit));
            sink.clause(&[-gate, -a, if bit == 0 && literal.strict && !or_equal { -TRUE } else { b }]);
            if !literal.strict {
                sink.clause(&[-gate, a, -b]);
            } else if bit > 0 {
                // This bit decides, or else it is equal and the lower ones do.
                let lower = sink.fresh();
                sink.clause(&[-gate, -a, lower]);
                sink.clause(&[-gate, b, lower]);
                gate = lower;
            } else if !or_equal {
                sink.clause(&[-gate, b]);
            }
        }
    }
}

/// The literals of a clause, where a leading `a < b | a = b` is one, marked as "or equal".
fn comparisons(clause: &[Ground]) -> impl Iterator<Item = (&Ground, bool)> {
    let weak = matches!(clause, [first, second, ..] if first.strict && *second == Ground { strict: false, ..*first });
    clause
        .iter()
        .enumerate()
        .filter(move |(index, _)| !weak || *index != 1)
        .map(move |(index, literal)| (literal, weak && index == 0))
}

/// A way to write ground clauses for a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SolverFormat {
    /// As [`write_dimacs`].
    Dimacs,
    /// As [`write_smtlib`].
    Smtlib,
}

/// Writes a formula that is unsatisfiable exactly when `question` holds in the steps 0 to `steps` from every start.
/// Only the variables in `vary` vary, or all if it is empty.
pub fn write_for_starts(
    model: &Model,
    question: &str,
    steps: usize,
    (starts, vary): (Starts, &[String]),
    format: SolverFormat,
    out: impl Write,
) -> Result<()> {
    let grounding = ground(model, question, steps, Some((starts, vary)))?;
    match format {
        SolverFormat::Dimacs => dimacs(grounding, out),
        SolverFormat::Smtlib => smtlib(grounding, out),
    }
}

struct Grounding {
    grounder: Grounder,
    encoding: Encoding,
    /// What the formula means.
    comment: String,
}

/// No room is needed between the constants. A declared start or a named set fixes every atom to one of them. Where
/// any start fails, two states differ at some threshold, and the crisp start that is its cut there fails too.
fn ground(model: &Model, question: &str, steps: usize, starts: Option<(Starts, &[String])>) -> Result<Grounding> {
    let question = model.question(question)?;
    let varied = starts.map(|(starts, vary)| Varied::new(model, &question, starts, vary)).transpose()?;
    let theory = theory_of_starts(model, Claim::Question(&question), Some(steps), &varied.unwrap_or_default())?;
    let mut grounder = Grounder::of_rule_base(&theory);
    let encoding = Encoding::new(&mut grounder, |_| 0);
    let codes: Vec<String> =
        encoding.constants.iter().map(|&c| format!("{} is {}", Degree(c), encoding.code(c))).collect();
    let question = printable(&model.show_question(&question));
    let from = match starts {
        None => "",
        Some((Starts::Sets, _)) => " from every start of named sets",
        Some((Starts::Any, _)) => " from any start",
    };
    let comment = format!(
        "Unsatisfiable exactly when `{question}` holds in the steps 0 to {steps}{from}. As codes, {}.",
        codes.join(", ")
    );
    Ok(Grounding { grounder, encoding, comment })
}

/// The header needs the counts, so the clauses are made twice: first without `out`.
struct Dimacs<'a> {
    variables: Literal,
    clauses: usize,
    out: Option<&'a mut dyn Write>,
    result: std::io::Result<()>,
    line: String,
}

impl Sink for Dimacs<'_> {
    fn fresh(&mut self) -> Literal {
        self.variables += 1;
        self.variables
    }

    fn add(&mut self, clause: &[Literal]) {
        self.clauses += 1;
        if let (Some(out), Ok(())) = (&mut self.out, &self.result) {
            self.line.clear();
            clause.iter().for_each(|literal| _ = write!(self.line, "{literal} "));
            self.line.push_str("0\n");
            self.result = out.write_all(self.line.as_bytes());
        }
    }
}

/// Writes a formula in DIMACS that is unsatisfiable exactly when `question` holds in the steps 0 to `steps`.
pub fn write_dimacs(model: &Model, question: &str, steps: usize, out: impl Write) -> Result<()> {
    dimacs(ground(model, question, steps, None)?, out)
}

fn dimacs(Grounding { encoding, comment, .. }: Grounding, mut out: impl Write) -> Result<()> {
    encoding.check_size("lower --steps, or use fewer elements or rules")?;
    let sink = |out| Dimacs { variables: TRUE, clauses: 1, out, result: Ok(()), line: String::new() };
    let mut counted = sink(None);
    encoding.emit(&mut counted);
    writeln!(
        out,
        "c {comment}\nc Variable 1 is true. Then each ground atom has {} bits, the lowest first.",
        encoding.bits
    )?;
    writeln!(out, "p cnf {} {}\n{TRUE} 0", counted.variables, counted.clauses)?;
    let mut written = sink(Some(&mut out));
    encoding.emit(&mut written);
    Ok(written.result?)
}

/// Writes the formula of [`write_dimacs`] in SMT-LIB, with one assertion for each ground clause.
pub fn write_smtlib(model: &Model, question: &str, steps: usize, out: impl Write) -> Result<()> {
    smtlib(ground(model, question, steps, None)?, out)
}

fn smtlib(Grounding { grounder, encoding, comment }: Grounding, mut out: impl Write) -> Result<()> {
    writeln!(out, "; {comment}\n(set-logic QF_BV)\n(define-sort Degree () (_ BitVec {}))", encoding.bits)?;
    let mut atoms = vec![None; encoding.atoms];
    for (predicate, numbers) in grounder.predicates.iter().zip(&grounder.atoms.by_predicate) {
        numbers.iter().for_each(|(values, &number)| atoms[number as usize] = Some((predicate, values)));
    }
    for (number, atom) in atoms.into_iter().enumerate() {
        let Some(((name, quantified), values)) = atom else {
            writeln!(out, "(declare-const a{number} Degree) ; the min or max of some instances")?;
            continue;
        };
        let terms = values
            .iter()
            .enumerate()
            .map(|(i, value)| if quantified.is_some_and(|q| q.1 == i) { "x".into() } else { value.to_string() });
        let prefix = quantified.map_or("", |q| if q.0 == Quantifier::All { "forall x " } else { "exists x " });
        writeln!(
            out,
            "(declare-const a{number} Degree) ; {prefix}{}({})",
            printable(name),
            terms.collect::<Vec<_>>().join(", ")
        )?;
    }
    let point = |point: Point| {
        let (encoding, width) = (&encoding, encoding.bits as usize);
        std::fmt::from_fn(move |f| match point.kind() {
            PointKind::Atom(atom) => write!(f, "a{atom}"),
            PointKind::Constant(degree) => write!(f, "#b{:0width$b}", encoding.code(degree)),
        })
    };
    for clause in encoding.clauses() {
        write!(out, "(assert{}", [" false", "", " (or"][clause.len().min(2)])?;
        clause.iter().try_for_each(|l| {
            write!(out, " ({} {} {})", if l.strict { "bvult" } else { "=" }, point(l.left), point(l.right))
        })?;
        writeln!(out, "{}", if clause.len() > 1 { "))" } else { ")" })?;
    }
    Ok(writeln!(out, "(check-sat)")?)
}
