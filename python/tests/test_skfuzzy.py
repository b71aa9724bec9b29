"""Seeded random control systems, beside scikit-fuzzy itself."""

import math
import random

import gradus
import numpy as np
import pytest
import skfuzzy
from scipy.optimize import brentq
from skfuzzy import control

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:.*is 0 at every element")
PRODUCT = {"and_func": np.multiply, "or_func": lambda a, b: a + b - a * b}


def variable(rng, kind, name):
    low, count = rng.choice([0, -5, 100]), rng.choice([3, 5, 11, 26, 101])
    universe = rng.choice(
        [
            np.arange(low, low + count),
            np.arange(low, low + count / 10, 0.1),
            low + np.cumsum([rng.uniform(0.1, 3) for _ in range(count)]),
        ]
    )
    own, width = kind(universe, name), universe[-1] - universe[0]
    if rng.random() < 0.25:
        own.automf(rng.choice([3, 5]))
        return own
    for term in range(rng.randint(2, 4)):
        corners = sorted(
            [rng.choice(list(universe))] + [rng.uniform(-0.2, 1.2) * width + universe[0] for _ in range(3)]
        )
        shapes = [
            skfuzzy.trimf(universe, corners[:3]),
            skfuzzy.trapmf(universe, corners),
            skfuzzy.gaussmf(universe, corners[1], width * rng.uniform(0.03, 0.3)),
            skfuzzy.sigmf(universe, corners[1], 10 / width),
            np.array([rng.random() for _ in universe]),
        ]
        own[f"term {term}"] = rng.choice([shape for shape in shapes if shape.max() > 0.01])
    return own


def system(rng, method):
    inputs = [variable(rng, control.Antecedent, f"x{i}") for i in range(rng.randint(1, 3))]
    outputs = [variable(rng, control.Consequent, f"y{i}") for i in range(rng.randint(1, 2))]
    for output in outputs:
        output.defuzzify_method = method
    operators = PRODUCT if rng.random() < 0.25 else {}
    premises = [term for own in inputs for term in own.terms.values()]

    def condition(depth):
        if depth == 0 or rng.random() < 0.3:
            found = rng.choice(premises)
        else:
            found = (
                condition(depth - 1) & condition(depth - 1)
                if rng.random() < 0.6
                else condition(depth - 1) | condition(depth - 1)
            )
        return ~found if rng.random() < 0.2 else found

    rules = []
    if not operators and rng.random() < 0.3:
        middle = variable(rng, control.Consequent, "middle")
        middle.defuzzify_method = method
        rules = [control.Rule(condition(1), rng.choice(list(middle.terms.values()))) for _ in range(3)]
        premises += [rule.consequent[0].term for rule in rules]
    for _ in range(rng.randint(1, 8)):
        terms = [rng.choice(list(own.terms.values())) for own in rng.sample(outputs, rng.randint(1, len(outputs)))]
        weighted = [term % rng.choice([1, 1, 1, 0.5, 0.123, 1.5]) for term in terms]
        rules.append(control.Rule(condition(2), weighted, **operators))
    return control.ControlSystem(rules)


def compute(system, readings):
    """The simulation, once it has computed its outputs."""
    simulation = control.ControlSystemSimulation(system)
    simulation.inputs(readings)
    simulation.compute()
    return simulation


def bisectors(xs, ys):
    """The points that have half of the area to their left, to within a billionth of it."""

    def area(end):
        left = np.append(xs[xs < end], end)
        degrees = np.interp(left, xs, ys)
        return np.sum(np.diff(left) * (degrees[1:] + degrees[:-1]))

    return [
        brentq(lambda x, part=part: area(x) / area(xs[-1]) - part, xs[0], xs[-1]) for part in (0.5 - 1e-9, 0.5 + 1e-9)
    ]


def acceptable(method, xs, ys, theirs):
    """The least and the greatest right number. The manual says where scikit-fuzzy misses those on its own line."""
    if method == "centroid":
        return theirs, theirs
    if method == "bisector":
        return bisectors(xs, ys)
    tops = xs[ys >= ys.max() * (1 - 5e-10)]
    tops = tops[np.append(True, np.diff(tops) > 1e-9 * np.ptp(xs))]
    return [{"som": np.min, "lom": np.max, "mom": np.mean}[method](tops)] * 2


