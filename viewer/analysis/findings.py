"""All that goes wrong in a motion, worst first."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from viewer.analysis.advice import advice_for, describe_finding
from viewer.analysis.finding import KINDS, NEAR_LOCK, SPIKE, STRAYING, Finding, Subject
from viewer.arrays import Flags, Floats, Indices
from viewer.scene.panes import Pane

FindingRows = NDArray[Any]
"""Findings in bulk, since a long log may have a million."""
_ROW = np.dtype(
    [(name, np.intp) for name in ("kind", "subject", "pane", "angles")]
    + [(name, np.float64) for name in ("start", "end", "time", "size")]
)


class Findings:
    """A list that makes each Finding, and words it, only when it is asked for."""

    def __init__(
        self, rows: FindingRows, subjects: Sequence[Subject], panes: Sequence[Pane], up: str
    ) -> None:
        self.rows, self.subjects, self.panes, self.up = rows, subjects, panes, up

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Finding]:
        return (self[place] for place in range(len(self)))

    def __getitem__(self, place: int) -> Finding:
        number, owner, side, angles, start, end, time, size = self.rows.item(place)
        kind, subject, pane = KINDS[number], self.subjects[owner], self.panes[side] if side >= 0 else None
        return Finding(
            kind,
            subject.channel,
            start,
            end,
            time,
            subject.frame_at(time),
            size,
            pane and str(pane),
            describe_finding(
                kind,
                subject,
                pane,
                start=start,
                end=end,
                time=time,
                size=size,
                wrapped_angles=angles,
                up=self.up,
            ),
            advice_for(kind, subject, pane, start, self.up),
        )

    def only(self, kind: str | None = None, channel: str | None = None) -> "Findings":
        """Keep those of one kind, or of one channel."""
        keep = np.ones(len(self), bool)
        if kind is not None:
            keep &= self.rows["kind"] == KINDS.index(kind)
        if channel is not None:
            keep &= np.array([each.channel == channel for each in self.subjects], bool)[self.rows["subject"]]
        return self._with(keep)

    def groups(self) -> list["Findings"]:
        """Split by kind, and straying by pane too, worst first."""
        kinds = self.rows["kind"]
        labels = kinds + np.where(kinds == KINDS.index(STRAYING), self.rows["pane"], 0)  # it is the last kind
        return [self._with(labels == label) for label in _in_order(labels)]

    @property
    def spans(self) -> Floats:
        """(k, 2) start and end times, earliest first."""
        return np.column_stack([self.rows["start"], self.rows["end"]])[np.argsort(self.rows["start"])]

    @property
    def kinds(self) -> list[str]:
        """Those that occur, worst first."""
        return [KINDS[number] for number in _in_order(self.rows["kind"])]

    @property
    def channels(self) -> list[str]:
        """Those that have a finding, worst first."""
        return [self.subjects[number].channel for number in _in_order(self.rows["subject"])]

    def _with(self, keep: Flags) -> "Findings":
        return Findings(self.rows[keep], self.subjects, self.panes, self.up)


def new_rows(kind: str, start: Floats, end: Floats, size: ArrayLike, **more: ArrayLike) -> FindingRows:
    rows = np.zeros(len(start), _ROW)
    given = {"kind": KINDS.index(kind), "pane": -1, "start": start, "end": end, "time": start, "size": size}
    for name, values in (given | more).items():
        rows[name] = values
    return rows


def worst_first(parts: Sequence[FindingRows]) -> FindingRows:
    rows: FindingRows = np.concatenate([np.empty(0, _ROW), *parts])
    rows["size"] = rows["size"].round(9)  # or rounding errors would order the equal ones
    badness = np.where(rows["kind"] == KINDS.index(NEAR_LOCK), -rows["size"], rows["size"])
    rank = np.maximum(rows["kind"], KINDS.index(SPIKE))
    return rows.take(np.lexsort((rows["subject"], -badness, rank)))


def _in_order(numbers: Indices) -> list[int]:
    values, firsts = np.unique(numbers, return_index=True)
    return list(values[np.argsort(firsts)])
