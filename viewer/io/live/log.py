"""Reading a live source to its end, as a log, for the commands that have no window."""

import os
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from viewer.errors import InputError
from viewer.formatting import escape_control_characters, format_count
from viewer.io.channels import choose_channel
from viewer.io.input_file import InputFile
from viewer.io.limits import MAX_FILE_BYTES, MAX_ROWS, TRIM_FILE_ADVICE, check_limit
from viewer.io.live.address import STANDARD_INPUT, display_name, is_redirected_file
from viewer.io.live.capture import Capture
from viewer.io.live.samples import Samples
from viewer.io.live.table_writer import TableWriter
from viewer.io.readers import read_source
from viewer.io.tables.csv_writer import up_axis_notes
from viewer.notes import Note
from viewer.options import LIVE_OPTIONS, READER_OPTIONS, Options
from viewer.scene.source import Source, source_from_track

_POLL_S = 0.02


def read_live(source: str, options: Options) -> Source:
    """Receive until the stream ends, ``--duration`` passes or Ctrl+C is pressed."""
    if is_redirected_file(source):
        return _read_redirected_file(options)
    capture = Capture(source, options, MAX_ROWS, max_seconds=None)
    try:
        if capture.connection_error:
            raise capture.connection_error
        if not options.duration:
            _print_on_terminal(f"Reading {capture.name}. Ctrl+C ends it.")
        with suppress(KeyboardInterrupt):
            _wait_for_end(capture)
    finally:
        capture.close()
    samples = capture.samples()
    if capture.save_error or samples is None:
        raise capture.save_error or capture.explain_lack_of_samples()

    notes = list(capture.notes)
    if capture.sample_count >= MAX_ROWS:
        notes.append(Note(f"Reading stopped at the limit of {MAX_ROWS:,} samples."))
    if options.save:
        notes.append(Note(f"Saved {format_count(capture.sample_count, 'sample')} in {options.save}."))
        notes += up_axis_notes(capture.up) if capture.up else []
    return source_from_samples(samples[:MAX_ROWS], capture.name, capture.up, notes)


def source_from_samples(samples: Samples, name: str, up: str | None, notes: list[Note]) -> Source:
    """Return timed samples as a reader would."""
    return replace(
        source_from_track(samples.track()),
        up=up,
        path=Path(name),
        notes=tuple(notes),
        applicable_options=(*READER_OPTIONS, *LIVE_OPTIONS),
    )


def _wait_for_end(capture: Capture) -> None:
    reported = ""
    while not capture.has_ended and not capture.save_error and capture.sample_count < MAX_ROWS:
        time.sleep(_POLL_S)
        problem = capture.problem
        if problem and problem.note.text != reported and not capture.has_ended:
            reported = problem.note.text
            _print_on_terminal(reported)


def _print_on_terminal(message: str) -> None:
    """Tell a user who is waiting. A script gets only the final error."""
    if sys.stderr and sys.stderr.isatty():
        print(escape_control_characters(message), file=sys.stderr, flush=True)


def _read_redirected_file(options: Options) -> Source:
    path = Path(display_name(STANDARD_INPUT))
    check_limit(MAX_FILE_BYTES, os.fstat(0).st_size, "bytes", path, TRIM_FILE_ADVICE)
    with open(0, "rb", closefd=False) as stream:
        data = stream.read()
    if not data:
        raise InputError(f"{path}: the file is empty. Save or export it again.")
    source = read_source(InputFile(path, data), options)
    if not options.save or not source.channels:
        return source
    track = choose_channel(source, options.channel, []).keys.track
    writer = TableWriter(Path(options.save))
    try:
        writer.write(Samples.from_track(track, track.times))
    finally:
        writer.close()
    return replace(source, applicable_options=(*source.applicable_options, "save"))
