"""Models made in code. Each object here only spells a statement of the `.rules` language, which the library checks."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from gradus import _native
from gradus._errors import ArgumentValueError, Error, not_a


def spell_name(name: object, argument: str) -> str:
    if not isinstance(name, str):
        raise not_a(argument, "a str", name)
    if not name or any(c in "\n\r\0" or "\ud800" <= c <= "\udfff" for c in name):
        raise ArgumentValueError(f"`{argument}` must be one line of text that is not empty, not {name!r}")
    return _native.quote(name)


def spell_number(number: object, argument: str) -> str:
    if not isinstance(number, numbers.Real):
        raise not_a(argument, "a number", number)
    with contextlib.suppress(OverflowError):
        if math.isfinite(number):
            return repr(float(number)).removesuffix(".0")
    raise ArgumentValueError(f"`{argument}` must be a finite number")


def spell_element(element: object, argument: str) -> str:
    if not isinstance(element, str):
        return spell_number(element, argument)
    # In quotes, a name such as "1" stays a name.
    name = spell_name(element, argument)
    return name if name[0].isalpha() or name[0] == '"' else f'"{name}"'


def spell_word(word: object, argument: str) -> str:
    if not isinstance(word, str):
        raise not_a(argument, "a str", word)
    if not word.isidentifier():
        raise ArgumentValueError(f"`{argument}` must be one word, not {word!r}")
    return word


def listed(items: Any, argument: str, expected: str) -> list[Any]:
    try:
        if not isinstance(items, (str, bytes)):
            return list(items)
    except TypeError:
        pass
    raise not_a(argument, expected, items)


class Universe:
    """The elements of a variable: a `range`, or any list of numbers or of names. See also `points` and `midpoints`."""

    def __init__(self, elements: Iterable[float] | Iterable[str]) -> None:
        if isinstance(elements, range) and elements.step == 1 and elements:
            self._text = f"{elements[0]}..{elements[-1]}"
        else:
            given = listed(elements, "universe", "a range, or a list of numbers or names")
            self._text = "{" + ", ".join(spell_element(element, "universe") for element in given) + "}"

    def __repr__(self) -> str:
        return f"<Universe {self._text}>"


def spaced(low: float, high: float, word: str, count: int) -> Universe:
    universe = Universe([])
    universe._text = f"{spell_number(low, 'low')}..{spell_number(high, 'high')} {word} {spell_number(count, 'count')}"
    return universe


def points(low: float, high: float, count: int = 101) -> Universe:
    """A universe of `count` evenly spaced numbers, with both ends."""
    return spaced(low, high, "points", count)


def midpoints(low: float, high: float, count: int = 100) -> Universe:
    """A universe of the middles of `count` equal cells."""
    return spaced(low, high, "midpoints", count)


class Shape:
    """A set by its formula, as in `Shape("triangle", 0, 5, 10)`. MATLAB's names, such as "gaussmf", work too."""

    def __init__(self, kind: str, *parameters: float) -> None:
        self._text = f"{spell_word(kind, 'kind')}({', '.join(spell_number(x, 'parameters') for x in parameters)})"

    def __repr__(self) -> str:
        return f"<Shape {self._text}>"


def linear(factors: Mapping[str, float], constant: float = 0) -> Shape:
    """A Sugeno term: each named input times its factor, plus a constant. A constant alone has no factors."""
    if not isinstance(factors, Mapping):
        raise not_a("factors", "a mapping from inputs to numbers", factors)
    terms = [
        f"{spell_number(factor, 'factors')} * {spell_element(name, 'factors')}" for name, factor in factors.items()
    ]
    shape = Shape("constant", constant)
    if terms:
        shape._text = f"linear({' + '.join([*terms, spell_number(constant, 'constant')])})"
    return shape


Definition = Shape | Mapping[Any, float] | Iterable[float]
Elements = Universe | Iterable[float] | Iterable[str]


def spell_set(definition: Definition, argument: str) -> str:
    if isinstance(definition, Shape):
        return definition._text
    if isinstance(definition, Mapping):
        pairs = (f"{spell_element(x, argument)}: {spell_number(y, argument)}" for x, y in definition.items())
        return "{" + ", ".join(pairs) + "}"
    degrees = listed(definition, argument, "a Shape, a list of degrees, or a mapping from elements to degrees")
    return "[" + ", ".join(spell_number(degree, argument) for degree in degrees) + "]"


