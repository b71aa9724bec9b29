"""A fuzzy set as an array that can draw itself."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradus._errors import Error
from gradus._native import Variable


class FuzzySet(np.ndarray[Any, np.dtype[np.float64]]):
    """An array with a degree for each element of a variable's universe. A notebook draws it."""

    __module__ = "gradus"

    # A slice or a copy has neither, since its entries need no longer belong to the elements.
    _variable: Variable | None = None
    _label: str = ""

    @property
    def elements(self) -> NDArray[Any]:
        """The element that each degree belongs to."""
        if self._variable is None:
            raise Error("this array was made from a fuzzy set, and has no elements of its own")
        return self._variable.elements

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        # What is calculated from degrees is a plain array, or a plain number.
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def _repr_svg_(self) -> str | None:
        return self._variable and self._variable._draw(self._label, self.ravel().tolist())


def fuzzy_set(degrees: NDArray[np.float64], variable: Variable, label: str) -> FuzzySet:
    own = degrees.view(FuzzySet)
    own._variable, own._label = variable, label
    return own
