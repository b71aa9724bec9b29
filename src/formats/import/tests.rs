//! Each oddity of each format, on files of our own.

use super::{Format, translate};
use crate::model::Term;
use crate::{Derivation, Model, Role};

const FLL: &str = "Engine: fan # a comment
InputVariable: heat
  range: 0 10
  lock-range: true
  term: low Triangle 0 0 10
  term: high Ramp 0 10 0.8
OutputVariable: fan
  range: 0 4
  accumulation: Maximum
  defuzzifier: Centroid 4
  default: 1.5
  lock-valid: true
  term: slow Rectangle 0 1
  term: fast Discrete 2.9 0 3 1 0.5
OutputVariable: noise
  range: 0 2
  defuzzifier: MeanOfMaximum 2
  term: soft Rectangle 0 1
  term: loud Rectangle 1 2
RuleBlock:
  conjunction: Minimum
  activation: Minimum
  rule: if heat is low then fan is very slow
  rule: if (heat is high and heat is any) then fan is fast with 0.5
  rule: if fan is fast then noise is loud
RuleBlock: spare
  enabled: false
  rule: if heat is low then noise is soft
";

const FCL: &str = "(* one *) FUNCTION_BLOCK // two
VAR_INPUT heat:REAL; damp : REAL; RANGE := (0..1); END_VAR /* three
*/ var_output valve : real end_var
FUZZIFY HEAT TERM low := (2, 1) (8,0) TERM high := TRIAN 2 8 12; END_FUZZIFY
FUZZIFY damp TERM wet:=TRAPE 0 1 1 1; TERM odd := GAUSS 0.5 0.1; TERM up := SIGM 4 0.5; END_FUZZIFY
DEFUZZIFY valve TERM shut := 0; TERM open := 100; ACCU : MAX; DEFAULT := NC; END_DEFUZZIFY
RULEBLOCK AND:MIN
RULE 1: IF NOT (Heat IS high OR damp IS wet)
  THEN (valve IS shut)
RULE 1 : if heat is high or heat is low and damp is not wet then valve is open WITH 0.5, valve is shut with 0.1;
END_RULEBLOCK END_FUNCTION_BLOCK
FUNCTION_BLOCK second VAR_INPUT heat : REAL; END_VAR
FUZZIFY heat TERM low := (0, 1) (1, 0); END_FUZZIFY
DEFUZZIFY lamp TERM on := (0, 0) (1, 1); METHOD : RM; END_DEFUZZIFY
RULEBLOCK b RULE 7 : IF heat IS low THEN lamp IS on; END_RULEBLOCK END_FUNCTION_BLOCK
";

const FIS: &str = "[System]\nName='t'\nType='mamdani'\nNumRules=3\nAndMethod='min'\nDefuzzMethod='bisector'
[Input1]\nName='dV*'\nRange=[-pi/4 pi/4]\nMF1='très bas':'trimf',[-1 -1 0 0]\nMF2='1':'gaussmf',[0.2 0.5]
[Input2]\nName='dV'\nRange=[0 1]\nMF1='is':'trimf',[1 1 1]
[Output1]\nName='out put'\nRange=[0 2]\nMF1='a':'gbellmf',[0.5 2 1]
[Rules]\n-2.3 0, 1 (0.5) : 1\n1.2 1, -1 (1) : 2\n0 0, 1 (1) : 1\n";

const BNET: &str = "targets, factors\na, !(a & (b | !c)) # note\nb, 1\nd, a & false\n";

fn imported(format: Format, text: &str) -> (String, Model) {
    let (lines, model) = translate(format, text, None).unwrap();
    let printed: String = lines.into_iter().map(|line| line.1 + "\n").collect();
    assert_eq!(printed.parse::<Model>().unwrap().to_string(), model.to_string());
    (printed, model)
}

fn has_lines(format: Format, text: &str, expected: &[&str]) {
    let printed = imported(format, text).0;
    expected
        .iter()
        .for_each(|line| assert!(printed.lines().any(|printed| printed.starts_with(line)), "{line}\nin\n{printed}"));
}

fn numbers(mut model: Model, edits: &str) -> Vec<f64> {
    model.edit(edits).unwrap();
    let outputs: Vec<String> =
        model.variables().filter(|v| v.role() == Role::Output).map(|v| v.name().into()).collect();
    let mut derivation = Derivation::new(model).unwrap();
    outputs.iter().map(|name| (derivation.number(name, 9).unwrap().unwrap_or(-1.0) * 1e4).round() / 1e4).collect()
}