@pytest.mark.parametrize(
    ("method", "seeds"), [("centroid", 100), ("bisector", 30), ("mom", 20), ("som", 10), ("lom", 10)]
)
def test_random_systems_give_the_same_numbers(method, seeds):
    agreements = []
    for seed in range(seeds):
        rng = random.Random(seed)
        theirs = system(rng, method)
        ours = gradus.from_skfuzzy(theirs)
        for _ in range(8):
            ends = {own.label: (own.universe[0], own.universe[-1]) for own in theirs.antecedents}
            readings = {name: low + (high - low) * rng.uniform(-0.1, 1.1) for name, (low, high) in ends.items()}
            simulation, found = compute(theirs, readings), ours.evaluate(readings)
            for output in theirs.consequents:
                xs, ys, _ = control.controlsystem.CrispValueCalculator(output, simulation).find_memberships()
                number, margin = found[output.label], 1e-7 * np.ptp(xs)
                if ys.max() == 0:
                    assert math.isnan(number), (seed, readings)
                elif ys.max() > 1e-12:
                    least, greatest = acceptable(method, xs, ys, simulation.output[output.label])
                    assert least - margin <= number <= greatest + margin, (seed, readings)
                    agreements.append(abs(number - simulation.output[output.label]) <= margin)
    assert len(agreements) > 8 * seeds and np.mean(agreements) > 0.6


@pytest.fixture
def parts():
    made = [
        control.Antecedent(np.arange(11), "x"),
        control.Consequent(np.arange(26), "y"),
        control.Consequent(np.arange(5), "z"),
    ]
    for own in made:
        own.automf(names=["low", "mid", "high"])
    return made


def test_a_converted_system_is_an_ordinary_model(parts):
    x, y, _ = parts
    theirs = control.ControlSystem([control.Rule(x[term], y[term], label=term) for term in x.terms])
    ours = gradus.from_skfuzzy(control.ControlSystemSimulation(theirs))
    assert ours.rules["low"] == "rule low: if x is low then y is low" and ours.lint().findings == []
    assert "set x.mid = polyline(0, 0, 5, 1, 10, 0)" in str(ours) and gradus.parse(str(ours)) == ours
    with pytest.warns(gradus.Warning, match="samples `y` differently"):
        exported = gradus.parse(ours.export("fll"))
    assert exported.evaluate(x=3)["y"] == pytest.approx(compute(theirs, {"x": 3}).output["y"], abs=0.01)


def accumulated(x, y, z):
    y.accumulation_method = control.accumulation_mult
    return [control.Rule(x["low"], y["low"]), control.Rule(x["mid"], y["low"])]


def falling(x, y, z):
    x.universe = x.universe[::-1]
    return [control.Rule(x["low"], y["low"])]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (accumulated, "`accumulation_method` of `y`"),
        (falling, "the universe of `x` does not rise"),
        (lambda x, y, z: [control.Rule(x["low"] & x["mid"], y["low"], and_func=np.hypot)], "`and_func` of rule R1"),
        (
            lambda x, y, z: [control.Rule(x["low"] & x["mid"], y["low"], **own) for own in ({}, PRODUCT)],
            "rules R1 and R2 need both `min` and `product`",
        ),
        (
            lambda x, y, z: [control.Rule(x["low"], z["low"] % 0.5), control.Rule(z["low"], y["low"])],
            "rule R1 concludes with a weight",
        ),
        (lambda x, y, z: [control.Rule(x["low"] | y["low"], y["low"])], "depends on that rule"),
        (lambda x, y, z: [control.Rule(z["low"], y["low"])], "which no rule concludes"),
        (lambda x, y, z: [control.Rule(x["low"], x["mid"])], "no Consequent"),
        (lambda x, y, z: [control.Rule(x["low"], y["low"] % -1)], "the weight -1"),
    ],
)
def test_what_cannot_be_expressed_is_refused_by_cause(parts, rules, words):
    with pytest.raises(gradus.Error, match=words) as caught:
        gradus.from_skfuzzy(control.ControlSystem(rules(*parts)))
    assert caught.value.kind == "unsupported"


@pytest.mark.filterwarnings("ignore::gradus.Warning")
@pytest.mark.parametrize(("low", "step"), [(0, 0.1), (-1, 0.1), (0, 0.05), (20, 0.01), (-300, 0.2)])
def test_the_noise_of_a_universe_is_no_part_of_a_set(low, step):
    x = control.Antecedent(np.arange(low, low + 1.1, step), "x")
    y = control.Consequent(x.universe, "y")
    corners = [low + 0.2, low + 0.4, low + 0.8] if step == 0.2 else [low + 0.3, low + 0.5, low + 0.8]
    x["a"] = y["b"] = skfuzzy.trimf(x.universe, corners)
    model = gradus.from_skfuzzy(control.ControlSystem([control.Rule(x["a"], y["b"])]))
    assert model.export("fis").count(f"'trimf',[{' '.join(f'{own:g}' for own in corners)}]") == 2
    assert "e-" not in str(model) and "00000" not in str(model) and "99999" not in str(model)
