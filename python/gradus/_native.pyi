"""The extension module. Import its public names from `gradus`."""

from collections.abc import Iterable, Mapping
from os import PathLike
from types import TracebackType
from typing import Any, Final, Literal, NoReturn, Protocol, TypeAlias, final, overload, type_check_only

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gradus._builder import Shape
from gradus._results import (
    Answer,
    Attractors,
    Comparison,
    Diff,
    Effects,
    Entailment,
    Evaluation,
    Explanation,
    Impact,
    Lint,
    Proof,
    ReadingsAnswer,
    Recheck,
    Repairs,
    StartsAnswer,
)
from gradus._sets import FuzzySet

__all__ = [
    "VERSION",
    "Attractor",
    "Derivation",
    "Model",
    "Run",
    "Stream",
    "Surface",
    "Theory",
    "Transaction",
    "Variable",
    "example",
    "load",
    "parse",
    "quote",
    "restore",
    "run_command",
    "s_norms",
    "t_norms",
]

@type_check_only
class _HasEdits(Protocol):
    @property
    def edits(self) -> list[str]: ...

_Edit: TypeAlias = str | Iterable[str] | _HasEdits
_Path: TypeAlias = str | PathLike[str]
_Value: TypeAlias = float | str | Shape | Iterable[float]
_Names: TypeAlias = str | Iterable[str]

VERSION: Final[str]

def load(path: _Path) -> Model:
    """Reads a `.rules`, FLL, FCL, FIS, `.bnet` or `.aeon` file."""

def parse(text: str, format: Literal["rules", "fll", "fcl", "fis", "bnet", "aeon"] | None = None) -> Model:
    """Reads the text of a model. Without a `format`, the way in which its lines begin tells that."""

def example(name: str) -> Model:
    """A bundled model: "tipper", "heater", "cruise", "greenhouse", "thermostat", "pump", "engine", "market" or
    "grazing".
    """

def restore(text: str) -> Model:
    """Makes a pickled model again."""

def run_command(arguments: list[str]) -> NoReturn:
    """Runs the `gradus` command, and ends the process."""

def quote(name: str) -> str:
    """A name as the `.rules` language needs it."""

def t_norms(a: float, b: float) -> dict[str, float]:
    """What each operator for `and` makes of two degrees."""

def s_norms(a: float, b: float) -> dict[str, float]:
    """What each operator for `or` makes of two degrees."""

