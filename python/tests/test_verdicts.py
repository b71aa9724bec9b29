"""Verdicts that were once wrong, or true and misleading."""

import math
from pathlib import Path

import gradus
import pandas as pd
import pytest

FAULTS = Path(__file__).parents[2] / "tests" / "data" / "faults"
SAFE = "not reach alarm is on >= 1"


def load(name):
    return gradus.load(FAULTS / f"{name}.rules")


def test_rows_of_several_steps_are_searched_as_a_stream_takes_them():
    question = "not reach b is on >= 1"
    assert load("readings-false-yes").check(question, readings="elements", steps=2).readings == {"x": [1]}
    assert load("readings-false-no").check(question, readings="elements", steps=2).holds


def test_diff_says_what_differs_at_its_witness():
    old = load("diff-weight")
    found = old.diff(old.edited("rule r2: if s is wet then y is mid with 0.1"))
    assert (found.same, found.witness.readings, found.witness.variables) == (False, {"s": ["rain"]}, {"y": 1})
    assert found.witness.expects == {"reach y is mid >= 1": gradus.Pair(True, False)}


@pytest.mark.parametrize(
    "ask",
    [
        lambda model: model.check(SAFE),
        lambda model: model.check("stable", starts="sets", vary="alarm"),
        lambda model: model.prove(SAFE),
        lambda model: model.repair(),
        lambda model: model.derive(),
        lambda model: model.why("alarm"),
        lambda model: model.impact(),
        lambda model: model.attractors(vary="alarm"),
    ],
)
def test_an_input_without_a_value_is_warned_of(ask):
    with pytest.warns(gradus.Warning, match="`temp` has no value"):
        ask(load("empty-inputs"))


def test_a_yes_says_what_it_covers():
    answer = load("empty-inputs").edited("init temp = 20").check(SAFE)
    assert answer.holds and "declared start alone" in answer.text and 'readings="elements"' in answer.text


def test_impact_gives_outputs_and_effects(tipper):
    found = tipper.edited("init service = 3", "init food = 8").impact()
    assert found.outputs == pytest.approx(tipper.evaluate(service=3, food=8))
    assert found.rules[0].outputs == pytest.approx({"tip": 19.9993}, abs=1e-4)
    content = tipper.impact(readings="elements").rules[2]
    without = tipper.edited("drop rule content")
    assert content.greatest.new == pytest.approx(without.evaluate(content.greatest.readings)["tip"])
    assert math.isnan(content.lost.new) and content.effect == pytest.approx(content.greatest.old - content.greatest.new)


def test_an_edit_gives_each_new_warning_once(engine):
    live = engine.derive()
    thin = [
        "set level.thin = triangle(1.2, 1.5, 1.8)",
        "rule odd: if temp is low then speed is thin",
        "init speed = empty",
    ]
    # These tests raise each warning as an error, and an edit that raises changes nothing.
    with pytest.raises(gradus.Warning):
        live.edit(thin)
    assert (live.revision, live.changes(), "odd" in str(live.model)) == (0, {}, False)
    with pytest.warns(gradus.Warning, match="0 at every element"):
        live.edit(thin)
    assert "speed" in live.changes()
    live.edit("drop rule R7")
    assert live.revision == 2


def test_a_shape_is_a_reading(tipper):
    shape, text = gradus.Shape("triangle", 2, 3, 4), "triangle(2, 3, 4)"
    expected = tipper.evaluate(service=text, food=8)["tip"]
    assert tipper.evaluate(service=shape, food=8)["tip"] == expected
    assert tipper.evaluate(service=[shape, 3], food=8)["tip"][0] == expected
    assert tipper.eval(service=shape, food=8)["tip"] == pytest.approx(expected)
    assert tipper.check("not reach tip >= 30", readings="sets", fix={"service": shape})


@pytest.mark.parametrize("table", [dict, lambda row: pd.DataFrame([row])])
def test_a_column_that_a_carried_state_ignores_is_warned_of(table):
    with pytest.warns(gradus.Warning, match="`warm2` is ignored"):
        load("alarm").carry(table({"temp": 50, "vib": 2, "press": 6, "warm2": 1}))


def test_an_export_for_octave_and_a_lookup_table(tipper):
    assert "'trimf',[-0.00001 0 5]" in tipper.export("octave")
    with pytest.warns(gradus.Warning) as warned:
        assert "The greatest error of" in tipper.export("c", lookup=5)
    assert "greatest error of `tip`" in str(warned[0].message)
    with pytest.raises(gradus.Error, match="a table in C"):
        tipper.export("fis", lookup=5)
