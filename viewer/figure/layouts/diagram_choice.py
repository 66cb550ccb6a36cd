"""Which scenes get a worked diagram in place of the usual panes."""

from viewer.figure.layouts.axis_angle import AxisAngleLayout
from viewer.figure.layouts.chain import ChainLayout
from viewer.figure.layouts.diagram import DiagramLayout
from viewer.figure.layouts.pivot import PivotLayout
from viewer.figure.layouts.storyboard import StoryboardLayout
from viewer.figure.pane.matrix_diagram import has_origin_in_view
from viewer.state.state import State


def diagram_layout(state: State) -> type[DiagramLayout] | None:
    """Return the diagram that the scene calls for, if any. A flight or a plot needs the usual panes."""
    scene = state.scene
    view = state.view
    if scene.chains and view.layout == "strip":
        return StoryboardLayout
    if view.layout != "slide" or view.plot or state.control.flight or scene.character:
        return None
    if scene.chains:
        return StoryboardLayout if "steps" in view.overlays else ChainLayout
    if len(scene.panes) > 1:
        return None
    if "axis-angle" in view.overlays:
        return AxisAngleLayout
    if scene.show_matrix and has_origin_in_view(state):
        return PivotLayout
    return None