@final
class Model:
    """A rule base. It never changes: `edited` gives another one, and `derive` one that is edited live.

    `str(model)` is its `.rules` text. Many methods take these limits:

    - `steps` makes the question one about the steps 0 to `steps` only.
    - `max_steps` (10,000) is the steps within which each variable, with those that its rules read, must repeat.
    - `max_conflicts` (2,000,000) bounds the work of the SAT solver.
    - `time_limit` is in seconds. A search then returns what it has found, and says that it is not complete.
    - `workers` is the number of threads.
    """

    @property
    def inputs(self) -> list[str]:
        """The names of the inputs."""
    @property
    def outputs(self) -> list[str]:
        """The names of the outputs."""
    @property
    def variables(self) -> list[str]:
        """The names of all variables, in the order of their declarations."""
    @property
    def rules(self) -> dict[str, str]:
        """Each rule's statement, by its name."""
    @property
    def expectations(self) -> list[str]:
        """The questions of its `expect` statements."""
    def variable(self, name: str) -> Variable:
        """The variable of this name, with its elements and sets."""
    def edited(self, *edits: _Edit) -> Model:
        """A new model, with edits such as "drop rule R7"."""
    def evaluate(self, table: object = None, /, **readings: ArrayLike | Shape | None) -> Any:
        """The outputs for some readings, as a dict. An output is NaN where no rule fires, or a reading is NaN.

        A reading is a number, a set's name, or an array of those. Arrays broadcast, and give arrays. `table` is a
        mapping or a DataFrame with a column for each input. A DataFrame gives a DataFrame with the same index.
        """
    def carry(self, table: object = None, /, **readings: ArrayLike | Shape | None) -> Any:
        """As `evaluate`, for rows in time: each takes one step from the state that the row before has left."""
    def stream(
        self,
        *,
        carry: bool | None = None,
        key: str | None = None,
        degrees: bool | None = None,
        details: bool | None = None,
        strict: bool | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        workers: int | None = None,
    ) -> Stream:
        """A stream, whose `evaluate` has these settings and remembers from call to call.

        With `carry`, the state passes from row to row, and each row takes `steps` steps or one. `key` names the
        column of devices, each of which keeps its own readings and state. `degrees` adds a result "X.A" for each set
        of each input and output. `details` adds "status", "transient", "period" and each `expect`. With `strict`,
        every input needs a reading.
        """
    def eval(self, **readings: _Value) -> Evaluation:
        """The outputs for one set of readings, with their status and the rules that fired."""
    def test(
        self,
        table: _Path,
        *,
        tolerance: float | None = None,
        carry: bool | None = None,
        key: str | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
    ) -> Comparison:
        """Compares the outputs with the columns of their names in a CSV file, to within `tolerance` (1e-6)."""
    def surface(
        self,
        x: str,
        y: str | None = None,
        *,
        points: int | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        workers: int | None = None,
    ) -> Surface:
        """The outputs over `points` (101) readings of one input or two. Others stay as declared, or else mid-range."""
    def export(
        self,
        to: Literal["rules", "fll", "fis", "octave", "fcl", "c"],
        *,
        name: str | None = None,
        lookup: int | None = None,
    ) -> str:
        """The text of the model for another tool, or as C. `name` ("model") is the system's.

        With `lookup`, the C interpolates in a table of the outputs at so many readings of each input.
        """
    def derive(
        self, *, steps: int | None = None, max_steps: int | None = None, workers: int | None = None
    ) -> Derivation:
        """Derives the model until its loop closes, and keeps that up to date through edits."""
    @overload
    def check(
        self,
        question: str,
        *,
        starts: None = None,
        readings: None = None,
        vary: None = None,
        fix: None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        max_conflicts: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
    ) -> Answer:
        """Answers a question such as "stable", "cycle 6" or "not reach fan is fast >= 0.9".

        With `starts` it is asked of every start: each named set ("sets"), or any fuzzy set ("any"). With `readings`, a
        `not reach` is asked of every sequence of named sets ("sets") or of elements ("elements"). `vary` names the
        variables that vary, and `fix` holds others at a value.
        """
    @overload
    def check(
        self,
        question: str,
        *,
        starts: Literal["sets", "any"],
        readings: None = None,
        vary: _Names | None = None,
        fix: Mapping[str, _Value] | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        max_conflicts: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
    ) -> StartsAnswer: ...
    @overload
    def check(
        self,
        question: str,
        *,
        starts: None = None,
        readings: Literal["sets", "elements"],
        vary: _Names | None = None,
        fix: Mapping[str, _Value] | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        max_conflicts: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
    ) -> ReadingsAnswer: ...
    def why(
        self, variable: str, set: str | None = None, *, step: int | None = None, depth: int | None = None
    ) -> Explanation:
        """The rules and start values behind a degree, as in `Derivation.why`."""
    def lint(
        self, *, max_steps: int | None = None, max_conflicts: int | None = None, time_limit: float | None = None
    ) -> Lint:
        """Finds gaps, dead rules and other faults."""
    def attractors(
        self,
        *,
        vary: _Names | None = None,
        fix: Mapping[str, _Value] | None = None,
        max_period: int | None = None,
        summary: bool | None = None,
        max_attractors: int | None = None,
        max_steps: int | None = None,
        max_conflicts: int | None = None,
        time_limit: float | None = None,
    ) -> Attractors:
        """Finds every loop that some start of named sets leads to, up to `max_attractors` (100,000).

        `vary` names the variables that vary, and `fix` holds others at a value. `summary` leaves out the states.
        """
    @overload
    def impact(
        self,
        *,
        readings: None = None,
        vary: None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
    ) -> Impact:
        """Finds what dropping each rule would change, from the declared start.

        With `readings`, it finds each rule's greatest effect on an output over all elements ("elements") or named sets
        ("sets") of the inputs, or of those that `vary` names.
        """
    @overload
    def impact(
        self,
        *,
        readings: Literal["sets", "elements"],
        vary: _Names | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
    ) -> Effects: ...
    def repair(
        self,
        question: str | None = None,
        *,
        kinds: _Names | None = None,
        max_edits: int | None = None,
        max_repairs: int | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
    ) -> Repairs:
        """Finds the fewest edits that make `question` hold, or else every `expect`.

        `kinds` are some of "drop", "conclusion" and "premise". It tries up to `max_edits` (2) at once, and lists up to
        `max_repairs` (100).
        """
    def diff(
        self,
        new: Model,
        *,
        tolerance: float | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
        max_conflicts: int | None = None,
        time_limit: float | None = None,
    ) -> Diff:
        """How `new` differs, in its statements and in what it does. Outputs within `tolerance` (0) are the same."""
    def clauses(
        self,
        question: str,
        *,
        format: Literal["text", "latex", "json", "dimacs", "smtlib"] | None = None,
        formulas: bool | None = None,
        starts: Literal["sets", "any"] | None = None,
        vary: _Names | None = None,
        steps: int | None = None,
        max_steps: int | None = None,
    ) -> str:
        """The Gödel-logic clauses of the model and a question. They are unsatisfiable exactly when it holds.

        `formulas` gives the theory before its translation. "dimacs" and "smtlib" are ground clauses for a solver, and
        with `starts` and `steps` they are about every start.
        """
    def prove(self, question: str, *, steps: int | None = None, max_steps: int | None = None) -> Proof:
        """Answers a question, with a certificate for the answer."""
    def recheck(
        self, question: str, certificate: _Path, *, steps: int | None = None, expand: bool | None = None
    ) -> Recheck:
        """Checks a certificate without the engine. A str is its text, and a `Path` its file."""
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Variable:
    """A variable of a model. A set's name indexes it, and a notebook draws its sets."""

    @property
    def name(self) -> str:
        """Its name."""
    @property
    def role(self) -> Literal["input", "output", "var"]:
        """What it is for."""
    @property
    def universe(self) -> str:
        """The name of its universe."""
    @property
    def elements(self) -> NDArray[Any]:
        """The numbers or names of its universe, in the order of a set's degrees."""
    @property
    def range(self) -> tuple[float, float] | None:
        """The ends of its universe, unless the elements are names."""
    @property
    def start(self) -> str:
        """Its start value, as the `.rules` language writes it."""
    @property
    def sets(self) -> dict[str, FuzzySet]:
        """Its sets by name."""
    def __getitem__(self, set: str, /) -> FuzzySet: ...
    def _repr_svg_(self) -> str: ...
    def _draw(self, label: str, degrees: list[float]) -> str | None: ...

