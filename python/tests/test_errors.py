"""Bad input is a `gradus.Error` that says where, and never a crash."""

import ast
import inspect
import math
import pickle
import warnings
from pathlib import Path

import gradus
import numpy as np
import pytest


def test_an_error_has_its_place(tmp_path):
    (tmp_path / "m.rules").write_text("universe u = 0..4\nvar x : v\nvar\n")
    with pytest.raises(gradus.Error, match=r"m\.rules:2:9") as caught:
        gradus.load(tmp_path / "m.rules")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.name, error.line, error.column) == ("unknown_name", "v", 2, 9)
    assert (error.file, error.help) == (str(tmp_path / "m.rules"), "did you mean `u`?")
    assert [own.line for own in error.diagnostics] == [2, 3]
    with pytest.raises(gradus.Error, match="nothing.fis") as caught:
        gradus.load("nothing.fis")
    assert caught.value.kind == "io"


def test_a_doubtful_model_warns():
    with pytest.warns(gradus.Warning, match="line 2: `x is thin` is 0 at every element"):
        gradus.parse(
            "universe u = 0..9\nset u.thin = triangle(2.2, 2.5, 2.8)\n"
            "var x : u = 3\nrule r: if x is thin then x is thin"
        )


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda m: m.evaluate(service=1j, food=1), TypeError, "`service` must hold real numbers"),
        (lambda m: m.evaluate(service=1, food=[object()]), TypeError, "`food` must hold real numbers"),
        (lambda m: m.evaluate(service=1, food=np.datetime64("2020")), TypeError, "`food`"),
        (lambda m: m.evaluate(service=[1, 2], food=[1, 2, 3]), ValueError, r"`food` has the shape \(3,\).*`service`"),
        (lambda m: m.evaluate(service=10**400, food=1), ValueError, "`service`"),
        (lambda m: m.evaluate([3, 8]), TypeError, "`table` must be a mapping"),
        (lambda m: m.evaluate({"food": 1}, food=1, service=1), gradus.Error, "`food` is given twice"),
        (lambda m: m.evaluate(service=[]), gradus.Error, "no reading for `food`"),
        (lambda m: m.evaluate(service=1, fod=1), gradus.Error, "did you mean `food`"),
        (lambda m: m.evaluate(service=["poor", "bad"], food=1), gradus.Error, "`service` in row 1: unknown value"),
        (lambda m: m.carry(service=np.ones((2, 2)), food=1), ValueError, "`service`.*one axis"),
        (lambda m: m.derive(steps=1.5), TypeError, "`steps` must be an int, not float"),
        (lambda m: gradus.example("engine").derive().state("temp", -1), ValueError, "`step` must be from 0"),
        (lambda m: gradus.example("engine").derive().edit(3), TypeError, "`edits`"),
        (lambda m: m.export("xml"), ValueError, "`to` must be one of"),
        (lambda m: m.attractors(vary=[]), ValueError, "`vary` must name a variable"),
        (lambda m: m.check("stable", fix={"food": 1}), ValueError, "need `starts` or `readings`"),
        (lambda m: m.diff("m.rules"), TypeError, "`new` must be a Model"),
    ],
)
def test_a_wrong_argument_is_named(tipper, call, kind, words):
    with pytest.raises(kind, match=words) as caught:
        call(tipper)
    assert isinstance(caught.value, gradus.Error)


ODD = [None, True, -1, 0, 3, 2**63, 2**200, math.nan, math.inf, "", "x", "\0", "\ud800", "stable", b"b", [], [[1], 2]]
ODD += [{}, {"food": []}, {1: 2}, object(), np.zeros((2, 2)), Path("nothing")]
SOUND = {"question": "stable", "variable": "tip", "name": "tip", "x": "food", "to": "c", "step": 1, "text": "goal p"}
SOUND |= {"certificate": "", "table": "nothing", "path": "nothing", "new": gradus.example("tipper")}


def test_no_argument_of_any_method_gives_another_error(tipper):
    model, calls = tipper.edited("init service = 3", "init food = 8"), 0
    things = [model, model.derive(), model.stream(carry=True, details=True), gradus.Theory("goal p")]
    methods = [getattr(thing, name) for thing in things for name in dir(thing) if not name.startswith("_")]
    for method in [*filter(callable, methods), gradus.load, gradus.parse, gradus.example, gradus.Theory]:
        parameters = inspect.signature(method).parameters.values()
        needed = {own.name: SOUND[own.name] for own in parameters if own.default is own.empty and own.name in SOUND}
        for own, value in ((own, value) for own in parameters for value in ODD):
            is_placed = own.kind in (own.POSITIONAL_ONLY, own.VAR_POSITIONAL)
            keywords = {} if is_placed else {**needed, "food" if own.kind == own.VAR_KEYWORD else own.name: value}
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    repr(method(*[value] * is_placed, **keywords))
                except gradus.Error as error:
                    assert error.kind != "internal", (method, own, value)
            calls += 1
    assert calls > 2000


def test_help_shows_the_docstrings_of_the_stub():
    stub = ast.parse((Path(gradus.__file__).parent / "_native.pyi").read_text(encoding="utf-8"))
    pairs = [(node, gradus._native) for node in stub.body if isinstance(node, (ast.ClassDef, ast.FunctionDef))]
    classes = [node for node, _ in pairs if isinstance(node, ast.ClassDef) and ast.get_docstring(node)]
    pairs += [(own, getattr(gradus._native, node.name)) for node in classes for own in node.body[1:]]
    documented = [(node, owner) for node, owner in pairs if ast.get_docstring(node)]
    for node, owner in documented:
        assert inspect.getdoc(getattr(owner, node.name)).split() == ast.get_docstring(node).split()
    assert len(documented) > 70 and all(hasattr(gradus, name) for name in gradus.__all__)
