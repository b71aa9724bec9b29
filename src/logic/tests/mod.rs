//! The translation against the paper and brute force.

mod certificates;

use std::collections::HashMap;

use super::formula::{Connective, Node, Quantifier, Term};
use super::rule_base::{Claim, theory};
use super::translate::Operand;
use super::*;
use crate::{Degree, Model};

fn engine(edits: &str) -> Model {
    let mut model: Model = include_str!("../../../examples/engine.rules").parse().unwrap();
    model.edit(edits).unwrap();
    model
}

fn printed(theory: &Theory, formulas: bool) -> String {
    let mut out = Vec::new();
    if formulas {
        theory.write_formulas(&mut out, Notation::Text)
    } else {
        theory.write_clauses(&mut out, Notation::Text)
    }
    .unwrap();
    String::from_utf8(out).unwrap()
}

/// The clauses under a heading, without their numbers and the arguments of fresh predicates.
fn section(text: &str, heading: &str, arguments: &str) -> Vec<String> {
    let lines = text.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.is_empty());
    lines.map(|line| line.split("  #").next().unwrap().replace(arguments, "")).collect()
}

#[test]
fn the_papers_worked_translation() {
    let theory: Theory = "axiom forall x (exists y (q(x, y, z) < 1) -> forall z r(x, y, z) = 0.3)".parse().unwrap();
    let clauses = section(&printed(&theory, false).replace("p1_", "p"), "# axioms: line 1", "(x, y, z)");
    let expected = "p0 = 1; p0 = forall x p1; p2 < p3 | p2 = p3 | p1 = p3; p3 < p2 | p1 = 1; p2 = exists y p4; \
        p5 = p6 | p3 = 0; p5 < p6 | p6 < p5 | p3 = 1; p7 < 1 | p4 = 0; p7 = 1 | p4 = 1; p5 = forall z p8; p6 = 0.3; p7 = q; p8 = r";
    assert_eq!(clauses.join("; "), expected);
}

#[test]
fn the_papers_theory_of_the_engine() {
    let theory = Theory::of(&engine(""), "stable").unwrap();
    let formulas = printed(&theory, true);
    let low =
        ["1", "0.5", "0", "0", "0"].iter().enumerate().map(|(u, degree)| format!("axiom G_low_level(u{u}) = {degree}"));
    assert_eq!(section(&formulas, "# S_A: level.low", "@"), low.collect::<Vec<_>>());
    let r7 = "axiom time(t) & uni(y) -> H_dspeed_R7(s(t), y) = (exists x (uni(x) & (H_density(t, x) & G_medium_level(x))) \
              & exists x (uni(x) & (H_speed(t, x) & G_high_level(x))) & G_zero_rate(y))";
    assert_eq!(section(&formulas, "# T_B: rule R7", "@"), [r7]);
    assert_eq!(formulas.matches("# T_B").count(), 62 + 6);
    assert_eq!(formulas.parse::<Theory>().unwrap().axioms().collect::<Vec<_>>(), theory.axioms().collect::<Vec<_>>());

    let clauses = printed(&theory, false);
    let and = |p: u8, a: u8, b: u8| format!("p{a} < p{b} | p{a} = p{b} | p{p} = p{b}; p{b} < p{a} | p{p} = p{a}");
    let top = format!(
        "p0 = 1; p1 < p2 | p1 = p2 | p0 = p2; p2 < p1 | p0 = 1; {}; p5 = p6 | p2 = 0; p5 < p6 | p6 < p5 | p2 = 1; p3 = time(t); p4 = uni(y)",
        and(1, 3, 4)
    );
    let r1 = format!(
        "{top}; p5 = H_density_R1(s(t), y); {}; p7 = exists x p9; p8 = G_high_level(y); {}; p10 = uni(x); {}; p12 = H_temp(t, x); p13 = G_low_level(x)",
        and(6, 7, 8),
        and(9, 10, 11),
        and(11, 12, 13)
    );
    assert_eq!(section(&clauses.replace("p11_", "p"), "# T_B: rule R1", "(t, x, y)").join("; "), r1);
    let r7 = format!(
        "{top}; p5 = H_dspeed_R7(s(t), y); {}; {}; p8 = G_zero_rate(y); p9 = exists x p11; p10 = exists x p12; {}; {}; p13 = uni(x); {}; \
         p15 = uni(x); {}; p17 = H_density(t, x); p18 = G_medium_level(x); p19 = H_speed(t, x); p20 = G_high_level(x)",
        and(6, 7, 8),
        and(7, 9, 10),
        and(11, 13, 14),
        and(12, 15, 16),
        and(14, 17, 18),
        and(16, 19, 20)
    );
    assert_eq!(section(&clauses.replace("p17_", "p"), "# T_B: rule R7", "(t, x, y)").join("; "), r7);
}

