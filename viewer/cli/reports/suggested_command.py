"""A command that a report suggests, with the same reading options as the report's own command."""

from viewer.formatting import escape_control_characters, format_command
from viewer.options import Options


def suggested_command(arguments: list[str], options: Options) -> str:
    """Return a ``gimbal-lab`` command with ``arguments`` and the flags for ``options``, ready to print."""
    from viewer.workspace.export_command import options_argv  # slow to import, and seldom needed

    argv = [*arguments, *options_argv(options)]
    return format_command([escape_control_characters(argument) for argument in argv])