class Var:
    """A variable that rules write, and may read back. `variable["set"]` is the proposition "variable is set".

    Each set is a `Shape`, a list with a degree for each element, or a mapping from some elements to their degrees.
    `start` is a set's name, a number, or a set of its own. With `clamp`, a number outside the range moves to its end.
    """

    _role = "var"

    def __init__(
        self,
        name: str,
        universe: Elements,
        sets: Mapping[str, Definition],
        *,
        start: str | float | Definition | None = None,
        clamp: bool = False,
    ) -> None:
        own = spell_name(name, "name")
        if not isinstance(sets, Mapping):
            raise not_a("sets", "a mapping from names to sets", sets)
        self.name = name
        self._sets = list(sets)
        self._before = [
            f"universe {own} = {(universe if isinstance(universe, Universe) else Universe(universe))._text}"
        ]
        self._before += [
            f"set {own}.{spell_name(key, 'sets')} = {spell_set(sets[key], f'sets[{key!r}]')}" for key in sets
        ]
        self._declaration = f"{self._role} {own} : {own}"
        if isinstance(start, (str, int, float, numbers.Real)):
            self._declaration += f" = {spell_element(start, 'start')}"
        elif start is not None:
            self._declaration += f" = {spell_set(start, 'start')}"
        self._declaration += " clamp" if clamp else ""

    @property
    def edits(self) -> list[str]:
        """The statements that declare it. `Derivation.edit` takes the variable itself."""
        return [*self._before, self._declaration]

    def __getitem__(self, set: str) -> Proposition:
        name = spell_name(set, "set")
        if set not in self._sets:
            raise Error(f"`{self.name}` has no set `{set}`; it has {', '.join(self._sets) or 'none'}")
        return Proposition(self, name)

    def __repr__(self) -> str:
        return f"<{self._declaration}>"


class Input(Var):
    """A variable that takes a reading, and keeps it at every step."""

    _role = "input"


class Output(Var):
    """A variable that rules write, and that is reported as a number.

    `by` is "centroid", "bisector", "mom", "som", "lom", "first_mom", "weighted_average" or "weighted_sum". `and_`,
    `or_`, `implication` and `aggregation` name other operators than min and max, such as "product". `default` is the
    number where no rule fires, and with `hold` a stream repeats the last one there. `interpolated` applies the method
    to the line through the degrees, as scikit-fuzzy does.
    """

    _role = "output"

    def __init__(
        self,
        name: str,
        universe: Elements,
        sets: Mapping[str, Definition],
        *,
        by: str = "centroid",
        and_: str | None = None,
        or_: str | None = None,
        implication: str | None = None,
        aggregation: str | None = None,
        default: float | None = None,
        hold: bool = False,
        interpolated: bool = False,
        start: str | float | Definition | None = None,
        clamp: bool = False,
    ) -> None:
        super().__init__(name, universe, sets, start=start, clamp=clamp)
        choices = {"by": by, "and_": and_, "or_": or_, "implication": implication, "aggregation": aggregation}
        words = [f"{key.rstrip('_')} {spell_word(word, key)}" for key, word in choices.items() if word is not None]
        words += [] if default is None else [f"default {spell_number(default, 'default')}"]
        words += [word for word, is_set in {"hold": hold, "interpolated": interpolated}.items() if is_set]
        self._declaration = " ".join([self._declaration, *words])


class Condition:
    """What stands between `if` and `then`. Join propositions with `&` and `|`, and deny them with `~`."""

    def __init__(self, text: str, variables: Iterable[Var], joint: str | None = None) -> None:
        self._text, self._joint = text, joint
        self._variables = list(dict.fromkeys(variables))

    def _join(self, joint: str, other: Condition) -> Condition:
        if not isinstance(other, Condition):
            return NotImplemented
        parts = (part._text if part._joint in (None, joint) else f"({part._text})" for part in (self, other))
        return Condition(f" {joint} ".join(parts), self._variables + other._variables, joint)

    def __and__(self, other: Condition) -> Condition:
        return self._join("and", other)

    def __or__(self, other: Condition) -> Condition:
        return self._join("or", other)

    def __invert__(self) -> Condition:
        return Condition(f"not ({self._text})", self._variables)

    def __bool__(self) -> bool:
        # Python's own `a and b` would silently come to `b`.
        raise ArgumentValueError("write `&`, `|` and `~` between conditions, and not `and`, `or` and `not`")

    def __repr__(self) -> str:
        return f"<{self._text}>"


