"""Reads the objects of scikit-fuzzy. Their meaning is the library's: `clamp`, `polyline` and `interpolated`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from gradus import _native
from gradus._builder import Condition, Input, Output, Proposition, Rule, Shape, Universe, Var, build, points, unused
from gradus._errors import Diagnostic, Error, not_a

Function = Callable[[Any, Any], Any]

# An operator is known by its values on all pairs of these. No two of them but 0 and 1 add up to 1.
PROBES = [(a, b) for degrees in [(0.0, 0.03, 0.21, 0.38, 0.57, 0.74, 0.93, 1.0)] for a in degrees for b in degrees]
# A rule that reads an intermediate variable is written with the premises that lie behind that, up to this many.
PREMISES = 100_000
# What rounding can do to a number of size 1 in the few operations that make a universe or a straight side.
NOISE = 1e-13
METHODS = ("centroid", "bisector", "mom", "som", "lom")


def refusal(message: str, help: str | None = None) -> Error:
    return Error(message + (f"; {help}" if help else ""), [Diagnostic("unsupported", message, help)])


def operator_name(function: Function, known: Callable[[float, float], dict[str, float]]) -> str | None:
    """The library's name for the operator that `function` computes, whatever it is called."""
    names = list(known(0, 0))
    for a, b in PROBES:
        try:
            value = float(function(a, b))
        except (ArithmeticError, TypeError, ValueError):
            return None
        theirs = known(a, b)
        names = [name for name in names if abs(theirs[name] - value) < 1e-12]
    return names[0] if names else None


def universe_of(label: str, positions: list[float]) -> Universe:
    low, high, count = positions[0], positions[-1], len(positions)
    if not all(map(math.isfinite, positions)) or any(a >= b for a, b in pairwise(positions)):
        raise refusal(f"the universe of `{label}` does not rise", "scikit-fuzzy's own interpolation needs that too")
    if low.is_integer() and positions == [low + place for place in range(count)]:
        return Universe(range(int(low), int(high) + 1))
    step = (high - low) / max(count - 1, 1)
    is_even = count > 1 and all(abs(low + place * step - x) <= 1e-9 * step for place, x in enumerate(positions))
    return points(low, high, count) if is_even else Universe(positions)


def without_noise(x: float, size: float) -> float:
    """The round number that `x` was meant to be, where it was calculated from numbers of up to this size."""
    meant = round(x, 11 - math.floor(math.log10(size))) + 0.0 if 0 < size < math.inf else x
    return meant if abs(meant - x) <= NOISE * size else x


def meant_degrees(positions: list[float], degrees: list[float]) -> list[float]:
    """The degrees without the noise of their positions. The tail of a curve keeps its own, however faint they are."""
    # scikit-fuzzy lets a degree lie a millionth outside [0, 1].
    degrees = [min(max(y, 0.0), 1.0) for y in degrees]
    # A side is at least one step wide, and the noise of a position grows with its size.
    step = min((b - a for a, b in pairwise(positions)), default=1.0)
    size = min(max(abs(positions[0]) / step, abs(positions[-1]) / step, 1.0), 1e4)
    noise = NOISE * size
    meant = []
    for place, y in enumerate(degrees):
        tidy = without_noise(y, size)
        # At the foot of a straight side, one neighbour is far from the end, and the other is at it.
        distances = [abs(other - tidy) for other in degrees[max(place - 1, 0) : place + 2]]
        is_foot = max(distances) > 1e-6 and all(own <= noise or own > 1e-6 for own in distances)
        is_tail = tidy in (0, 1) and (not is_foot or sum(0 < own <= noise for own in distances) > 1)
        meant.append(tidy if tidy == round(tidy, 4) and not is_tail else y)
    return meant


def line_through(positions: list[float], degrees: list[float]) -> Shape:
    """The line that scikit-fuzzy interpolates, with only its corners. A list would round the faint degrees away."""
    corners: list[tuple[float, float]] = []
    for x, y in zip(positions, meant_degrees(positions, degrees), strict=True):
        if len(corners) >= 2:
            (x0, y0), (x1, y1) = corners[-2:]
            if math.isclose((y1 - y0) / (x1 - x0), (y - y1) / (x - x1), rel_tol=1e-10):
                corners.pop()
        corners.append((x, y))
    return Shape("polyline", *(number for corner in corners for number in corner))