@final
class Derivation:
    """A model with its derivation, kept up to date through edits. A notebook draws it."""

    @property
    def transient(self) -> int | None:
        """The first step whose state comes again, if the loop has closed."""
    @property
    def period(self) -> int | None:
        """The least distance at which that state comes again. 1 means that the derivation settles."""
    @property
    def ending(self) -> Literal["loop", "steps", "max_steps", "memory", "failure"]:
        """Why the derivation went no further: its loop closed, or it met this limit."""
    @property
    def revision(self) -> int:
        """The number of edits that can be undone."""
    @property
    def model(self) -> Model:
        """A copy of the model as it is now, for the analyses and exports."""
    def edit(self, *edits: _Edit) -> None:
        """Applies edits such as "drop rule R7" as one revision. If it raises, nothing changes."""
    def transaction(self) -> Transaction:
        """For a `with` block, whose edits become one revision when it ends. If it raises, nothing changes."""
    def undo(self) -> None:
        """Takes back the last revision."""
    def forget_history(self) -> None:
        """Keeps the revisions so far for good, and frees what `undo` would need for them."""
    def changes(self) -> dict[str, int]:
        """The variables that the last edit or undo changed, each with the first step at which it differs."""
    def check(self, question: str) -> Answer:
        """Answers a question such as "stable", "cycle 6" or "not reach fan is fast >= 0.9"."""
    def state(self, variable: str, step: int) -> FuzzySet | float:
        """The degrees of a variable at any step. A crisp reading that lies at no element is a float."""
    def number(self, variable: str, step: int | None = None) -> float:
        """A variable's value as one number, or NaN if it has none. The default step is where the loop closes."""
    def evaluate(self, table: object = None, /, **readings: ArrayLike | Shape | None) -> Any:
        """As `Model.evaluate`, for the model as it is now."""
    def why(
        self, variable: str, set: str | None = None, *, step: int | None = None, depth: int | None = None
    ) -> Explanation:
        """The rules and start values behind a variable's degree, or behind its match with `set`.

        The default `step` is the transient. It goes back at most `depth` (32) steps.
        """
    def prove(self, question: str) -> Proof:
        """Answers a question, with a certificate for the answer."""
    def table(self, variables: _Names | None = None) -> str:
        """The states as text, with a row for each step."""
    def svg(self, variables: _Names | None = None) -> str:
        """The states as an SVG picture."""
    def _repr_svg_(self) -> str | None: ...