fn random_formula(rng: &mut fastrand::Rng, depth: usize) -> Node {
    use Connective::*;
    let variable = ["x", "y"][rng.usize(..2)].into();
    match rng.u8(..if depth == 0 { 5 } else { 16 }) {
        0 => Node::Constant([0, 500_000_000, 1_000_000_000][rng.usize(..3)]),
        1 | 2 => Node::atom(&"q".into(), []),
        3 | 4 => Node::atom(&"r".into(), [Term::Variable(variable)]),
        5 => Node::Not(random_formula(rng, depth - 1).into()),
        6 => Node::Delta(random_formula(rng, depth - 1).into()),
        7 | 8 => random_formula(rng, depth - 1).bind([Quantifier::All, Quantifier::Exists][rng.usize(..2)], &variable),
        _ => random_formula(rng, depth - 1)
            .join([Iff, Implies, Or, And, Less, Equal][rng.usize(..6)], random_formula(rng, depth - 1)),
    }
}

fn size(node: &Node) -> usize {
    match node {
        Node::Constant(_) => 1,
        Node::Atom(atom) => 1 + atom.terms.len(),
        Node::Not(inner) | Node::Delta(inner) => 1 + size(inner),
        Node::Binary(_, left, right) => 1 + size(left) + size(right),
        Node::Quantified(_, _, inner) => 2 + size(inner),
    }
}

#[test]
fn formulas_print_back_and_keep_the_papers_size_bounds() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..1000 {
        let formula = Formula(random_formula(&mut rng, 5));
        assert_eq!(formula.to_string().parse::<Formula>().unwrap(), formula);
        let simple = simplify::simplify(&formula.0);
        assert!(size(&simple) <= 2 * size(&formula.0));
        let theory: Theory = format!("axiom {formula}").parse().unwrap();
        let translation = theory.translate().next().unwrap();
        let operand = |operand: &Operand| match operand {
            Operand::Constant(_) => 1,
            Operand::Atom(atom) => 1 + atom.terms.len(),
            Operand::Quantified(_, _, atom) => 3 + atom.terms.len(),
        };
        let literals = translation.clauses.iter().skip(1).flat_map(|clause| &clause.literals);
        let total: usize = literals.map(|literal| 1 + operand(&literal.left) + operand(&literal.right)).sum();
        assert!(total <= 27 * size(&simple) * (1 + translation.variables.len()), "{formula}");
    }
}

#[test]
fn entailment_is_what_brute_force_finds() {
    // Three atoms need up to three degrees on each side of 0.5.
    let degrees = [0.0, 0.1, 0.2, 0.3, 0.5, 0.6, 0.7, 0.8, 1.0].map(|x| Degree::new(x).unwrap());
    let (mut rng, mut held) = (fastrand::Rng::with_seed(2), 0);
    for round in 0..300 {
        let axiom = Formula(random_formula(&mut rng, 3));
        let goal = Formula(if round % 2 == 0 { Node::Constant(0) } else { random_formula(&mut rng, 3) });
        let expected = (0..729).all(|code: usize| {
            let atom =
                |_: &str, terms: &[usize]| degrees[code / 9usize.pow(terms.first().map_or(2, |&t| t as u32)) % 9];
            axiom.evaluate(2, |_, _| 0, atom).unwrap() != Degree::ONE
                || goal.evaluate(2, |_, _| 0, atom).unwrap() == Degree::ONE
        });
        let theory: Theory = format!("domain a, b\naxiom {axiom}\ngoal {goal}").parse().unwrap();
        assert_eq!(theory.entails(u64::MAX).unwrap() == Entailment::Holds, expected, "{axiom} entails {goal}");
        held += usize::from(expected);
    }
    assert!((30..270).contains(&held));
}

#[test]
fn degrees_are_dense_and_a_constant_is_some_element() {
    let entails = |text: &str| text.parse::<Theory>().unwrap().entails(1_000_000).unwrap();
    let Entailment::Fails(atoms) = entails("axiom 0.000000001 < a & a < b & b < 0.000000002\ngoal 0") else { panic!() };
    assert_eq!(HashMap::<_, _>::from_iter(atoms)["b"], "0.0000000012");
    assert_eq!(entails("domain a, b\nconstant c\naxiom p(x)\ngoal p(c)"), Entailment::Holds);
    assert_ne!(entails("domain a, b\nconstant c\naxiom p(a)\ngoal p(c)"), Entailment::Holds);
}

#[test]
fn a_large_grounding_is_refused_before_it_is_built() {
    let model = engine("");
    let error = theory(&model, Claim::Repeats(0), Some(1_000_000)).unwrap_err();
    assert!(error.brief().contains("past the limit") && error.brief().contains("--steps"));
}