class Proposition(Condition):
    """That a variable is a set. It is a premise or a conclusion."""

    def __init__(self, variable: Var, term: str) -> None:
        super().__init__(f"{spell_name(variable.name, 'name')} is {term}", [variable])
        self._term = term

    def hedged(self, hedge: str) -> Proposition:
        """The same with a hedge before its set: "very", "somewhat", "cubed", "extremely", "seldom" or "not"."""
        return Proposition(self._variables[0], f"{spell_word(hedge, 'hedge')} {self._term}")

    def __invert__(self) -> Proposition:
        return self.hedged("not")


class Rule:
    """If `condition` then each of `conclusions`. `weight` multiplies its strength."""

    def __init__(
        self,
        condition: Condition,
        conclusions: Proposition | Iterable[Proposition],
        *,
        weight: float = 1,
        name: str | None = None,
    ) -> None:
        if not isinstance(condition, Condition):
            raise not_a("condition", 'a condition, such as `service["poor"]`', condition)
        expected = 'a proposition, such as `tip["small"]`, or a list of them'
        concluded = (
            [conclusions] if isinstance(conclusions, Proposition) else listed(conclusions, "conclusions", expected)
        )
        for conclusion in concluded:
            if not isinstance(conclusion, Proposition):
                raise not_a("conclusions", expected, conclusion)
        if name is not None:
            spell_name(name, "name")
        self.name = name
        self._variables = [variable for part in [condition, *concluded] for variable in part._variables]
        self._text = f"if {condition._text} then {' and '.join(part._text for part in concluded)}"
        if spell_number(weight, "weight") != "1":
            self._text += f" with {'boost ' if weight > 1 else ''}{spell_number(weight, 'weight')}"

    @property
    def edits(self) -> list[str]:
        """The statement that adds it. `Derivation.edit` takes the rule itself, if it has a name."""
        if self.name is None:
            raise ArgumentValueError("a rule needs a `name` to be an edit")
        return [f"rule {spell_name(self.name, 'name')}: {self._text}"]

    def __repr__(self) -> str:
        return f"<rule {self.name}: {self._text}>" if self.name else f"<rule: {self._text}>"


def build(parts: Iterable[Rule | Var], *, expect: Iterable[str] = ()) -> _native.Model:
    """The model of these rules and of their variables. List a variable too to fix its place in the order.

    A rule without a name is called R1, R2 and so on, by its place. `expect` holds questions, such as "stable".
    """
    given = listed(parts, "parts", "a list of rules and variables")
    for part in given:
        if not isinstance(part, (Rule, Var)):
            raise not_a("parts", "a list of rules and variables", part)
    rules = [part for part in given if isinstance(part, Rule)]
    variables = [part for part in given if isinstance(part, Var)] + [own for rule in rules for own in rule._variables]
    # A Sugeno term names inputs, which must be declared before it.
    lines = [
        line for own in sorted(dict.fromkeys(variables), key=lambda own: own._role != "input") for line in own.edits
    ]
    taken = {rule.name for rule in rules}
    for place, rule in enumerate(rules, 1):
        name = rule.name or unused(f"R{place}", taken)
        lines.append(f"rule {spell_name(name, 'name')}: {rule._text}")
    for question in [expect] if isinstance(expect, str) else listed(expect, "expect", "a list of questions"):
        spell_name(question, "expect")
        lines.append(f"expect {question}")
    return _native.parse("\n".join(lines), "rules")


def unused(name: str, taken: set[str | None]) -> str:
    """`name`, with a number after it if that is taken. It is taken from now on."""
    found, number = name, 1
    while found in taken:
        number += 1
        found = f"{name}_{number}"
    taken.add(found)
    return found