@final
class Transaction:
    """Edits that become one revision at the end of a `with` block. They are checked and derived only then."""

    def edit(self, *edits: _Edit) -> None:
        """Adds edits. Within the block, the derivation's own `edit` does the same."""
    def __enter__(self) -> Transaction: ...
    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None, /
    ) -> None: ...

@final
class Stream:
    """Turns rows of readings into results, with the settings of `Model.stream`."""

    def evaluate(self, table: object = None, /, **readings: ArrayLike | Shape | None) -> Any:
        """As `Model.evaluate`. The rows follow those of earlier calls."""

@final
class Run:
    """One call of `evaluate` on arrays, which come to it in blocks."""

    @property
    def key(self) -> str | None:
        """The column of devices."""
    @property
    def carries(self) -> bool:
        """Whether the state passes from row to row."""
    def reads(self, name: object) -> bool:
        """Whether a table's column of this name holds readings."""
    def ignore(self, name: object) -> None:
        """Warns of a table's column that holds no readings, if its name may have been meant to give some."""
    def numbers(self) -> list[tuple[str, NDArray[Any] | None]]:
        """The name of each number in a row of results, with the names that it stands for, if it does."""
    def details(self) -> list[str]:
        """The names of the results that are objects."""
    def answer(
        self, rows: int, columns: dict[str, NDArray[np.float64] | list[str | None]], keys: list[str] | None
    ) -> tuple[NDArray[np.float64], list[list[object]]]:
        """The numbers of a block row by row, and its details by column."""

@final
class Surface:
    """The outputs over a grid of readings. An output's name indexes it, and a notebook draws it."""

    @property
    def axes(self) -> dict[str, NDArray[Any]]:
        """Each input with its readings, in the order of the arrays' axes."""
    @property
    def outputs(self) -> dict[str, NDArray[np.float64]]:
        """Each output's numbers. In a gap there is its default, or NaN."""
    @property
    def gaps(self) -> dict[str, NDArray[np.bool_]]:
        """For each output, where no rule fires."""
    @property
    def fixed(self) -> dict[str, str]:
        """The other inputs, each with the value at which it stays."""
    @property
    def cycles(self) -> int:
        """How many points never settle."""
    @property
    def undecided(self) -> int:
        """At how many points a limit came first."""
    def svg(self) -> str:
        """An SVG picture with a curve or a heat map for each output."""
    def __getitem__(self, name: str, /) -> NDArray[np.float64]: ...
    def _repr_svg_(self) -> str | None: ...

@final
class Attractor:
    """One loop."""

    @property
    def period(self) -> int:
        """The number of its states."""
    @property
    def basin(self) -> int | None:
        """How many starts lead to it, if they were counted."""
    @property
    def states(self) -> list[dict[str, NDArray[np.float64] | float]]:
        """Its states in order, each with the degrees of every variable."""

@final
class Theory:
    """Axioms in Gödel logic, and perhaps a goal, from their text."""

    def __new__(cls, text: str) -> Theory: ...
    @staticmethod
    def load(path: _Path) -> Theory:
        """Reads a Gödel-logic file."""
    def clauses(self, *, format: Literal["text", "latex", "json"] | None = None, formulas: bool | None = None) -> str:
        """Its order clauses, or with `formulas` the theory before its translation."""
    def entails(self, *, max_conflicts: int | None = None, time_limit: float | None = None) -> Entailment:
        """Decides whether the axioms entail the goal, and finds a countermodel if not."""
