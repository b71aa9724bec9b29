"""Live edits, and what can be asked of them."""

import copy
import math
import pickle
from xml.etree import ElementTree

import gradus
import numpy as np
import pytest


def test_the_engine_cycles_without_friction(engine):
    live = engine.derive()
    live.edit("drop rule R7, R8")
    assert (live.transient, live.period, live.ending, live.changes()) == (5, 6, "loop", {"dspeed": 9, "speed": 10})
    assert live.check("stable").holds is False and not live.check("stable") and live.check("cycle 12").step == 5
    assert live.state("speed", 100).tolist() == [0.5, 0.5, 1, 0.5, 0.5] and live.number("speed", 100) == 2
    assert live.why("density", "high", step=1).causes[0].rules[0].rule == "R1"
    assert (len(live.model.rules), len(engine.rules)) == (60, 62)
    live.undo()
    assert (live.transient, live.period, live.revision) == (12, 1, 0) and live.model == engine
    live.edit(["drop rule R7"], "drop rule R8")
    assert len(live.model.rules) == 60
    live.forget_history()
    with pytest.raises(gradus.Error, match="no edit to undo"):
        live.undo()


def test_a_transaction_is_one_revision_or_none(engine):
    live = engine.derive()
    with live.transaction() as transaction:
        transaction.edit("drop rule R7")
        live.edit("drop rule R8")
        assert live.period == 1
        for refused in (live.undo, live.transaction().__enter__):
            with pytest.raises(gradus.Error, match="transaction"):
                refused()
    assert (live.revision, live.period) == (1, 6)
    with pytest.raises(ZeroDivisionError), live.transaction():
        live.edit("drop rule R1")
        raise ZeroDivisionError
    with pytest.raises(gradus.Error, match="unknown rule `R7`"), live.transaction():
        live.edit("drop rule R1", "drop rule R7")
    with pytest.raises(gradus.Error, match="no open transaction"):
        transaction.edit("drop rule R1")
    assert live.revision == 1 and "R1" in live.model.rules


def test_evaluate_follows_the_edits(tipper):
    live = tipper.edited("init service = 0", "init food = 0").derive()
    live.edit("drop rule let_down, content")
    assert live.evaluate(service=3, food=8)["tip"] == pytest.approx(25, abs=0.01)
    live.undo()
    live.edit("init service = 3.33", "init food = 8")
    assert live.state("service", 1) == 3.33 and live.number("tip") == tipper.evaluate(service=3.33, food=8)["tip"]


def test_an_undecided_answer_is_neither_true_nor_false(engine):
    live = engine.derive(max_steps=3)
    assert (live.period, live.ending, live.check("stable").holds) == (None, "max_steps", None)
    with pytest.raises(gradus.Error, match="raise `max_steps`"):
        bool(live.check("stable"))


def test_a_period_keeps_all_its_digits(command):
    primes = [n for n in range(2, 102) if all(n % d for d in range(2, n))]
    assert gradus.parse(command("example", "rings", "101")).derive().period == math.prod(primes)


def test_models_and_results_pickle(tipper, engine):
    tipper.evaluate(service=1, food=1)
    for again in (pickle.loads(pickle.dumps(tipper)), copy.deepcopy(tipper)):
        assert again == tipper != engine and hash(again) == hash(tipper)
        assert again.evaluate(service=3, food=8) == tipper.evaluate(service=3, food=8)
    lint = gradus.example("heater").lint()
    assert pickle.loads(pickle.dumps(lint)) == lint
    # This is how the first release pickles a model.
    stored = b"cgradus._native\nrestore\n(Vuniverse u = 0..1\\u000avar x : u\ntR."
    assert pickle.loads(stored).variables == ["x"]


def test_things_draw_themselves_and_names_stay_text(command):
    name = "<script>&"
    model = gradus.parse(
        f'universe u = 0..4\nset u."{name}" = triangle(0, 2, 4)\ninput "{name}" : u = 2\noutput y : u\n'
        f'rule r: if "{name}" is "{name}" then y is "{name}"'
    )
    variable = model.variable(name)
    for thing in (model.derive(), variable, variable[name], model.derive().state(name, 1), model.surface(name)):
        picture = ElementTree.fromstring(thing._repr_svg_())
        assert name in "".join(picture.itertext()) and not picture.findall(".//{*}script")
    degrees = variable[name]
    assert list(degrees.elements) == [0, 1, 2, 3, 4] and degrees[::-1]._repr_svg_() is None
    assert type(degrees * 2) is np.ndarray and degrees.max() == 1
    assert gradus.parse(command("example", "plant", "500")).derive()._repr_svg_() is None
