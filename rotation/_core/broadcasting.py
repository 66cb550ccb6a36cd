"""Feeds a formula over lanes with one value, or with a batch in blocks that stay in the cache."""

import math
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotation._core.scalar_or_array import Floats, Lane, every

BLOCK = 8000
NOT_FINITE = "holds NaN or infinity"

Shape: TypeAlias = tuple[int, ...]


class _InvalidRow(Exception):
    """Carries a cause and a row of the block up to the operand, which knows its name and the batch."""


def require(ok: Lane, cause: str) -> None:
    """Unless ``ok`` holds throughout, refuse the operand being prepared or, in a formula, the last one."""
    if not every(ok):
        raise _InvalidRow(cause, int(np.argmin(ok)))


class Operand:
    """An argument: values of shape ``core`` in any batch shape, and how to prepare their lanes."""

    __slots__ = ("array", "batch", "core", "name", "prepare")

    def __init__(
        self, value: ArrayLike, name: str, core: Shape, prepare: Callable[[Lane], Lane] | None = None
    ) -> None:
        array = real_array(value, name)
        split = array.ndim - len(core)
        if array.shape[split:] != core:
            wanted = ", ".join(map(str, core))
            raise ValueError(f"{name} must have shape (..., {wanted}), not {array.shape}.")
        self.array, self.name, self.core, self.prepare = array, name, core, prepare
        self.batch: Shape = array.shape[:split]

    def single(self) -> Lane:
        """Return the lanes of the only value."""
        lanes = self.array.astype(np.float64, copy=False).ravel().tolist()
        if not all(map(math.isfinite, lanes)):
            raise self.error(NOT_FINITE, (), 0)
        return self._prepared(lanes, (), 0)

    def feed(self, batch: Shape) -> Iterator[Lane]:
        """Yield the lanes of each block, after broadcasting to ``batch``."""
        count, width = math.prod(batch), math.prod(self.core)
        if not self.batch:
            yield from repeat(self.single(), math.ceil(count / BLOCK))
            return
        flat = self.batch == batch and (len(batch) == 1 or self.array.flags.c_contiguous)
        # Flattening a broadcast or strided array would copy all of it, so its blocks are gathered.
        source = (
            self.array.reshape(count, *self.core) if flat else np.broadcast_to(self.array, batch + self.core)
        )
        for start in range(0, count, BLOCK):
            stop = min(start + BLOCK, count)
            rows = source[start:stop] if flat else source[np.unravel_index(np.arange(start, stop), batch)]
            lanes = np.ascontiguousarray(rows.reshape(-1, width).T, dtype=np.float64)
            finite = np.isfinite(lanes)
            if not finite.all():
                row = int(finite.all(axis=0).argmin())
                self._prepared(lanes[:, :row], batch, start)  # An earlier row may have another flaw.
                raise self.error(NOT_FINITE, batch, start + row)
            yield self._prepared(lanes, batch, start)

    def _prepared(self, lanes: Lane, batch: Shape, start: int) -> Lane:
        value = lanes if self.core else lanes[0]
        try:
            return self.prepare(value) if self.prepare else value
        except _InvalidRow as invalid:
            cause, row = invalid.args
            raise self.error(cause, batch, start + row) from None

    def error(self, cause: str, batch: Shape, row: int) -> ValueError:
        if not self.batch:
            return ValueError(f"{self.name} {cause}.")
        place = np.unravel_index(row, batch)[-len(self.batch) :] % np.array(self.batch)
        return ValueError(f"{self.name} at index {', '.join(map(str, place))} {cause}.")


def real_array(value: ArrayLike, name: str) -> NDArray[Any]:
    """Return ``value`` as an array of real numbers, in its own type so as not to copy it."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be real numbers, in rows of equal length.") from None
    if array.dtype.kind not in "fiub":
        raise ValueError(f"{name} must be real numbers, not {array.dtype.name}.")
    return array


def evaluate(formula: Callable[..., Lane], core: Shape, *operands: Operand) -> Floats:
    """Apply ``formula`` across the broadcast operands. It returns the lanes of a value of shape ``core``."""
    return _run(formula, core, operands, np.float64)


def holds(predicate: Callable[..., Lane], *operands: Operand) -> NDArray[np.bool_]:
    """Apply a predicate across the broadcast operands."""
    return _run(predicate, (), operands, np.bool_)


def _run(
    formula: Callable[..., Lane], core: Shape, operands: tuple[Operand, ...], dtype: type
) -> NDArray[Any]:
    batch = _common_batch(operands)
    start = 0
    try:
        if not batch:
            one: NDArray[Any] = np.array(formula(*[operand.single() for operand in operands]), dtype=dtype)
            return one.reshape(core)[()]
        out: NDArray[Any] = np.empty((math.prod(batch), math.prod(core)), dtype=dtype)
        feeds = zip(*[operand.feed(batch) for operand in operands], strict=True)
        # The checks square whatever they are given, and deal with the overflow themselves.
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            for start, arguments in zip(range(0, len(out), BLOCK), feeds, strict=True):
                lanes = formula(*arguments) if core else [formula(*arguments)]
                for column, lane in zip(out[start : start + BLOCK].T, lanes, strict=True):
                    column[:] = lane
        return out.reshape(batch + core)
    except _InvalidRow as invalid:
        cause, row = invalid.args
        raise operands[-1].error(cause, batch, start + row) from None


def checked(operand: Operand) -> Floats:
    """Return a checked and normalised copy of an operand."""
    return evaluate(lambda value: value, operand.core, operand)


def blocks(rows: NDArray[Any]) -> Iterator[NDArray[Any]]:
    return (rows[start : start + BLOCK] for start in range(0, len(rows), BLOCK))


def frozen(array: Floats) -> Floats:
    array.flags.writeable = False
    return array


def _common_batch(operands: tuple[Operand, ...]) -> Shape:
    shapes = {operand.batch for operand in operands}
    if len(shapes) == 1:
        return shapes.pop()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        given = " and ".join(f"{operand.name} {operand.batch}" for operand in operands)
        raise ValueError(f"The batch shapes of {given} do not broadcast.") from None