def parts_of(variable: Any) -> tuple[str, Universe, dict[str, Shape]]:
    """A variable's name, universe and sets."""
    label = str(variable.label)
    if variable.universe.ndim != 1 or variable.universe.size == 0 or variable.universe.dtype.kind not in "iuf":
        raise refusal(f"the universe of `{label}` is no row of numbers")
    positions = variable.universe.astype(float).tolist()
    size = max(map(abs, positions))
    positions = [without_noise(x, size) if math.isfinite(x) else x for x in positions]
    universe, sets = universe_of(label, positions), {}
    for name, term in variable.terms.items():
        degrees = term.mf.astype(float).ravel().tolist()
        if len(degrees) != len(positions) or not all(map(math.isfinite, degrees)):
            raise refusal(f"`{label}[{name}]` does not have one degree for each element, or has a NaN")
        if str(name) in sets:
            raise refusal(f"two terms of `{label}` are called `{name}`")
        sets[str(name)] = line_through(positions, degrees)
    return label, universe, sets


@dataclass
class Joints:
    """The `and` and the `or` that some rules use, each with the first of them that does."""

    uses: dict[str, tuple[str, str]] = field(default_factory=dict)

    def add(self, joint: str, operator: str, rule: str, output: str) -> None:
        known, first = self.uses.setdefault(joint, (operator, rule))
        if known != operator:
            rules = f"rule {rule} needs" if first == rule else f"rules {first} and {rule} need"
            raise refusal(
                f"{rules} both `{known}` and `{operator}` as the `{joint}` of `{output}`",
                "an output has one `and` and one `or`, and `~` turns each into the other's opposite",
            )

    def get(self, joint: str) -> str | None:
        return self.uses[joint][0] if joint in self.uses and self.uses[joint][0] not in ("min", "max") else None


