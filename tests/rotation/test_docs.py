"""The examples in the documentation run, and its reference lists the whole public API."""

import dataclasses
import doctest
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import rotation

DOCS = Path(__file__).parents[2] / "docs"


def public_names():
    """Yield each name as the reference writes it, with the object behind it."""
    for name in rotation.__all__:
        value = getattr(rotation, name)
        if inspect.ismodule(value):
            yield from ((f"{name}.{member}", getattr(value, member)) for member in value.__all__)
            continue
        yield name, None
        if inspect.isclass(value):
            for member in {*dir(value), *(field.name for field in dataclasses.fields(value))}:
                if member.startswith("from_"):
                    yield f"{name}.{member}", getattr(value, member)
                elif not member.startswith("_"):
                    yield f"{name.lower()}.{member}", getattr(value, member, None)


def documented_signature(name, value):
    if not (inspect.isfunction(value) or inspect.ismethod(value)):
        return name
    return f"{name}({', '.join(p for p in inspect.signature(value).parameters if p != 'self')})"


@pytest.mark.parametrize("page", ["rotation.md", "conventions.md"])
def test_the_examples_run(page):
    with np.printoptions():
        result = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert result.attempted > 0
    assert result.failed == 0


def test_the_reference_has_every_public_name_with_its_parameters():
    quoted = set(re.findall(r"`([^`\n]+)`", (DOCS / "rotation.md").read_text(encoding="utf-8")))
    assert {*(documented_signature(*pair) for pair in public_names()), *rotation.METHODS} - quoted == set()
