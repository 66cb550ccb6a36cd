import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    folders = {path.parent for top in ("rotation", "viewer") for path in (ROOT / top).rglob("*.py")}
    assert {".".join(folder.relative_to(ROOT).parts) for folder in folders} <= set(listed)


@pytest.mark.parametrize(("python", "expected"), [("3.11", True), ("3.14", True), ("3.15", False)])
def test_the_bag_libraries_are_required_only_where_lz4_has_a_wheel(python, expected):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    required = {
        requirement.name
        for requirement in map(Requirement, listed)
        if not requirement.marker or requirement.marker.evaluate({"python_version": python})
    }
    assert ("lz4" in required, "rosbags" in required) == (expected, expected)
