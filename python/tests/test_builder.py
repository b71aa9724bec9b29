"""Models made in code."""

import gradus
import numpy as np
import pytest
from gradus import Input, Output, Rule, Shape, Var


def test_every_part_spells_its_statement():
    x = Input('the "x"', range(3), {"if": [1, 0.5, 0], "2": {2: 1}}, start=1, clamp=True)
    y = Output("y", gradus.midpoints(0, 1, 4), {"a": Shape("gaussmf", 1, 0.5)}, by="mom", default=-1e-7, hold=True)
    v = Var("v", ["1", "b"], {"one": {"1": 1}}, start="one")
    rules = [
        Rule((x["if"] | ~x["2"]) & v["one"], [y["a"].hedged("very"), v["one"]], name="R2"),
        Rule(~(x["if"] & x["2"]), y["a"], weight=2),
    ]
    assert gradus.build(rules, expect="stable") == gradus.parse(
        """
        universe "the ""x""\" = 0..2
        set "the ""x""\"."if" = [1, 0.5, 0]
        set "the ""x""\".2 = {2: 1}
        input "the ""x""\" : "the ""x""\" = 1 clamp
        universe v = {"1", b}
        set v.one = {"1": 1}
        var v : v = one
        universe y = 0..1 midpoints 4
        set y.a = gaussian(0.5, 1)
        output y : y by mom default -0.0000001 hold
        rule R2: if (X is "if" or X is not 2) and v is one then y is very a and v is one
        rule R2_2: if X is not "if" or X is not 2 then y is a with boost 2
        expect stable
        """.replace("X", '"the ""x"""')
    )


def test_a_sugeno_system_and_its_live_edit():
    x = Input("x", np.linspace(0, 10, 11), {"low": Shape("ramp", 10, 0), "high": Shape("ramp", 0, 10)})
    terms = {"a": gradus.linear({}, 1), "b": gradus.linear({"x": -2}, -3)}
    y = Output("y", gradus.points(-30, 30), terms, by="weighted_average", and_="product")
    with pytest.warns(gradus.Warning, match="`x` has no value"):
        live = gradus.build([y, Rule(x["low"], y["a"])]).derive()
    assert live.evaluate(x=4) == {"y": 1}
    live.edit(Rule(x["high"], y["b"], name="more"))
    assert live.evaluate(x=4)["y"] == pytest.approx(0.6 * 1 + 0.4 * -11)


X = Input("x", range(2), {"a": [1, 0]})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Input("a\nvar b : a", range(2), {}), "`name` must be one line"),
        (lambda: Input("a", 5, {}), "`universe` must be"),
        (lambda: Input("a", range(2), {"s": [1, float("nan")]}), r"`sets\['s'\]` must be a finite number"),
        (lambda: Output("a", range(2), {}, by="mom hold"), "`by` must be one word"),
        (lambda: gradus.build([Input("a", range(3), {"s": [1, 0]})]), "the list has 2 degrees"),
        (lambda: gradus.build([X, Input("x", range(3), {})]), "`x`"),
        (lambda: gradus.build([Rule(X["a"], X["a"])]), "input"),
        (lambda: X["b"], "`x` has no set `b`"),
        (lambda: X["a"] and X["a"], "write `&`"),
        (lambda: Rule(X["a"], X["a"] & X["a"]), "`conclusions` must be"),
    ],
)
def test_what_is_wrong_is_refused(make, words):
    with pytest.raises(gradus.Error, match=words):
        make()
