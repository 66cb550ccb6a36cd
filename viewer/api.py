"""The Python API: show, record, inspect and compare. docs/python.md is its manual."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Unpack

from viewer import operations
from viewer.errors import GraphicsError, InputError
from viewer.formatting import escape_control_characters
from viewer.io.load import Loadable
from viewer.io.typed.in_memory import as_poses, as_rotation, as_source, with_reference_read
from viewer.keywords import (
    CompareKeywords,
    InspectKeywords,
    ParsedKeywords,
    RecordKeywords,
    ShowKeywords,
    documents_keywords,
)
from viewer.notes import Note
from viewer.operations import SceneInputs, source_or_poses
from viewer.option_table import (
    ALIGNED,
    COMPARE_OPTIONS,
    FULLSCREEN,
    LOOK_OPTIONS,
    RECORD_OPTIONS,
    SOURCE_OPTIONS,
    options_per_source,
    refuse_third_values,
)
from viewer.options import Options
from viewer.recording.notebook import RecordedFile
from viewer.recording.plan import RecordingRequest
from viewer.scene.presentation import ViewOptions


@documents_keywords(ShowKeywords)
def show(source: object = None, **keywords: Unpack[ShowKeywords]) -> None:
    """Open the window, and return when it is closed.

    ``source`` and ``against`` are each a path, a lesson's name, a Track, or ``(times, rotations)``.
    Bad input raises ValueError; no display or no OpenGL 3.3, RuntimeError.
    """
    with _as_builtin_errors():
        against = keywords.pop("against", None)
        pose = keywords.pop("pose", None)
        parsed = ParsedKeywords(keywords, ShowKeywords)
        operations.show(
            _scene_inputs(source, pose, against, parsed),
            ViewOptions(**parsed.last_values(LOOK_OPTIONS)),
            fullscreen=parsed.is_on(FULLSCREEN),
            print_message=_print_to_stderr,
            how_to_record='viewer.record(source, "clip.mp4")',
        )


@documents_keywords(RecordKeywords)
def record(
    source: object = None, output: str | os.PathLike[str] | None = None, **keywords: Unpack[RecordKeywords]
) -> RecordedFile:
    """Write a video or a still, with no display. The result is a path that shows itself in a notebook.

    ``source`` and ``against`` are as for ``show``. ``output`` ends in .mp4, .webm, .gif or .png.
    Bad input raises ValueError; no OpenGL 3.3, RuntimeError.
    """
    with _as_builtin_errors():
        if not isinstance(output, str | os.PathLike):
            raise InputError(f"The output is a path such as 'clip.mp4', not a {type(output).__name__}.")
        against = keywords.pop("against", None)
        pose = keywords.pop("pose", None)
        parsed = ParsedKeywords(keywords, RecordKeywords)
        request = RecordingRequest(Path(output), **parsed.last_values(RECORD_OPTIONS))
        look = ViewOptions(**parsed.last_values(LOOK_OPTIONS))
        recording = operations.prepare_recording(_scene_inputs(source, pose, against, parsed), request, look)
        for note in recording.notes:
            _print_to_stderr(Note("Note: ", note).text)
        recording.write()
        return RecordedFile(request.output.absolute(), recording.summary)


@documents_keywords(InspectKeywords)
def inspect(source: object = None, **keywords: Unpack[InspectKeywords]) -> dict[str, Any]:
    """Return what ``gimbal-lab inspect --json`` prints: what is in a source, and what goes wrong with it.

    ``source`` is as for ``show``. Bad input raises ValueError.
    """
    with _as_builtin_errors():
        pose = keywords.pop("pose", None)
        parsed = ParsedKeywords(keywords, InspectKeywords, two_sources=False)
        options = with_reference_read(Options(**parsed.last_values(SOURCE_OPTIONS)))
        loadable = _source_or_poses(source, pose, options)
        return operations.inspect(loadable or as_source(source, options), options)


@documents_keywords(CompareKeywords)
def compare(a: object, b: object, **keywords: Unpack[CompareKeywords]) -> dict[str, Any]:
    """Return what ``gimbal-lab compare --json`` prints: why two rotations, or two logs, disagree.

    Each of ``a`` and ``b`` is a source, or one rotation: text, wxyz, a matrix or a SciPy Rotation.
    Bad input raises ValueError.
    """
    with _as_builtin_errors():
        values = ParsedKeywords(keywords, CompareKeywords).all_values(COMPARE_OPTIONS)
        refuse_third_values(values)
        options_a, options_b = map(with_reference_read, options_per_source(values))
        side_a = as_rotation(a, options_a) or as_source(a, options_a)
        side_b = as_rotation(b, options_b) or as_source(b, options_b)
        return operations.compare(side_a, side_b, (options_a, options_b)).as_json()


def _source_or_poses(source: object, pose: object, options: Options) -> Loadable | None:
    has_poses = pose is not None and pose is not False
    return source_or_poses(
        None if source is None else as_source(source, options),
        as_poses(pose, options) if has_poses else (),
    )


def _scene_inputs(source: object, pose: object, against: object, parsed: ParsedKeywords) -> SceneInputs:
    first, second = map(with_reference_read, options_per_source(parsed.all_values(SOURCE_OPTIONS)))
    options = (first, second)
    has_against = against is not None and against is not False
    return SceneInputs(
        source=_source_or_poses(source, pose, options[0]),
        against=as_source(against, options[1]) if has_against else None,
        aligned=parsed.is_on(ALIGNED),
        options=options,
    )


@contextmanager
def _as_builtin_errors() -> Iterator[None]:
    """Turn the application's errors, which are private, into ValueError and RuntimeError."""
    try:
        yield
    except InputError as error:
        raise ValueError(error.note.text) from None
    except GraphicsError as error:
        raise RuntimeError(error.note.text) from None


def _print_to_stderr(message: str) -> None:
    with suppress(OSError):  # a closed terminal must not stop the work
        print(escape_control_characters(message), file=sys.stderr, flush=True)
