"""The SOURCE argument of a command that has no default source, and may take ``--pose`` in its place."""

from collections.abc import Sequence

import click

from viewer.io.load import Loadable
from viewer.operations import source_or_poses
from viewer.option_table import POSE


def required_source(source: str | None, poses: Sequence[str]) -> Loadable:
    """Return what to load: SOURCE, or else the ``--pose`` values. Raise a usage error for neither."""
    loadable = source_or_poses(source, poses)
    if loadable is None:
        raise click.UsageError(f"Missing argument 'SOURCE'. Name one, or give {POSE.flag} for each key.")
    return loadable
