"""What the analyses return. The extension module fills these in from the library's results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar

from gradus._errors import Error

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from gradus._native import Attractor

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class Report:
    """A result that shows itself in the words of its command."""

    text: str
    """The result in words."""

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True, repr=False)
class Decision(Report):
    """A yes or a no. `if` takes it as that, and raises an `Error` where it is undecided."""

    holds: bool | None
    """None if a limit came first."""

    def __bool__(self) -> bool:
        if self.holds is None:
            raise Error(f"this answer is neither true nor false: {self.text}")
        return self.holds


@dataclass(frozen=True, repr=False)
class Answer(Decision):
    """The answer to a question about the derivation from the declared start."""

    question: str
    step: int | None
    """The first step that shows the question to hold, or a `not` question to fail."""


@dataclass(frozen=True, repr=False)
class StartsAnswer(Decision):
    """The answer to a question about every start."""

    question: str
    start: dict[str, NDArray[np.float64] | float] | None
    """If it does not hold, each variable's value in a start from which it fails."""
    edits: list[str]
    """That start as edits."""


@dataclass(frozen=True, repr=False)
class ReadingsAnswer(Decision):
    """The answer to a question about every sequence of readings."""

    question: str
    readings: dict[str, list[float | str]] | None
    """If it does not hold, the fewest rows that break it, by column. `Model.carry` replays them."""
    edits: list[str]
    """The edits that hold the fixed variables, which a replay needs."""
    states: int
    """The different states that were reached."""
    depth: int
    """No sequence of up to this many rows breaks the question."""
    stop: str | None
    """The limit that ended the search."""


@dataclass(frozen=True, repr=False)
class Proof(Answer):
    """An answer with its certificate."""

    claim: str | None
    """The question or its opposite, whichever holds. Give this to `Model.recheck`."""
    steps: int | None
    """The last step that the claim is about, or None if it is about the endless derivation."""
    certificate: str | None
    """The text of the certificate, unless the answer is undecided."""


@dataclass(frozen=True, repr=False)
class Recheck(Report):
    """Whether a certificate proves a question. `if` takes it as that."""

    question: str
    accepted: bool
    line: int | None
    """The first line that fails."""
    error: str | None
    """Why it fails."""
    expanded: str | None
    """With `expand`, the certificate in the steps of version 1."""
    part: str | None
    """The model that `expanded` is about, if that is only a part of the one that was checked."""
    caveat: str | None = None
    """What model it holds for, if that is not quite the one that was checked."""

    def __bool__(self) -> bool:
        return self.accepted


@dataclass(frozen=True, repr=False)
class Entailment(Decision):
    """Whether a theory's axioms entail its goal."""

    countermodel: dict[str, str] | None
    """Each ground atom with its degree as an exact decimal, and each constant outside the domain with its element."""
    domain: list[str]
    """What the quantifiers range over."""


@dataclass(frozen=True)
class Fired:
    """A rule that fired."""

    rule: str
    strength: float
    concludes: str


@dataclass(frozen=True, repr=False)
class Evaluation(Report):
    """The outputs for one set of readings, and the rules behind them. An output's name indexes it."""

    outputs: dict[str, float | str]
    status: str
    """Either "ok", or what is amiss."""
    transient: int | None
    period: int | None
    expects: dict[str, bool | None]
    """Whether each `expect` holds."""
    rules: list[Fired]
    """The strongest first."""

    def __getitem__(self, output: str) -> float | str:
        return self.outputs[output]


@dataclass(frozen=True)
class Mismatch:
    """One result that is not as a table expects."""

    row: int
    line: int
    readings: str
    output: str
    expected: float | str
    found: float | str
    status: str


@dataclass(frozen=True, repr=False)
class Comparison(Report):
    """How a table of expected results came out. `if` takes it as whether every row is as expected."""

    rows: int
    failed: int
    unreadable: int
    undecided: int
    greatest_difference: float
    differences: list[Mismatch]

    def __bool__(self) -> bool:
        return self.failed + self.unreadable + self.undecided == 0


@dataclass(frozen=True)
class Premise:
    """A premise with its match."""

    premise: str
    degree: float
    cause: int | None
    """Its place in `Explanation.causes`, unless the explanation stops before it."""


@dataclass(frozen=True)
class Firing:
    """What one rule did. It contributes the lesser of its strength and its overlap."""

    rule: str
    concludes: str
    strength: float
    weight: float
    overlap: float
    """How far the set that it concludes overlaps the set that is matched."""
    limits: list[Premise]
    """The premise that limited it, or each that blocked it."""


@dataclass(frozen=True)
class Cause:
    """One degree at one step: the greatest contribution of its rules, or else that of a start value."""

    variable: str
    set: str | None
    step: int
    degree: float
    start: str | None
    rules: list[Firing]
    omitted: int
    """How many more rules there are."""


@dataclass(frozen=True)
class Contribution:
    """One rule's part in a calculated number."""

    rule: str
    concludes: str
    value: float | None
    """What its Sugeno term comes to."""
    strength: float
    weight: float
    premises: dict[str, float]


@dataclass(frozen=True)
class Calculation:
    """An output's number, and the strengths that made it."""

    variable: str
    step: int
    number: float
    operators: str
    rules: list[Contribution]
    omitted: int
    """How many more rules there are."""


