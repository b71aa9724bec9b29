"""Hands arrays and tables to the library a block at a time, so that none is ever copied whole."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Iterator, Mapping
from types import EllipsisType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gradus._builder import Shape
from gradus._errors import ArgumentTypeError, ArgumentValueError, not_a
from gradus._native import Run
from gradus._sets import FuzzySet

# The readings and results in one block. Numbers take 8 MB, and a call costs little beside that many.
BLOCK_CELLS = 1 << 20

Block = tuple[int | slice | EllipsisType, ...]


class Column:
    """One argument's readings."""

    def __init__(self, name: str, value: object) -> None:
        self.name = name
        self.mask: NDArray[np.bool_] | None = None
        if isinstance(value, FuzzySet) and value._variable is not None:
            value = str(value.tolist())
        elif is_pandas(value, "Series", "Index"):
            value = series_values(value)
        elif isinstance(value, np.ma.MaskedArray):
            self.mask = np.ma.getmaskarray(value)
        elif is_pandas(value, "DataFrame") or isinstance(value, (Mapping, set, frozenset, bytes)):
            raise not_a(name, "a number, a name or an array", value)
        try:
            self.values: NDArray[Any] = np.asarray(value)
            if self.values.dtype.kind == "U" and not isinstance(value, np.ndarray):
                # NumPy would spell out the numbers and the NaNs in a list that also has names.
                self.values = np.asarray(value, dtype=object)
        except ValueError as error:
            raise ArgumentValueError(f"`{name}` is no array: {error}") from None

    def broadcast(self, shape: tuple[int, ...]) -> None:
        self.values = np.broadcast_to(self.values, shape)
        self.mask = None if self.mask is None else np.broadcast_to(self.mask, shape)

    def readings(self, block: Block) -> NDArray[np.float64] | list[str | None]:
        values, mask = self.values[block], None if self.mask is None else self.mask[block].ravel()
        if values.dtype.kind in "biuf":
            floats = np.ascontiguousarray(values, dtype=np.float64).ravel()
            return floats if mask is None else np.where(mask, np.nan, floats)
        if values.dtype.kind not in "OUT":
            raise ArgumentTypeError(f"`{self.name}` must hold real numbers or names, not {values.dtype}")
        cells = values.ravel().tolist()
        return [None if mask is not None and mask[place] else self.text(cell) for place, cell in enumerate(cells)]

    def text(self, cell: object) -> str | None:
        if isinstance(cell, str):
            return cell
        if isinstance(cell, Shape):
            return cell._text
        if is_missing(cell):
            return None
        if not isinstance(cell, (numbers.Number, np.bool_)) or isinstance(cell, (complex, np.complexfloating)):
            raise ArgumentTypeError(f"`{self.name}` must hold real numbers or names, not {type(cell).__name__}")
        try:
            return repr(float(cell))  # type: ignore[arg-type]
        except (OverflowError, TypeError, ValueError) as error:
            raise ArgumentValueError(f"`{self.name}` holds no reading: {error}") from None

    def keys(self, block: Block) -> list[str]:
        cells = self.values[block].ravel().tolist()
        if any(map(is_missing, cells)) or (self.mask is not None and self.mask[block].any()):
            raise ArgumentValueError(f"`{self.name}` is the key, and must name a device in every row")
        # Device 1 is the same device in a column that has become one of floats.
        return [str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) for cell in cells]


