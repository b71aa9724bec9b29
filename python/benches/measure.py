"""One measurement for `cargo bench -- python`. It prints its figures on one line."""

import contextlib
import io
import resource
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import gradus
import numpy as np


def seconds(work: Callable[[], object], runs: int, calls: int = 1) -> float:
    """The median over `runs` of the time of one call."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        times.append((time.perf_counter() - start) / calls)
    return statistics.median(times)


def rows(file: str, table: str) -> list[float]:
    """The seconds of gradus and of pyfuzzylite for all rows, and their greatest difference."""
    import fuzzylite

    model, engine = gradus.load(file), fuzzylite.FllImporter().from_file(file)
    values = np.loadtxt(table, delimiter=",", skiprows=1)
    readings = {name: values[:, place].copy() for place, name in enumerate(model.inputs)}

    def theirs(batch: int) -> list[object]:
        found = []
        for start in range(0, len(values) // 20, batch):
            engine.input_values = values[start : start + batch]
            engine.process()
            found.append(engine.output_variables[0].value)
        return found

    # All rows at once would take gigabytes, and be slower. So it gets the batch that suits it best.
    their_time = min(seconds(lambda batch=batch: theirs(batch), 1) for batch in (1000, 10_000)) * 20
    expected, found = np.concatenate(theirs(10_000)), model.evaluate(readings)[model.outputs[0]]
    return [seconds(lambda: model.evaluate(readings), 11), their_time, np.abs(found[: len(expected)] - expected).max()]


def scalars() -> list[float]:
    """The seconds of one call of the tipper: gradus, the same from scikit-fuzzy's objects, scikit-fuzzy, simpful."""
    import simpful
    import skfuzzy
    from skfuzzy import control

    marks = {"poor": [0, 0, 5], "fair": [0, 5, 10], "great": [5, 10, 10]}
    tips = {"small": [0, 5, 10], "usual": [10, 15, 20], "large": [20, 25, 30]}
    service, food = (control.Antecedent(np.linspace(0, 10, 101), name) for name in ("service", "food"))
    tip = control.Consequent(np.linspace(0, 30, 101), "tip")
    with contextlib.redirect_stdout(io.StringIO()):
        other = simpful.FuzzySystem(show_banner=False)
        for own, sets in [(service, marks), (food, marks), (tip, tips)]:
            for name, corners in sets.items():
                own[name] = skfuzzy.trimf(own.universe, corners)
            triangles = [simpful.TriangleFuzzySet(*corners, term=name) for name, corners in sets.items()]
            variable = simpful.LinguisticVariable(triangles, universe_of_discourse=[0, own.universe[-1]])
            other.add_linguistic_variable(own.label, variable)
    other.add_rules(
        [
            "IF (service IS poor) OR (food IS poor) THEN (tip IS small)",
            "IF (service IS fair) THEN (tip IS usual)",
            "IF (service IS great) OR (food IS great) THEN (tip IS large)",
        ]
    )
    system = control.ControlSystem(
        [
            control.Rule(service["poor"] | food["poor"], tip["small"]),
            control.Rule(service["fair"], tip["usual"]),
            control.Rule(service["great"] | food["great"], tip["large"]),
        ]
    )
    simulation = control.ControlSystemSimulation(system, cache=False)
    model, converted = gradus.example("tipper"), gradus.from_skfuzzy(system)

    def by_skfuzzy() -> float:
        simulation.inputs({"service": 3.0, "food": 8.0})
        simulation.compute()
        return float(simulation.output["tip"])

    def by_simpful() -> float:
        other.set_variable("service", 3.0)
        other.set_variable("food", 8.0)
        return float(other.Mamdani_inference(["tip"], subdivisions=101)["tip"])

    ways: list[Callable[[], float]] = [
        lambda: model.evaluate(service=3.0, food=8.0)["tip"],
        lambda: converted.evaluate(service=3.0, food=8.0)["tip"],
        by_skfuzzy,
        by_simpful,
    ]
    assert np.ptp([way() for way in ways]) < 0.01
    return [seconds(way, 11, 20_000 if place < 2 else 50) for place, way in enumerate(ways)]


def raster() -> list[float]:
    """The seconds for two layers of float32, and the megabytes by which the peak passes those and the result."""
    layers = {name: np.empty((2600, 4500), np.float32) for name in ("service", "food")}
    for layer in layers.values():
        np.random.default_rng(1).random(dtype=np.float32, out=layer)
        layer *= 10
    start = time.perf_counter()
    found = gradus.example("tipper").evaluate(layers)["tip"]
    elapsed = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return [elapsed, (peak - found.nbytes - sum(layer.nbytes for layer in layers.values())) / 1e6]


def edits(file: str, lines: str) -> list[float]:
    """The median seconds of an edit."""
    live, times = gradus.load(file).derive(), []
    for edit in Path(lines).read_text().splitlines():
        start = time.perf_counter()
        live.edit(edit)
        times.append(time.perf_counter() - start)
        live.undo()
    return [statistics.median(times)]


if __name__ == "__main__":
    print(*globals()[sys.argv[1]](*sys.argv[2:]))
