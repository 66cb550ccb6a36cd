"""The Gimbal Lab application. Its public Python API is show, record, inspect and compare."""

import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from viewer.api import compare, inspect, record, show

__all__ = ["compare", "inspect", "record", "show"]

# Dear ImGui Bundle is linked to the GLFW that it ships, and on import points the glfw package at that one,
# unless this variable names another. With two copies, the panel would talk to one that has no window.
if "imgui_bundle" not in sys.modules:
    os.environ.pop("PYGLFW_LIBRARY", None)


def __getattr__(name: str) -> object:
    """Import the API on first use, since every command imports this package and must start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'viewer' has no attribute {name!r}")
    from viewer import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