def is_pandas(value: object, *classes: str) -> bool:
    """Whoever passes one has imported pandas, so this module need not."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, name) for name in classes))


def is_missing(cell: object) -> bool:
    if isinstance(cell, (float, np.floating)):
        return math.isnan(cell)
    return cell is None or cell is getattr(sys.modules.get("pandas"), "NA", None)


def series_values(series: Any) -> Any:
    has_own_missing_value = not isinstance(series.dtype, np.dtype) and series.dtype.kind in "bf"
    return series.to_numpy(dtype=float, na_value=np.nan) if has_own_missing_value else series.to_numpy()


def columns_of(table: Any) -> list[Any]:
    if isinstance(table, np.ndarray) and table.dtype.names:
        return list(table.dtype.names)
    if hasattr(table, "keys"):
        return list(table.keys())
    if hasattr(table, "columns"):
        return list(table.columns)
    raise ArgumentTypeError(
        f"`table` must be a mapping or a DataFrame, not {type(table).__name__}; name each reading, as in `x=3`"
    )


def gather(run: Run, table: Any, named: Mapping[str, object]) -> dict[str, object]:
    """The readings by name. A table may have other columns besides."""
    given = dict(named)
    for name in [] if table is None else columns_of(table):
        if run.reads(name) or (run.key is not None and name == run.key):
            if name in given:
                raise ArgumentValueError(f"`{name}` is given twice")
            given[name] = table[name]
        else:
            run.ignore(name)
    if run.key is not None and run.key not in given:
        raise ArgumentValueError(f"there is no `{run.key}`, which is the key")
    return given


def common_index(table: Any, given: Mapping[str, Any]) -> Any:
    """The index of the DataFrame or of the Series. Rows are matched by position, so it must be one and the same."""
    first, index = "table", table.index if is_pandas(table, "DataFrame") else None
    for name, value in given.items():
        if is_pandas(value, "Series"):
            if index is None:
                first, index = name, value.index
            elif not value.index.equals(index):
                raise ArgumentValueError(f"`{name}` and `{first}` have different indexes; align them first")
    return index


def common_shape(columns: list[Column], index: Any, carries: bool) -> tuple[int, ...]:
    shape: tuple[int, ...] = () if index is None else (len(index),)
    for column in columns:
        own = f"`{column.name}` has the shape {column.values.shape}"
        try:
            wider = np.broadcast_shapes(shape, column.values.shape)
        except ValueError:
            others = ", ".join(f"`{other.name}` {other.values.shape}" for other in columns if other is not column)
            raise ArgumentValueError(f"{own}, which does not broadcast with {others or shape}") from None
        if index is not None and wider != shape:
            raise ArgumentValueError(f"{own}, but the index has {len(index)} rows")
        if carries and len(wider) > 1:
            raise ArgumentValueError(f"{own}, but rows that carry a state must lie along one axis")
        shape = wider
    return shape


def blocks(shape: tuple[int, ...], most: int) -> Iterator[Block]:
    """Cuts an array into blocks of at most `most` cells, in the order of its rows. Even an empty one has a block."""
    if math.prod(shape) <= most:
        yield (...,)
        return
    axis = next(axis for axis in range(len(shape)) if math.prod(shape[axis + 1 :]) <= most)
    step = most // math.prod(shape[axis + 1 :])
    for outer in np.ndindex(shape[:axis]):
        for start in range(0, shape[axis], step):
            yield (*outer, slice(start, start + step))


def names_at(places: NDArray[np.float64], elements: NDArray[Any]) -> NDArray[Any]:
    is_empty = np.isnan(places)
    names: NDArray[Any] = elements[np.where(is_empty, 0, places).astype(np.intp)]
    names[is_empty] = math.nan
    return names


def evaluate(run: Run, table: Any, named: Mapping[str, object] | None) -> Any:
    given = gather(run, table, named or {})
    index = common_index(table, given)
    columns = [Column(name, value) for name, value in given.items()]
    shape = common_shape(columns, index, run.carries)
    for column in columns:
        column.broadcast(shape)
    key = next((column for column in columns if column.name == run.key), None)
    # A key that is also a variable is one of the readings too.
    columns = [column for column in columns if column is not key or run.reads(column.name)]

    numbers, details = run.numbers(), run.details()
    results = {name: np.empty(shape, float if elements is None else object) for name, elements in numbers}
    results |= {name: np.empty(shape, object) for name in details}
    # A cell that is an object takes many times the room of a number.
    has_objects = details or key or any(column.values.dtype.kind not in "biuf" for column in columns)
    most = max(1, BLOCK_CELLS // (len(columns) + len(results) + 1) // (16 if has_objects else 1))
    for block in blocks(shape, most):
        part = np.broadcast_to(0, shape)[block].shape
        readings = {column.name: column.readings(block) for column in columns}
        found, found_details = run.answer(math.prod(part), readings, key.keys(block) if key else None)
        for place, (name, elements) in enumerate(numbers):
            own = found[place :: len(numbers)]
            results[name][block] = (own if elements is None else names_at(own, elements)).reshape(part)
        for name, cells in zip(details, found_details, strict=True):
            results[name][block] = np.array(cells, object).reshape(part)

    if is_pandas(table, "DataFrame"):
        return sys.modules["pandas"].DataFrame(results, index=index, copy=False)
    if index is not None:
        return {name: sys.modules["pandas"].Series(own, index, name=name, copy=False) for name, own in results.items()}
    return {name: own if shape else own.item() for name, own in results.items()}
