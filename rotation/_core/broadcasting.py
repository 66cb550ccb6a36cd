"""Runs a formula on the caller's arrays: checks their shapes, broadcasts them, and assembles the result.

A formula gets each argument as components (see ``scalar_or_array``). A large batch is processed in blocks,
so that the formula's temporary arrays stay in the CPU cache.
"""

import math
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rotation._core.scalar_or_array import Floats, ScalarOrArray, all_true

BLOCK_SIZE = 8000
"""How many values a formula gets at once."""
NOT_FINITE = "holds NaN or infinity"
"""The cause in an error message, after the argument's name."""

Shape: TypeAlias = tuple[int, ...]
FormulaValue: TypeAlias = Any
"""An argument or a result of a formula: a ``ScalarOrArray``, ``Components``, or a tuple of those."""


class _InvalidRow(Exception):
    """Raised by ``require`` with the cause and the row within the block.

    The ``Operand``, which knows the argument's name and batch shape, turns it into a ValueError.
    """


def require(condition: ScalarOrArray, cause: str) -> None:
    """Reject the input unless ``condition`` is true for every value.

    The error names the operand that is being prepared or, when called from a formula, the last operand.

    ``cause`` follows the operand's name in the message, such as "must be more than zero".
    """
    if not all_true(condition):
        raise _InvalidRow(cause, int(np.argmin(condition)))


class Operand:
    """One array argument of a public function, of shape ``batch_shape + value_shape``.

    ``value_shape`` is the shape of one value, such as (3, 3). ``name`` is what error messages call the
    argument. ``prepare`` checks and converts a value's components before the formula gets them.
    """

    __slots__ = ("array", "batch_shape", "name", "prepare", "value_shape")

    def __init__(
        self,
        value: ArrayLike,
        name: str,
        value_shape: Shape,
        prepare: Callable[[FormulaValue], FormulaValue] | None = None,
    ) -> None:
        array = real_array(value, name)
        batch_ndim = array.ndim - len(value_shape)
        if array.shape[batch_ndim:] != value_shape:
            wanted = ", ".join(map(str, value_shape))
            raise ValueError(f"{name} must have shape (..., {wanted}), not {array.shape}.")
        self.array = array
        self.name = name
        self.value_shape = value_shape
        self.prepare = prepare
        self.batch_shape: Shape = array.shape[:batch_ndim]

    def single_value(self) -> FormulaValue:
        """Return the prepared components of an operand that holds just one value."""
        components = self.array.astype(np.float64, copy=False).ravel().tolist()
        if not all(map(math.isfinite, components)):
            raise self.error(NOT_FINITE, (), 0)
        return self._prepare_block(components, (), 0)

    def iter_blocks(self, batch_shape: Shape) -> Iterator[FormulaValue]:
        """Yield the prepared components of each block, after broadcasting to ``batch_shape``."""
        count = math.prod(batch_shape)
        if not self.batch_shape:
            yield from repeat(self.single_value(), math.ceil(count / BLOCK_SIZE))
            return
        # Flattening a broadcast or strided array would copy all of it, so its blocks are gathered by index.
        can_flatten = self.batch_shape == batch_shape and (
            len(batch_shape) == 1 or self.array.flags.c_contiguous
        )
        if can_flatten:
            source = self.array.reshape(count, *self.value_shape)
        else:
            source = np.broadcast_to(self.array, batch_shape + self.value_shape)
        component_count = math.prod(self.value_shape)
        for start in range(0, count, BLOCK_SIZE):
            stop = min(start + BLOCK_SIZE, count)
            if can_flatten:
                rows = source[start:stop]
            else:
                rows = source[np.unravel_index(np.arange(start, stop), batch_shape)]
            components = np.ascontiguousarray(rows.reshape(-1, component_count).T, dtype=np.float64)
            finite = np.isfinite(components)
            if not finite.all():
                row = int(finite.all(axis=0).argmin())
                # An earlier row may be invalid for another reason, and the first is the one to report.
                self._prepare_block(components[:, :row], batch_shape, start)
                raise self.error(NOT_FINITE, batch_shape, start + row)
            yield self._prepare_block(components, batch_shape, start)

    def _prepare_block(self, components: FormulaValue, batch_shape: Shape, start: int) -> FormulaValue:
        """Apply ``prepare`` to a block whose first row is row ``start`` of the flattened batch."""
        value = components if self.value_shape else components[0]
        try:
            return self.prepare(value) if self.prepare else value
        except _InvalidRow as invalid:
            cause, row = invalid.args
            raise self.error(cause, batch_shape, start + row) from None

    def error(self, cause: str, batch_shape: Shape, row: int) -> ValueError:
        """Build the error for a row of the flattened batch, with its index in the caller's array."""
        if not self.batch_shape:
            return ValueError(f"{self.name} {cause}.")
        broadcast_index = np.unravel_index(row, batch_shape)
        index = broadcast_index[-len(self.batch_shape) :] % np.array(self.batch_shape)
        return ValueError(f"{self.name} at index {', '.join(map(str, index))} {cause}.")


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


def evaluate(formula: Callable[..., FormulaValue], value_shape: Shape, *operands: Operand) -> Floats:
    """Apply ``formula`` to the broadcast operands. ``value_shape`` is the shape of one result."""
    return _evaluate_as(formula, value_shape, operands, np.float64)


def evaluate_predicate(predicate: Callable[..., ScalarOrArray], *operands: Operand) -> NDArray[np.bool_]:
    """Apply a predicate across the broadcast operands."""
    return _evaluate_as(predicate, (), operands, np.bool_)


def _evaluate_as(
    formula: Callable[..., FormulaValue], value_shape: Shape, operands: tuple[Operand, ...], dtype: type
) -> NDArray[Any]:
    batch_shape = _common_batch(operands)
    start = 0
    try:
        if not batch_shape:
            result: NDArray[Any] = np.array(
                formula(*[operand.single_value() for operand in operands]), dtype=dtype
            )
            return result.reshape(value_shape)[()]
        out: NDArray[Any] = np.empty((math.prod(batch_shape), math.prod(value_shape)), dtype=dtype)
        blocks = zip(*[operand.iter_blocks(batch_shape) for operand in operands], strict=True)
        # The checks square whatever they are given, and deal with the overflow themselves.
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            for start, arguments in zip(range(0, len(out), BLOCK_SIZE), blocks, strict=True):
                components = formula(*arguments) if value_shape else [formula(*arguments)]
                for column, component in zip(out[start : start + BLOCK_SIZE].T, components, strict=True):
                    column[:] = component
        return out.reshape(batch_shape + value_shape)
    except _InvalidRow as invalid:
        cause, row = invalid.args
        raise operands[-1].error(cause, batch_shape, start + row) from None


def checked_copy(operand: Operand) -> Floats:
    """Return a checked and normalised copy of an operand."""
    return evaluate(lambda value: value, operand.value_shape, operand)


def split_blocks(rows: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Yield consecutive views of at most ``BLOCK_SIZE`` rows."""
    return (rows[start : start + BLOCK_SIZE] for start in range(0, len(rows), BLOCK_SIZE))


def read_only(array: Floats) -> Floats:
    """Mark an array as read-only, and return it."""
    array.flags.writeable = False
    return array


def _common_batch(operands: tuple[Operand, ...]) -> Shape:
    """Return the shape that the batch shapes of the operands broadcast to."""
    shapes = {operand.batch_shape for operand in operands}
    if len(shapes) == 1:
        return shapes.pop()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        given = " and ".join(f"{operand.name} {operand.batch_shape}" for operand in operands)
        raise ValueError(f"The batch shapes of {given} do not broadcast.") from None
