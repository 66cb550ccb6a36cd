"""Two sources as one scene, a pane each, with the angle between them as the plot."""

import re
from dataclasses import replace

import numpy as np

from rotation import Track, alignment
from viewer.comparison.clip_pair import as_rivals
from viewer.comparison.log_pair import Comparison, Errors, notes_of_both, require_motion
from viewer.comparison.verdict import verdict, why_no_fit
from viewer.errors import InputError
from viewer.formatting import degrees, fixed
from viewer.io.load import for_display, load
from viewer.notes import Note
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.scene import Scene
from viewer.scene.source import Source

_SAME_INSTANT_S = 1e-6


def load_against(
    source: str | Source | Track | None,
    against: str | Source | Track | None,
    aligned: bool,
    options: tuple[Options, Options],
) -> Scene:
    """Open ``source``, and beside it ``against`` if there is one."""
    if against is None:
        if aligned:
            raise InputError("--aligned fits a second log to the first. Name it with --against.")
        return for_display(load(source, options[1]), options[1])
    scene = side_by_side(
        for_display(load(source, options[0]), options[0]), load(against, options[1]), aligned
    )
    wishes = (options[0].panes or scene.panes)[0], (options[1].panes or scene.panes)[-1]
    panes = (
        replace(pane, method=wish.method, convention=wish.convention)
        for pane, wish in zip(scene.panes, wishes, strict=True)
    )
    return replace(scene, panes=tuple(panes))


def side_by_side(a: Scene, b: Scene, aligned: bool = False) -> Scene:
    """Play the stretch that both cover. ``aligned`` undoes the fit in ``b``, or raises InputError."""
    if not aligned and (characters := as_rivals(a, b)):
        return characters
    comparison = Comparison(require_motion(a), require_motion(b))
    notes = notes_of_both(a, b)
    first, second, start = a.track, b.track, comparison.head_start
    errors, fit = comparison.errors, comparison.fit
    if aligned:
        if isinstance(fit, alignment.Unsettled):
            raise InputError(f"B cannot be aligned with A, since {why_no_fit(fit)} Or leave out --aligned.")
        second, start = replace(fit, time_offset=0.0).undo(second), start - fit.time_offset
        errors = Errors.of(fit.errors)
    elif not errors and comparison.gap_s > 0:
        start = 0.0
    span = max(start, 0.0), min(first.duration, start + second.duration)
    if span[0] > 1e-3:
        notes.append(
            Note(f"Times count from where both have begun, {fixed(span[0], 3)} s after A's first key.")
        )
    second = _between(second, span[0] - start, span[1] - start).with_convention(first.convention)
    return Scene(
        _between(first, *span),
        a.mesh,
        _title(comparison, errors, aligned),
        _caption(comparison, aligned),
        (
            Pane("slerp", label=f"A: {a.lesson or a.title}"),
            Pane("slerp", track=second, label=f"B: {b.lesson or b.title}{', aligned' if aligned else ''}"),
        ),
        a.up,
        a.pivot,
        direction=Presentation(
            plot="error", show=frozenset({"trails", "globe", "axes"}), verdicts=("the reference",)
        ),
        notes=tuple(notes),
        source=a.source,
    )


def _title(comparison: Comparison, errors: Errors | None, aligned: bool) -> str:
    if not errors:
        overlap = comparison.gap_s <= 0
        return "As they stand" if overlap else "The clocks do not overlap, so each plays from its own start"
    sparser = comparison.sparser
    where = f" at {sparser}'s keys" if sparser == "B" or (sparser and aligned) else ""
    lead = "Once aligned" if aligned else "As they stand"
    return f"{lead}, the two are {degrees(errors.rms)} rms apart{where}"


def _caption(comparison: Comparison, aligned: bool) -> str:
    sentences = []
    if isinstance(comparison.fit, alignment.Fit):
        # Nobody reads an oblique axis's numbers off a picture.
        brief = re.sub(r" about \([^)]*\.[^)]*\)", "", verdict(comparison))
        sentences.append(f"As logged, {brief}" if aligned else brief)
    if comparison.sparser:
        sentences.append(f"Between its keys, {comparison.sparser} is only interpolated.")
    return " ".join(sentences)


def _between(track: Track, start: float, end: float) -> Track:
    """Cut a track to a stretch, with a key at each end, and count from its start."""
    if start < _SAME_INSTANT_S and end > track.duration - _SAME_INSTANT_S:
        return track
    inner = track.times[(track.times > start + _SAME_INSTANT_S) & (track.times < end - _SAME_INSTANT_S)]
    times = np.unique(np.concatenate([[start], inner, [max(start, end)]]))
    return Track.from_quaternions(times - start, track.quaternions(times, "slerp"), track.convention)