#[test]
fn fll_oddities() {
    let expected = [
        "input heat : heat clamp",
        "set heat.high = ramp(0, 10, 0.8)",
        "universe fan = 0..4 midpoints 4",
        "set fan.fast = polyline(2.9, 0, 3, 0.5)",
        "output fan : fan by centroid default 1.5 hold",
        "output noise : noise by first_mom",
        "rule R1: if heat is very low then fan is slow and fan_activation is slow",
        "rule R2: if heat is high and heat is any then fan is fast and fan_activation is fast with 0.5",
        "rule R3: if fan_activation is fast then noise is loud",
        "# disabled: rule R4",
    ];
    has_lines(Format::Fll, FLL, &expected);
    has_lines(Format::Fll, &FLL.replace(' ', "\u{a0}"), &expected);
    // slow is 0.25 at 0.5, and fast is 0.2 at 3.5.
    assert_eq!(numbers(imported(Format::Fll, FLL).1, "init heat = 5"), [1.8333, 1.5]);
}

#[test]
fn fcl_oddities() {
    let expected = [
        "universe heat = 0..12 midpoints 1000",
        "set damp.up = sigmoid(0.5, 4)",
        "universe valve = {0, 100}",
        "output valve : valve by centroid hold",
        "output lamp : lamp by lom aggregation sum readable",
        "rule R1: if heat is not high and damp is not wet then valve is shut",
        "rule R1_line10: if heat is high or (heat is low and damp is not wet) then valve is open with 0.5",
        "rule R7: if heat is low_2 then lamp is on",
    ];
    has_lines(Format::Fcl, FCL, &expected);
    // Left of its points, low keeps degree 1: shut is 1 and open is 0.5.
    assert_eq!(numbers(imported(Format::Fcl, FCL).1, "init heat = 1\ninit damp = 0"), [33.3333, -1.0]);
}

#[test]
fn fis_oddities() {
    let expected = [
        "universe \"dV*\" = -0.7853981633974483..0.7853981633974483 points 101",
        "set \"dV*\".\"très bas\" = triangle(-1, -1, 0)",
        "set \"dV*\".1 = gaussian(0.5, 0.2)",
        "set \"out put\".a = bell(1, 0.5, 2)",
        "output \"out put\" : \"out put\" by bisector unrounded  # where no rule fires, `default 1`",
        "rule R1: if \"dV*\" is not cubed 1 then \"out put\" is a with 0.5",
        "rule R2: if \"dV*\" is very \"très bas\" or dV is \"is\" then \"out put\" is not a",
        "rule R3: if \"dV*\" is any then",
    ];
    has_lines(Format::Fis, FIS, &expected);
}

#[test]
fn sugeno_terms_and_other_operators_open_in_each_format() {
    let fis = FIS
        .replace("mamdani", "sugeno")
        .replace("bisector", "wtsum")
        .replace("'min'", "'prod'")
        .replace(" -1 (1)", " 1 (1)");
    let expected = [
        "set \"out put\".a = linear(0.5 * \"dV*\" - 2 * dV + 1)",
        "output \"out put\" : \"out put\" by weighted_sum and product ",
    ];
    has_lines(Format::Fis, &fis.replace("'gbellmf',[0.5 2 1]", "'linear',[0.5 -2 1]"), &expected);
    for padded in ["[7]", "[7 0 0]", "[0 0 7]", "7"] {
        let fis = fis.replace("'gbellmf',[0.5 2 1]", &format!("'constant',{padded}")).replace("[0 2]", "[0 0]");
        has_lines(Format::Fis, &fis, &["set \"out put\".a = constant(7)"]);
    }
    let fll =
        FLL.replace("MeanOfMaximum 2", "WeightedAverage Automatic").replace("soft Rectangle 0 1", "soft Linear 2");
    let expected = ["set noise.soft = linear(2 * heat)", "set noise.loud = linear(-0.5 * heat + 3.5)"];
    has_lines(Format::Fll, &fll.replace("Rectangle 1 2", "Function 3-(heat - 1)/2"), &expected);
    has_lines(
        Format::Fll,
        &FLL.replace("activation: Minimum", "activation: AlgebraicProduct"),
        &["output fan : fan by centroid implication product"],
    );
    let fcl = FCL.replace("open := 100", "open := FUNCTION (Heat * 2) + -1").replace("AND:MIN", "AND:PROD");
    let expected = [
        "set valve.open = linear(2 * heat - 1)",
        "output valve : valve by weighted_average and product or probabilistic_sum aggregation max hold",
    ];
    has_lines(Format::Fcl, &fcl, &expected);
    // shut is 1 at 0, and open is 0.5 at 1.
    assert_eq!(numbers(imported(Format::Fcl, &fcl).1, "init heat = 1\ninit damp = 0")[0], 0.3333);
}

#[test]
fn bnet_oddities() {
    let expected = [
        "input c : bit",
        "rule a_on: if a is off or b is off and c is on then a is on",
        "rule a_off: if a is on and (b is on or c is off) then a is off",
        "rule b_on: if b is on or b is off then b is on",
        "rule d_off: if d is on or d is off then d is off",
    ];
    has_lines(Format::Bnet, BNET, &expected);
}

