"""An exact, incremental engine for fuzzy rule bases that feed back on themselves.

Get a `Model` from `load`, `parse`, `build`, `from_skfuzzy` or `example`. Its methods do the rest:

>>> import gradus
>>> round(gradus.example("tipper").evaluate(service=5, food=5)["tip"], 6)
15.0
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gradus import _native
from gradus._native import (
    Attractor,
    Derivation,
    Model,
    Stream,
    Surface,
    Theory,
    Transaction,
    Variable,
    example,
    load,
    parse,
)

__version__: str = _native.VERSION
__all__ = [
    "Answer",
    "ArgumentTypeError",
    "ArgumentValueError",
    "Attractor",
    "Attractors",
    "Calculation",
    "Cause",
    "Comparison",
    "Condition",
    "Contribution",
    "Derivation",
    "Diagnostic",
    "Diff",
    "Effects",
    "Entailment",
    "Error",
    "Evaluation",
    "Explanation",
    "Feedback",
    "Finding",
    "Fired",
    "Firing",
    "FuzzySet",
    "Impact",
    "Input",
    "Lint",
    "Loop",
    "Mismatch",
    "Model",
    "Output",
    "Pair",
    "Premise",
    "Proof",
    "Proposition",
    "ReadingsAnswer",
    "Recheck",
    "Repair",
    "Repairs",
    "Reversal",
    "Rule",
    "RuleEffect",
    "RuleImpact",
    "Shape",
    "Shift",
    "StartsAnswer",
    "Stream",
    "Surface",
    "Theory",
    "Transaction",
    "Universe",
    "Var",
    "Variable",
    "Warning",
    "Witness",
    "build",
    "example",
    "from_skfuzzy",
    "linear",
    "load",
    "midpoints",
    "parse",
    "points",
]

# The command starts through this module too, and should not wait for NumPy. So the rest is imported when it is used.
if TYPE_CHECKING:
    from gradus._builder import (
        Condition,
        Input,
        Output,
        Proposition,
        Rule,
        Shape,
        Universe,
        Var,
        build,
        linear,
        midpoints,
        points,
    )
    from gradus._errors import ArgumentTypeError, ArgumentValueError, Diagnostic, Error, Warning
    from gradus._results import (
        Answer,
        Attractors,
        Calculation,
        Cause,
        Comparison,
        Contribution,
        Diff,
        Effects,
        Entailment,
        Evaluation,
        Explanation,
        Feedback,
        Finding,
        Fired,
        Firing,
        Impact,
        Lint,
        Loop,
        Mismatch,
        Pair,
        Premise,
        Proof,
        ReadingsAnswer,
        Recheck,
        Repair,
        Repairs,
        Reversal,
        RuleEffect,
        RuleImpact,
        Shift,
        StartsAnswer,
        Witness,
    )
    from gradus._sets import FuzzySet
    from gradus._skfuzzy import from_skfuzzy
else:

    def __getattr__(name: str) -> object:
        if name in __all__:
            for module in ("_errors", "_results", "_builder", "_skfuzzy", "_sets"):
                members = vars(import_module(f"gradus.{module}"))
                if name in members:
                    return globals().setdefault(name, members[name])
        raise AttributeError(f"module 'gradus' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
