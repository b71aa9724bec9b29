"""Each method gives what its command does."""

import dataclasses
import json
import math

import gradus
import numpy as np
import pytest


@pytest.fixture
def both(command, tmp_path):
    """A bundled model, and a function that gives a command's JSON for it."""

    def of(name):
        (tmp_path / "m.rules").write_text(command("example", name))

        def ask(word, *flags, status=0):
            return json.loads(command(word, "m.rules", *flags, "--format", "json", status=status))

        return gradus.load(tmp_path / "m.rules"), ask

    return of


def test_lint_and_eval(both):
    model, ask = both("heater")
    found = model.lint()
    assert [dataclasses.asdict(finding) for finding in found.findings] == ask("lint", status=1)["findings"]
    assert math.isnan(model.evaluate(found.findings[0].witness)["power"]) and "2 faults, 1 warning" in repr(found)
    ours, theirs = model.eval(room=17, outside="cold"), ask("eval", "room=17", "outside=cold")
    assert ours["power"] == theirs["outputs"]["power"]
    assert [dataclasses.asdict(rule) for rule in ours.rules] == theirs["rules"] != []


def test_why_a_calculated_number(both):
    model, ask = both("cruise")
    edits = [f"init {name} = 1" for name in model.inputs]
    ours = model.edited(edits).why(model.outputs[0]).calculation
    theirs = ask("why", model.outputs[0], *(f"--edit={edit}" for edit in edits))["calculation"]
    assert ours.number == theirs["number"]
    assert [own.strength for own in ours.rules] == [own["strength"] for own in theirs["rules"]] != []


def test_the_searches(both):
    model, ask = both("market")
    assert [own.rule for own in model.impact().rules] == [own["rule"] for own in ask("impact")["rules"]]
    repairs = model.repair("stable", kinds=["conclusion", "drop"])
    theirs = ask("repair", "stable", "--kinds", "conclusion,drop")["repairs"]
    assert [dataclasses.asdict(repair) for repair in repairs] == theirs and repairs.complete
    assert model.edited(repairs[0]).check("stable")
    assert model.repair("stable", max_repairs=1).stop == "max_repairs"
    assert (model.impact(time_limit=0).complete, model.impact(time_limit=0).stop) == (False, "time_limit")
    for fix, flags in [(None, []), ({"herd": "low"}, ["--fix", "herd=low"])]:
        ours = [
            [{x: list(set) for x, set in state.items()} for state in own.states] for own in model.attractors(fix=fix)
        ]
        assert ours == [own["states"] for own in ask("attractors", *flags)["attractors"]]
    failure = model.check("stable", starts="sets", vary="price")
    assert failure.holds is False and not model.edited(failure).check("stable") and len(failure.start) == 3


def test_readings_that_break_a_question_replay():
    pump = gradus.example("pump")
    question = pump.expectations[0]
    found = pump.check(question, readings="elements")
    assert list(pump.stream(carry=True, details=True).evaluate(found.readings)[question]) == [True, True, False]


def test_a_diff_has_a_witness_that_shows_it(tipper):
    other = tipper.edited("drop rule content")
    found = tipper.diff(other)
    assert found.statements == [gradus.Pair(tipper.rules["content"], None)] and found.same is False
    numbers = [model.evaluate(found.witness.readings)["tip"][0] for model in (tipper, other)]
    np.testing.assert_allclose(numbers, dataclasses.astuple(found.witness.outputs["tip"]))
    assert tipper.diff(tipper).same and tipper.diff(tipper).proved


def test_a_surface_is_the_grid_of_its_axes():
    heater = gradus.example("heater")
    surface = heater.surface("room", "outside", points=41)
    room, outside = surface.axes.values()
    np.testing.assert_allclose(surface["power"], heater.evaluate(room=room[:, None], outside=outside)["power"])
    assert surface.gaps["power"][18].all() and not surface.gaps["power"][10].any()
    assert heater.surface("room").fixed == {"outside": "5"}


def test_a_table_of_expected_results(tipper, tmp_path):
    (tmp_path / "t.csv").write_text("service;food;tip\n5;5;15\n3;8;15,9\n")
    found = tipper.test(tmp_path / "t.csv")
    assert not found and [(own.line, own.expected) for own in found.differences] == [(3, 15.9)]
    assert tipper.test(tmp_path / "t.csv", tolerance=0.1)


@pytest.mark.filterwarnings("ignore:.*samples")
@pytest.mark.parametrize("to", ["fll", "fis", "fcl", "c"])
def test_exports(both, command, to):
    model, _ = both("tipper")
    text = model.export(to, name="tips")
    assert text == command("export", "m.rules", "--to", to, "--name", "tips")
    if to != "c":
        again = gradus.parse("\ufeff" + text.replace("\n", "\r\n"))
        assert again.evaluate(service=3, food=8)["tip"] == pytest.approx(15.864, abs=0.01)


def test_clauses_and_proofs(both, command, tmp_path):
    model, _ = both("market")
    for keywords in [{}, {"format": "latex"}, {"format": "dimacs"}, {"format": "smtlib", "steps": 2, "starts": "sets"}]:
        flags = [f"--{key}={value}" for key, value in keywords.items()]
        assert model.clauses("stable", **keywords) == command("clauses", "m.rules", "stable", *flags)
    proof = model.prove("stable")
    assert (proof.holds, proof.claim) == (False, "not stable")
    (tmp_path / "proof").write_text(proof.certificate)
    assert command("recheck", "m.rules", proof.claim, "proof").startswith("Accepted")
    assert model.recheck(proof.claim, tmp_path / "proof", expand=True).expanded.startswith("gradus certificate 1")
    rejected = model.edited("drop rule breed").recheck(proof.claim, proof.certificate)
    assert not rejected and rejected.line >= 1
    assert gradus.Theory("axiom p & q\ngoal q").entails()
    assert gradus.Theory("axiom p\ngoal q").entails().countermodel == {"p": "1", "q": "0"}