#[test]
fn a_chain_of_one_operator_is_no_nesting() {
    let chain = format!("y, {}a{}", "(".repeat(5000), " || b)".repeat(5000));
    has_lines(
        Format::Bnet,
        &chain,
        &["rule y_on: if a is on or b is on or b", "rule y_off: if a is off and b is off and"],
    );
}

#[test]
fn disordered_shapes_open_as_their_tools_read_them() {
    let fll = |shape: &str| FLL.replace("Triangle 0 0 10", shape);
    let cases = [
        (Format::Fll, fll("Rectangle 6 4"), "set heat.low = rectangle(4, 6)"),
        (Format::Fll, fll("Triangle 0 8 4"), "set heat.low = polyline(0, 0, 4, 0.5, 4, 0, 8, 0)"),
        (Format::Fll, fll("ZShape 6 4"), "set heat.low = binary(6, 0)"),
        (Format::Fis, FIS.replace("'trimf',[1 1 1]", "'trapmf',[0 2 0 2]"), "set dV.\"is\" = triangle(0, 1, 2, 0.5)"),
    ];
    for (format, text, line) in cases {
        has_lines(format, &text, &[line]);
        assert!(imported(format, &text).1.warnings().iter().any(|warning| warning.message.contains("rising order")));
    }
}

#[test]
fn what_is_valid_but_rare_opens() {
    let fcl = FCL
        .replace("heat:REAL;", "heat:REAL := 0;")
        .replace("END_RULEBLOCK END", "END_RULEBLOCK OPTION a := 1; END_OPTION END");
    assert_eq!(imported(Format::Fcl, &fcl).0, imported(Format::Fcl, FCL).0);
    has_lines(
        Format::Fll,
        &FLL.replace("Triangle 0 0 10", "SemiEllipse 0 10"),
        &["set heat.low = semi_ellipse(0, 10)"],
    );
    has_lines(Format::Fis, &FIS.replace("'trimf',[1 1 1]", "'linsmf',[1 1]"), &["set dV.\"is\" = binary(1, 2)"]);
}

#[test]
fn matlabs_documented_tips() {
    let tipper = "[Input1]\nName='s'\nRange=[0 10]\nMF1='a':'gaussmf',[1.5 0]\nMF2='b':'gaussmf',[1.5 5]\nMF3='c':'gaussmf',[1.5 10]
        [Input2]\nName='f'\nRange=[0 10]\nMF1='a':'trapmf',[-2 0 1 3]\nMF2='b':'trapmf',[7 9 10 12]
        [Output1]\nName='t'\nRange=[0 30]\nMF1='a':'trimf',[0 5 10]\nMF2='b':'trimf',[10 15 20]\nMF3='c':'trimf',[20 25 30]
        [Rules]\n1 1, 1 (1) : 2\n2 0, 2 (1) : 1\n3 2, 3 (1) : 2";
    let tips = [(2, 1), (4, 5), (7, 8)]
        .map(|(s, f)| numbers(imported(Format::Fis, tipper).1, &format!("init s = {s}\ninit f = {f}"))[0]);
    assert_eq!(tips, [7.0169, 14.4585, 20.3414]);
}

#[test]
fn what_has_no_exact_meaning_is_refused_with_its_line() {
    let cases = [
        (Format::Fll, FLL.replace("conjunction: Minimum", "conjunction: Mean"), "Mean", 21),
        (Format::Fll, FLL.replace("conjunction: Minimum", "conjunction: AlgebraicProduct"), "other operators", 25),
        (Format::Fll, FLL.replace("MeanOfMaximum 2", "WeightedAverage"), "Tsukamoto", 18),
        (Format::Fll, FLL.replace("Rectangle 1 2", "Function heat*heat"), "not linear", 19),
        (Format::Fll, FLL.replace("Rectangle 1 2", "Linear 1 2 3"), "2 numbers", 19),
        (Format::Fll, FLL.replace("activation: Minimum", "activation: Highest 2"), "Highest", 22),
        (Format::Fll, FLL.replace("Rectangle 1 2", "Constant 1"), "Sugeno", 19),
        (Format::Fll, FLL.replace("if fan is fast", "if fan is not fast"), "hedge", 25),
        (
            Format::Fll,
            FLL.replace("enabled: false", "").replace("noise is soft", "fan is slow"),
            "before the last rule",
            25,
        ),
        (Format::Fcl, FCL.replace("AND:MIN", "AND:PROD OR:MAX"), "`NOT (...)`", 8),
        (Format::Fcl, FCL.replace("open := 100", "open := TRIAN 1 2 3"), "singleton", 6),
        (Format::Fis, FIS.replace("mamdani", "tsukamoto"), "tsukamoto", 3),
        (Format::Fis, FIS.replace("NumRules=3", "TypeReductionMethod='ekm'"), "type-2", 4),
        (Format::Fis, FIS.split("[Rules]").next().unwrap().into(), "cut short", 4),
        (Format::Bnet, BNET.replace("b, 1", "b, a[-3]"), "earlier step", 3),
        (Format::Bnet, BNET.replace("b, 1", "b, ~a"), "negation", 3),
        (Format::Bnet, BNET.replace("b, 1", "b, a+d"), "operator", 3),
        (Format::Bnet, BNET.replace("b, 1", "b, a^d"), "exclusive", 3),
        (Format::Bnet, BNET.replace("b, 1", "b, all(a, d)"), "function", 3),
        (Format::Bnet, BNET.replace("b, 1", "b, a, 0.4"), "probability", 3),
        (Format::Bnet, BNET.replace("d,", "a,"), "two lines", 4),
    ];
    for (format, text, cause, line) in cases {
        let error = translate(format, &text, None).unwrap_err();
        assert!(
            error.brief().contains(cause) && error.diagnostics()[0].place.as_ref().unwrap().line == line,
            "{error}"
        );
    }
}

