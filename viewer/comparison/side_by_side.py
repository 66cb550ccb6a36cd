"""The scene of ``--against``: two sources in a pane each, with a plot of the angle between them."""

from dataclasses import replace

import numpy as np

from rotation import Track, alignment
from viewer.analysis.opening_view import load_for_display, with_model_and_up_axis
from viewer.comparison.clip_pair import clip_pair_scene
from viewer.comparison.log_pair import ErrorStats, LogPair, labelled_notes, require_motion
from viewer.comparison.verdict import verdict_on, why_no_fit
from viewer.errors import InputError
from viewer.formatting import format_degrees, format_fixed
from viewer.io.live.address import refuse_two_streams
from viewer.io.load import Loadable, load
from viewer.notes import Note, Option, PerInterface
from viewer.options import Options
from viewer.scene.panes import Pane
from viewer.scene.presentation import Presentation
from viewer.scene.scene import Scene
from viewer.scene.source import Source

_SAME_INSTANT_S = 1e-6
"""Two times that differ by less than this are equal, apart from rounding."""
_NOTICEABLE_TRIM_S = 1e-3
"""If more than this is trimmed from the start of A, a note says where times count from."""


def load_side_by_side(
    source: Loadable | None,
    against: str | Source | Track | None,
    aligned: bool,
    options: tuple[Options, Options],
) -> Scene:
    """Load ``source`` (A) for display, beside ``against`` (B) if that is given.

    With ``aligned``, the fitted delay and rotations are taken out of B. ``options`` holds the options of A
    and of B. Without ``against``, ``source`` is read with ``options[1]``, which has the last value of each
    repeated flag.
    """
    options_a, options_b = options
    if against is None:
        if aligned:
            raise InputError(
                Option("aligned"), " fits a second log to the first. Name it with ", Option("against"), "."
            )
        return load_for_display(source, options_b)

    refuse_two_streams(source, against)
    a = with_model_and_up_axis(load(source, options_a), options_a)
    b = load(against, options_b)
    scene = side_by_side_scene(a, b, aligned)

    # Of the methods that --methods names, A's pane takes the first and B's pane the last.
    pane_a, pane_b = scene.panes
    if options_a.panes:
        pane_a = _with_method_of(options_a.panes[0], pane_a)
    if options_b.panes:
        pane_b = _with_method_of(options_b.panes[-1], pane_b)
    return replace(scene, panes=(pane_a, pane_b))


def side_by_side_scene(a: Scene, b: Scene, aligned: bool = False) -> Scene:
    """Return a scene that plays the time that both A and B cover.

    With ``aligned``, the fitted delay and rotations are taken out of B. If there is no fit, that raises
    InputError.
    """
    if not aligned and (clips := clip_pair_scene(a, b)):
        return clips
    pair = LogPair(require_motion(a), require_motion(b))
    track_b, b_start_s, errors = _aligned_b(pair) if aligned else _unaligned_b(pair)

    # The overlap, on A's clock.
    start = max(b_start_s, 0.0)
    end = min(a.track.duration, b_start_s + track_b.duration)
    track_a = _trim(a.track, start, end)
    track_b = _trim(track_b, start - b_start_s, end - b_start_s).with_convention(a.track.convention)

    notes = labelled_notes(a, b)
    if start > _NOTICEABLE_TRIM_S:
        notes.append(
            Note(f"Times count from where both have begun, {format_fixed(start, 3)} s after A's first key.")
        )
    pane_a = Pane("slerp", label=f"A: {a.lesson or a.title}")
    pane_b = Pane("slerp", track=track_b, label=f"B: {b.lesson or b.title}{', aligned' if aligned else ''}")
    return Scene(
        track=track_a,
        mesh=a.mesh,
        title=_title(pair, errors, aligned),
        caption=_caption(pair, aligned),
        panes=(pane_a, pane_b),
        up=a.up,
        pivot=a.pivot,
        camera=a.camera if a.source_data else None,
        presentation=Presentation(
            plot="error",
            show=frozenset({"trails", "globe", "axes"}),
            verdicts=("the reference",),
            trace=a.presentation.trace if a.source_data else None,
        ),
        notes=tuple(notes),
        source=a.source,
    )


def _with_method_of(requested: Pane, pane: Pane) -> Pane:
    return replace(pane, method=requested.method, convention=requested.convention)


def _unaligned_b(pair: LogPair) -> tuple[Track, float, ErrorStats | None]:
    """Return B's track, its start on A's clock, and its error. Logs that do not overlap start together."""
    errors = pair.unaligned_errors
    is_disjoint = errors is None and pair.gap_s > 0
    start_s = 0.0 if is_disjoint else pair.b_start_s
    return pair.b.track, start_s, errors


def _aligned_b(pair: LogPair) -> tuple[Track, float, ErrorStats | None]:
    """Return B's track with the fit undone, its start on A's clock, and the error that remains."""
    fit = pair.fit
    if isinstance(fit, alignment.Unsettled):
        way_out = PerInterface(Note(" Or leave out ", Option("aligned"), "."))
        raise InputError("B cannot be aligned with A, since ", why_no_fit(fit), way_out)
    track = replace(fit, time_offset=0.0).undo(pair.b.track)
    return track, pair.b_start_s - fit.time_offset, ErrorStats.from_radians(fit.errors)


def _title(pair: LogPair, errors: ErrorStats | None, aligned: bool) -> str:
    if errors is None:
        if pair.gap_s <= 0:
            return "As logged"
        return "The clocks do not overlap, so each plays from its own start"
    lead = "Once aligned" if aligned else "As logged"
    title = f"{lead}, the two are {format_degrees(errors.rms_deg)} rms apart"
    # The plot may show more error than this, between the sparse keys at which it was measured.
    # A fit measures at the sparser log's keys. Without one, the error is measured at B's.
    sparser = pair.sparser_log
    if sparser == "B" or (sparser and aligned):
        title += f" at {sparser}'s keys"
    return title


def _caption(pair: LogPair, aligned: bool) -> str:
    sentences = []
    if isinstance(pair.fit, alignment.Fit):
        verdict = verdict_on(pair, brief=True).text
        sentences.append(f"As logged, {verdict}" if aligned else verdict)
    if pair.sparser_log:
        sentences.append(f"Between its keys, {pair.sparser_log} is only interpolated.")
    return " ".join(sentences)


def _trim(track: Track, start: float, end: float) -> Track:
    """Return the part of a track between two times, with a key at each end and times counted from 0."""
    if start < _SAME_INSTANT_S and end > track.duration - _SAME_INSTANT_S:
        return track
    is_inside = (track.times > start + _SAME_INSTANT_S) & (track.times < end - _SAME_INSTANT_S)
    times = np.unique(np.concatenate([[start], track.times[is_inside], [max(start, end)]]))
    return Track.from_quaternions(times - start, track.quaternions(times, "slerp"), track.convention)