@dataclass(frozen=True, repr=False)
class Explanation(Report):
    """A degree, and the rules and start values behind it."""

    causes: list[Cause]
    """The first is what was asked about."""
    calculation: Calculation | None
    """How an output's number was calculated, if it is not simply that of its fuzzy set."""


@dataclass(frozen=True)
class Finding:
    """One thing that is wrong with a rule base."""

    kind: str
    """One of "gap", "dead", "unwritten", "conflict", "redundant", "unused", "thin" and "idle"."""
    fault: bool
    """Whether it is a fault, and not only a warning."""
    message: str
    line: int | None
    variable: str | None
    rules: list[str]
    witness: dict[str, float | str] | None
    """For a gap, readings that fall into it."""
    edits: list[str]
    """Those readings as edits."""


@dataclass(frozen=True)
class Feedback:
    """Variables that all depend on each other, and the rules by which they do."""

    variables: list[str]
    rules: list[str]


@dataclass(frozen=True, repr=False)
class Lint(Report):
    """All that `lint` has found."""

    findings: list[Finding]
    """Faults first."""
    undecided: list[str]
    """The searches that a limit stopped."""
    loops: list[Feedback]


@dataclass(frozen=True, repr=False)
class Search(Report):
    """What a search has found, which is all that there is unless a limit has stopped it."""

    complete: bool
    stop: str | None
    """The argument that set that limit, or "memory"."""


@dataclass(frozen=True, repr=False)
class Attractors(Search):
    """The loops that some start leads to, the shortest first. It can be used as a list of them."""

    attractors: list[Attractor]

    def __len__(self) -> int:
        return len(self.attractors)

    def __iter__(self) -> Iterator[Attractor]:
        return iter(self.attractors)

    def __getitem__(self, place: int) -> Attractor:
        return self.attractors[place]


@dataclass(frozen=True)
class RuleImpact:
    """What is different without one rule."""

    rule: str
    changed: int
    """The number of variables that differ at some step."""
    transient: int | None
    period: int | None
    expects: dict[str, bool | None]
    """The `expect`s whose answers change, with their new ones."""
    outputs: dict[str, float] = field(default_factory=dict)
    """The outputs whose numbers change, with their new ones."""


@dataclass(frozen=True, repr=False)
class Impact(Search):
    """The rules that matter to a derivation."""

    rules: list[RuleImpact]
    idle: int
    """The number of the others."""
    transient: int | None
    period: int | None
    outputs: dict[str, float] = field(default_factory=dict)
    """Each output's number with all rules."""


@dataclass(frozen=True)
class Shift:
    """One result with a rule and without it. It is NaN where there is none."""

    output: str
    old: float | str
    new: float | str
    readings: dict[str, float | str]


@dataclass(frozen=True)
class Reversal:
    """An `expect` that has the other answer without a rule."""

    question: str
    holds: bool
    """Whether it holds without the rule."""
    readings: dict[str, float | str]


@dataclass(frozen=True)
class RuleEffect:
    """What is different without one rule, over all readings."""

    rule: str
    effect: float
    """The greatest distance by which an output's number moves."""
    greatest: Shift | None
    """Where it moves that far."""
    lost: Shift | None
    """The first readings at which there is no result any more, or another name."""
    expects: list[Reversal]


@dataclass(frozen=True, repr=False)
class Effects(Search):
    """The rules that matter at some readings."""

    rules: list[RuleEffect]
    idle: int
    """The number of the others."""


@dataclass(frozen=True)
class Repair:
    """One way to make the questions hold. `Derivation.edit` and `Model.edited` take it as it is."""

    edits: list[str]


@dataclass(frozen=True, repr=False)
class Repairs(Search):
    """The repairs with the fewest edits. It can be used as a list of them."""

    size: int | None
    """The edits in each: 0 if the questions hold already, and None if no repair was found."""
    repairs: list[Repair]

    def __len__(self) -> int:
        return len(self.repairs)

    def __iter__(self) -> Iterator[Repair]:
        return iter(self.repairs)

    def __getitem__(self, place: int) -> Repair:
        return self.repairs[place]


@dataclass(frozen=True)
class Pair(Generic[T]):
    """What the old model has, and what the new one has."""

    old: T
    new: T


@dataclass(frozen=True)
class Loop:
    """The loop that a derivation ends in."""

    transient: int | None
    period: int | None


@dataclass(frozen=True)
class Witness:
    """Readings at which two models differ."""

    readings: dict[str, list[float | str]]
    """By column: one row, or a sequence whose last row shows the difference."""
    carried: bool
    """Whether it takes `Model.carry` to show it."""
    outputs: dict[str, Pair[float | str]]
    expects: dict[str, Pair[bool]] = field(default_factory=dict)
    """The `expect`s that have other answers there."""
    variables: dict[str, int] = field(default_factory=dict)
    """The variables that differ there, each with the first step at which it does."""


@dataclass(frozen=True, repr=False)
class Diff(Search):
    """How two models differ."""

    statements: list[Pair[str | None]]
    same: bool | None
    """Whether no difference in behaviour was found. None if a limit came first."""
    proved: bool
    """Whether `same` is certain, and does not rest on samples."""
    loops: Pair[Loop] | None
    expects: dict[str, Pair[bool | None]]
    variables: dict[str, int]
    """The variables that differ, each with the first step at which it does."""
    witness: Witness | None
    sampled: int
    """The rows of readings that were tried."""