#[test]
fn each_shape_has_its_formulas_degree() {
    let cases = [
        ("triangle(1, 1, 2)", 1.0),
        ("trapezoid(0, 4, 5, 6)", 0.25),
        ("rectangle(1, 2, 0.5)", 0.5),
        ("ramp(4, 0)", 0.75),
        ("singleton(1)", 1.0),
        ("polyline(0, 0.2, 2, 0.6)", 0.4),
        ("gaussian(0, 1)", 0.6065),
        ("gaussian_product(3, 2, 0, 1)", 0.3679),
        ("bell(3, 1, 2)", 0.0588),
        ("sigmoid(0, 2)", 0.8808),
        ("sigmoid_difference(0, 2, 1, 1)", 0.3808),
        ("sigmoid_product(0, 2, -1, 1)", 0.4404),
        ("s(0, 4)", 0.125),
        ("z(0, 4)", 0.875),
        ("pi(-3, -2, -2, 2)", 0.125),
        ("concave(2, 3)", 0.3333),
        ("cosine(0, 6)", 0.75),
        ("spike(0, 10)", 0.3679),
        ("binary(2, -9)", 1.0),
        ("arc(0, 5)", 0.6),
        ("arc(6, 2)", 1.0),
        ("semi_ellipse(0, 10)", 0.6),
        ("sigmoid_excess(0, 2, 1, 1)", 0.3808),
        ("sigmoid_excess(1, 1, 2, 0)", 0.0),
    ];
    for (shape, degree) in cases {
        let model: Model = format!("universe u = -20..20\nset u.a = {shape}").parse().unwrap();
        let curve = model.curve(Term::plain(crate::model::SetId(0)));
        assert_eq!((f64::from(curve.at_reading(1.0)) / 1e5).round() / 1e4, degree, "{shape}");
        assert!(
            curve
                .degrees()
                .into_iter()
                .enumerate()
                .all(|(u, degree)| degree == curve.at(u) && (degree == 0 || curve.support().contains(&u)))
        );
    }
}

#[test]
fn no_reader_panics_on_a_damaged_file() {
    let (mut rng, rules) = (fastrand::Rng::with_seed(1), include_str!("../../../examples/greenhouse.rules"));
    let logic = "domain a, b\naxiom forall x (p(x, f^2(a)) -> 0.3)\ngoal ~~r -> delta (q = 1) | q < 1";
    let scraps = [
        "",
        "\n",
        "(",
        ")",
        "é",
        "\"",
        "-",
        "1e999",
        "nan",
        "0",
        ":",
        "'",
        "[",
        " not ",
        "..",
        "(*",
        ",",
        "#",
        "\r",
        "99999999999",
    ];
    for (name, text) in
        [("a.fll", FLL), ("a.fcl", FCL), ("a.fis", FIS), ("a.bnet", BNET), ("a.rules", rules), ("", logic)]
    {
        let mut refused = 0;
        for _ in 0..3000 {
            let mut text = text.to_owned();
            for _ in 0..rng.usize(1..4) {
                let start = text.floor_char_boundary(rng.usize(..=text.len()));
                let end = text.floor_char_boundary(start + [0, 1, 3, 12, 9999][rng.usize(..5)]);
                text.replace_range(start..end, scraps[rng.usize(..scraps.len())]);
            }
            let error = if name.is_empty() {
                text.parse::<crate::logic::Theory>().err()
            } else {
                Model::read(&text, name, 1).err()
            };
            refused += usize::from(error.is_some_and(|error| error.to_string().starts_with("error")));
        }
        assert!((1000..3000).contains(&refused));
    }
}
