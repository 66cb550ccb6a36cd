"""Helpers for the command-line tests."""

from click.testing import CliRunner


def invoke(command, *args, **options):
    """Run a command in this process, and let an InputError propagate."""
    return CliRunner().invoke(command, list(map(str, args)), catch_exceptions=False, **options)
