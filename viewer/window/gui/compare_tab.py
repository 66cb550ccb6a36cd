"""The panel's page for what stands side by side: methods, conventions, or two logs."""

from dataclasses import replace

from imgui_bundle import imgui

from rotation import euler
from viewer.formatting import printable
from viewer.scene.panes import FILE, MAX_PANES, METHODS, parse_panes
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.window.controller import WindowController
from viewer.window.gui.findings_tab import draw_notes
from viewer.window.gui.widgets import buttons, choose, heading, paragraph
from viewer.workspace import open_save
from viewer.workspace.document import Against

_PANE_CHOICES = [*METHODS, FILE.short, *(f"euler@{convention}" for convention in euler.CONVENTIONS)]


def draw_compare(controller: WindowController) -> None:
    state = controller.state
    if against := state.document.against:
        _two_logs(controller, against)
    else:
        _methods(state)
    if chosen := choose("Angles", state.scene.track.convention, euler.CONVENTIONS):
        actions.set_convention(state, chosen)
    if against:
        draw_notes(state.scene.notes)
    elif state.scene.source:
        heading("Two logs")
        if buttons("Open a second log against this…"):
            controller.browse_against()


def _two_logs(controller: WindowController, against: Against) -> None:
    for pane in controller.state.scene.panes:
        paragraph(printable(pane.label))
    if imgui.checkbox("Align B with A", against.aligned)[0]:
        controller.open_against(replace(against, aligned=not against.aligned))
    paragraph(
        "That takes out the delay, and the turns of the world and the mounting, that fit best.", "muted"
    )
    if buttons("Close B") and (source := controller.state.scene.source):
        controller.opener.open(controller.request(source, open_save.options_now(controller.state)))


def _methods(state: State) -> None:
    shown = [str(pane) for pane in state.scene.panes]
    names = [choose(f"Pane {number}", name, _PANE_CHOICES) or name for number, name in enumerate(shown, 1)]
    match buttons("Add a pane", "Remove the last"):
        case "Add a pane" if len(names) < MAX_PANES:
            names.append(next(method for method in METHODS if method not in names))
        case "Remove the last" if len(names) > 1:
            names.pop()
    if names != shown:
        actions.set_panes(state, parse_panes(names))