class Converter:
    def __init__(self, control: Any, system: Any, clamp: bool) -> None:
        self.control = control
        self.rules = [node for node in system.graph.nodes() if isinstance(node, control.Rule)]
        self.consequents = list(system.consequents)
        self.inputs = {id(own): Input(*parts_of(own), clamp=clamp) for own in system.antecedents}
        taken: set[str | None] = set()
        # A rule without a label has its address as one.
        labels = (own.label if isinstance(own.label, str) else f"R{place}" for place, own in enumerate(self.rules, 1))
        self.names = {id(rule): unused(label, taken) for rule, label in zip(self.rules, labels, strict=True)}
        self.taken = taken
        self.writers: dict[int, list[tuple[Any, float]]] = {}
        for rule in self.rules:
            for conclusion in rule.consequent:
                self.writers.setdefault(id(conclusion.term), []).append((rule, conclusion.weight))
        self.operators: dict[tuple[int, str, bool], str | None] = {}
        self.premises = 0

    def operator(self, rule: Any, kind: str, is_denied: bool) -> tuple[str, str]:
        """The joint and its operator. Under a `~`, that is the opposite joint with the dual operator."""
        function = rule.and_func if kind == "and" else rule.or_func
        joint = {"and": "or", "or": "and"}[kind] if is_denied else kind
        key = (id(function), kind, is_denied)
        if key not in self.operators:
            effect = (lambda a, b: 1 - function(1 - a, 1 - b)) if is_denied else function
            self.operators[key] = operator_name(effect, _native.t_norms if joint == "and" else _native.s_norms)
        operator = self.operators[key]
        if operator is None:
            known = ", ".join((_native.t_norms if kind == "and" else _native.s_norms)(0, 0))
            where = " under a `~`" if is_denied else ""
            raise refusal(
                f"the `{kind}_func` of rule {self.names[id(rule)]}{where} is no operator that gradus has",
                f"it has {known}",
            )
        return joint, operator

    def condition(self, node: Any, path: tuple[Any, ...], is_denied: bool, used: list[tuple[str, str]]) -> Condition:
        """`path` has the rule that is being converted, and then each whose conclusion led here."""
        if isinstance(node, self.control.term.TermAggregate):
            if node.kind == "not":
                return self.condition(node.term1, path, not is_denied, used)
            joint, operator = self.operator(path[-1], node.kind, is_denied)
            used.append((joint, operator))
            left = self.condition(node.term1, path, is_denied, used)
            return left._join(joint, self.condition(node.term2, path, is_denied, used))
        if id(node.parent) not in self.inputs:
            return self.intermediate(node, path, is_denied, used)
        self.premises += 1
        if self.premises > PREMISES:
            raise refusal(
                f"rule {self.names[id(path[0])]} has over {PREMISES} premises behind its intermediate variables"
            )
        premise = self.inputs[id(node.parent)][str(node.label)]
        return ~premise if is_denied else premise

    def intermediate(self, term: Any, path: tuple[Any, ...], is_denied: bool, used: list[tuple[str, str]]) -> Condition:
        """A premise about a consequent is the greatest strength of the rules that conclude that very term."""
        reading = f"rule {self.names[id(path[-1])]} reads `{term.parent.label}[{term.label}]`"
        if id(term) not in self.writers:
            raise refusal(f"{reading}, which no rule concludes")
        parts = []
        for writer, weight in self.writers[id(term)]:
            if any(writer is rule for rule in path):
                raise refusal(
                    f"{reading}, which depends on that rule", "scikit-fuzzy has no feedback; in gradus, use a `Var`"
                )
            if weight != 1:
                raise refusal(f"{reading}, which rule {self.names[id(writer)]} concludes with a weight")
            parts.append(self.condition(writer.antecedent, (*path, writer), is_denied, used))
        joint, operator = ("and", "min") if is_denied else ("or", "max")
        whole = parts[0]
        for part in parts[1:]:
            used.append((joint, operator))
            whole = whole._join(joint, part)
        return whole

    def output(self, consequent: Any, joints: Joints) -> Output:
        label, universe, sets = parts_of(consequent)
        method = next((method for method in METHODS if method in str(consequent.defuzzify_method).lower()), None)
        if method is None:
            raise refusal(f"`{label}` has the unknown method {consequent.defuzzify_method!r}")
        is_shared = any(len(self.writers.get(id(term), [])) > 1 for term in consequent.terms.values())
        if is_shared and operator_name(consequent.accumulation_method, _native.s_norms) != "max":
            raise refusal(f"the `accumulation_method` of `{label}` is not the maximum")
        return Output(label, universe, sets, by=method, and_=joints.get("and"), or_=joints.get("or"), interpolated=True)

    def parts(self) -> Iterator[Var | Rule]:
        joints = {id(own): Joints() for own in self.consequents}
        conditions = []
        for rule in self.rules:
            self.premises, name = 0, self.names[id(rule)]
            used: list[tuple[str, str]] = []
            conditions.append(self.condition(rule.antecedent, (rule,), False, used))
            for variable in (conclusion.term.parent for conclusion in rule.consequent):
                if id(variable) not in joints:
                    raise refusal(f"rule {name} concludes about `{variable.label}`, which is no Consequent")
                for joint, operator in dict.fromkeys(used):
                    joints[id(variable)].add(joint, operator, name, variable.label)
        outputs = {id(own): self.output(own, joints[id(own)]) for own in self.consequents}
        variables: list[Var] = [*self.inputs.values(), *outputs.values()]
        names = [variable.name for variable in variables]
        if len(set(names)) < len(names):
            raise refusal(f"two variables are called `{max(names, key=names.count)}`")
        yield from variables
        for rule, condition in zip(self.rules, conditions, strict=True):
            yield from self.by_weight(rule, condition, outputs)

    def by_weight(self, rule: Any, condition: Condition, outputs: dict[int, Output]) -> Iterator[Rule]:
        """scikit-fuzzy weighs each conclusion, and gradus each rule."""
        name = self.names[id(rule)]
        groups: dict[float, list[Proposition]] = {}
        for own in rule.consequent:
            groups.setdefault(own.weight, []).append(outputs[id(own.term.parent)][str(own.term.label)])
        for place, (weight, conclusions) in enumerate(groups.items()):
            if not weight >= 0:
                raise refusal(f"rule {name} has the weight {weight}", "a weight must be from 0 up")
            yield Rule(condition, conclusions, weight=weight, name=unused(name, self.taken) if place else name)


def from_skfuzzy(system: object) -> _native.Model:
    """The model of a scikit-fuzzy `ControlSystem`, or of a `ControlSystemSimulation`. It gives the same numbers.

    What gradus cannot express is refused with an `Error` that names the cause.
    """
    # Whoever has such a system has imported its module.
    control = sys.modules.get("skfuzzy.control")
    if control is None or not isinstance(system, (control.ControlSystem, control.ControlSystemSimulation)):
        raise not_a("system", "a ControlSystem of scikit-fuzzy", system)
    converter = Converter(control, getattr(system, "ctrl", system), getattr(system, "clip_to_bounds", True))
    try:
        return build(list(converter.parts()))
    except RecursionError:
        raise refusal("a rule is nested too deeply") from None
