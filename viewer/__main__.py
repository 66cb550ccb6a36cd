"""Runs the command line, for ``python -m viewer``."""

from viewer.cli.main import main

main()
