"""Errors and warnings."""

from __future__ import annotations

import builtins
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from types import FrameType


@dataclass(frozen=True)
class Diagnostic:
    """One problem, with the attributes that `Error` describes."""

    kind: str
    message: str
    help: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None
    name: str | None = None


class Error(Exception):
    """Whatever gradus refuses. Its text shows each problem in its place, and its attributes are those of the first."""

    __module__ = "gradus"

    kind: str
    """"syntax", "unknown_name", "invalid", "unsupported", "limit", "io", "conflict", "cancelled" or "internal"."""
    message: str
    """The cause."""
    help: str | None
    """What to do about it."""
    file: str | None
    """The file that the problem is in."""
    line: int | None
    """The line, from 1."""
    column: int | None
    """The column, from 1."""
    name: str | None
    """The name that nothing has, if that is the problem."""
    diagnostics: list[Diagnostic]
    """All the problems, in the order of the text."""

    def __init__(self, text: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(text)
        self.diagnostics = list(diagnostics) or [Diagnostic("invalid", text)]
        vars(self).update(vars(self.diagnostics[0]))


class ArgumentTypeError(Error, TypeError):
    """An argument has the wrong type."""

    __module__ = "gradus"


class ArgumentValueError(Error, ValueError):
    """An argument has the wrong shape, or a value that it cannot take."""

    __module__ = "gradus"


class Warning(builtins.UserWarning):
    """Something that may make a result mislead."""

    __module__ = "gradus"

    file: str | None = None
    """The model's file."""
    line: int | None = None
    """The line that it is about, from 1."""


def not_a(name: str, expected: str, value: object) -> ArgumentTypeError:
    return ArgumentTypeError(f"`{name}` must be {expected}, not {type(value).__name__}")


def warn(text: str, file: str | None = None, line: int | None = None) -> None:
    """Warns at the nearest line of the user's own code."""
    warning = Warning(text)
    warning.file, warning.line = file, line
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == "gradus":
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
