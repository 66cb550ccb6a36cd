"""A collection of findings, sorted worst first and stored as a NumPy table."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from viewer.analysis.advice import advice_for, describe_finding
from viewer.analysis.finding import DEVIATION, FAULT, KINDS, NEAR_LOCK, REMARK, SPIKE, CheckedChannel, Finding
from viewer.arrays import Bools, Floats, Indices
from viewer.scene.panes import Pane

FindingRows = NDArray[Any]
"""A structured array of ``_ROW_DTYPE``, one row a finding. A long log may have a million."""

_ROW_DTYPE = np.dtype(
    [
        ("kind", np.intp),  # an index into KINDS
        ("channel", np.intp),  # an index into Findings.checked_channels
        ("pane", np.intp),  # an index into Findings.panes, or _NO_PANE
        ("wrapped_angles", np.intp),  # bit n is set if Euler angle n wraps
        ("is_remark", np.bool_),
        ("start", np.float64),  # this field and those below are as in Finding
        ("end", np.float64),
        ("time", np.float64),
        ("size", np.float64),
    ]
)
_NO_PANE = -1
"""A row's ``pane`` when the fault is in the keys, whichever method plays them."""
_SIZE_DECIMALS = 9
"""Sizes are rounded to this many decimals, so that floating-point error does not order equal findings."""


class Findings:
    """A read-only sequence of findings, worst first. A ``Finding`` and its text are built only on access."""

    def __init__(
        self, rows: FindingRows, checked_channels: Sequence[CheckedChannel], panes: Sequence[Pane], up: str
    ) -> None:
        self.rows = rows
        """The findings as a NumPy table, worst first. ``_ROW_DTYPE`` lists the fields."""
        self.checked_channels = checked_channels
        """Every channel that was checked, with findings or without."""
        self.panes = panes
        """The interpolation methods that were checked. A row's ``pane`` is an index into these."""
        self.up = up
        """The scene's up axis, which decides which Euler angles are called yaw, pitch and roll."""

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Finding]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Finding:
        row = self.rows.item(index)
        kind_index, channel_index, pane_index, wrapped_angles, is_remark, start, end, time, size = row
        kind = KINDS[kind_index]
        channel = self.checked_channels[channel_index]
        pane = None if pane_index == _NO_PANE else self.panes[pane_index]
        sentence = describe_finding(
            kind,
            channel,
            pane,
            start=start,
            end=end,
            time=time,
            size=size,
            wrapped_angles=wrapped_angles,
            up=self.up,
        )
        return Finding(
            kind=kind,
            severity=REMARK if is_remark else FAULT,
            channel=channel.name,
            label=channel.label,
            start=start,
            end=end,
            time=time,
            frame=channel.frame_at(time),
            size=size,
            method=None if pane is None else str(pane),
            sentence=sentence,
            advice=advice_for(kind, channel, pane, start, self.up),
        )

    def filtered(self, kind: str | None = None, channel: str | None = None) -> "Findings":
        """Return the findings of one kind, of one named channel, or of both."""
        of_kind = self if kind is None else self._subset(has_kind(self.rows, kind))
        return of_kind if channel is None else of_kind.in_channels([channel])

    def in_channels(self, names: Collection[str]) -> "Findings":
        """Return the findings of the channels with these names."""
        is_named = np.array([checked.name in names for checked in self.checked_channels], bool)
        return self._subset(is_named[self.rows["channel"]])

    @property
    def faults(self) -> "Findings":
        """The findings that are in the file's own data."""
        return self._subset(~self.rows["is_remark"])

    @property
    def remarks(self) -> "Findings":
        """The findings that are harmless, or arise only in a derived form."""
        return self._subset(self.rows["is_remark"])

    def groups(self) -> list["Findings"]:
        """Split the findings by severity and kind, and deviations by pane too. The worst group is first."""
        kinds = self.rows["kind"]
        panes = np.where(kinds == KINDS.index(DEVIATION), self.rows["pane"], 0)
        # One number for each combination of pane, kind and severity.
        group_ids = 2 * (panes * len(KINDS) + kinds) + self.rows["is_remark"]
        return [self._subset(group_ids == group_id) for group_id in _unique_in_order(group_ids)]

    @property
    def spans(self) -> Floats:
        """The (k, 2) start and end times of the findings in seconds, earliest first."""
        spans = np.column_stack([self.rows["start"], self.rows["end"]])
        return spans[np.argsort(self.rows["start"])]

    @property
    def kinds(self) -> list[str]:
        """The kinds that occur, worst first."""
        return [KINDS[index] for index in _unique_in_order(self.rows["kind"])]

    @property
    def channel_names(self) -> list[str]:
        """The names of the channels that have a finding, worst first."""
        return [self.checked_channels[index].name for index in _unique_in_order(self.rows["channel"])]

    def _subset(self, keep: Bools) -> "Findings":
        return Findings(self.rows[keep], self.checked_channels, self.panes, self.up)


def make_rows(
    kind: str,
    *,
    start: Floats,
    end: Floats,
    size: ArrayLike,
    channel: ArrayLike,
    time: Floats | None = None,
    wrapped_angles: ArrayLike = 0,
) -> FindingRows:
    """Build the rows of several findings of one kind, with no pane. ``time`` defaults to ``start``.

    The arguments are as in ``Finding``, except that ``channel`` is an index. Bit n of ``wrapped_angles`` is
    set if Euler angle n wraps.
    """
    rows = np.zeros(len(start), _ROW_DTYPE)
    rows["kind"] = KINDS.index(kind)
    rows["channel"] = channel
    rows["pane"] = _NO_PANE
    rows["wrapped_angles"] = wrapped_angles
    rows["start"] = start
    rows["end"] = end
    rows["time"] = start if time is None else time
    rows["size"] = size
    return rows


def concatenate_rows(tables: Sequence[FindingRows]) -> FindingRows:
    """Join any number of tables of findings into one."""
    return np.concatenate([np.empty(0, _ROW_DTYPE), *tables])


def has_kind(rows: FindingRows, *kinds: str) -> Bools:
    """Mark the rows that are of one of these kinds."""
    return np.isin(rows["kind"], [KINDS.index(kind) for kind in kinds])


def sorted_worst_first(rows: FindingRows) -> FindingRows:
    """Return the findings sorted by severity, then by kind, size and channel. Rounds the sizes in place."""
    rows["size"] = rows["size"].round(_SIZE_DECIMALS)
    # Near lock the size is a margin, so smaller is worse.
    badness = np.where(rows["kind"] == KINDS.index(NEAR_LOCK), -rows["size"], rows["size"])
    kind_rank = np.maximum(rows["kind"], KINDS.index(SPIKE))  # jumps rank with spikes
    return rows.take(np.lexsort((rows["channel"], -badness, kind_rank, rows["is_remark"])))


def _unique_in_order(numbers: Indices) -> list[int]:
    """Return the distinct numbers, in the order of their first occurrence."""
    values, first_indices = np.unique(numbers, return_index=True)
    return list(values[np.argsort(first_indices)])
