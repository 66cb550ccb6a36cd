"""File > Play steps: a dialog in which a chain of turns and moves is typed."""

from functools import partial

from imgui_bundle import imgui

from viewer.errors import InputError
from viewer.io.load import load_chain
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.state.actions.view import report_errors
from viewer.state.state import State
from viewer.window.dialogs.modal import DialogAction, DialogResult, cancel_accept_row, do_nothing
from viewer.window.gui.widgets import FILL_WIDTH, heading, paragraph
from viewer.window.gui.wording import text_for_window
from viewer.workspace import open_save

_EXAMPLE = "z 90 then body y 90 then move 1 0 0"


class ChainDialog:
    """Takes a typed chain, and plays it as a new scene. A mistake is shown under the field."""

    def __init__(self, state: State) -> None:
        self._state = state
        chains = state.scene.chains
        self._text = " ".join(chains[0].text.split()) if chains else _EXAMPLE
        self._error = ""
        self._needs_focus = True

    def draw(self) -> DialogAction | None:
        heading("Play steps", scale=1.2, gap_ems=0)
        if self._needs_focus:
            imgui.set_keyboard_focus_here()
            self._needs_focus = False
        imgui.set_next_item_width(FILL_WIDTH)
        _, self._text = imgui.input_text_with_hint("##steps", _EXAMPLE, self._text)
        paragraph(
            'Join turns and moves with "then". "body" marks a step about the model\'s own axes.', "muted"
        )
        if self._error:
            paragraph(self._error, "error")

        match cancel_accept_row("Play", can_accept=bool(self._text.strip())):
            case DialogResult.ACCEPTED:
                try:
                    return partial(self._play, load_chain(self._text))
                except InputError as error:
                    self._error = text_for_window(error.note)
                    self._needs_focus = True
            case DialogResult.CANCELLED:
                return do_nothing
        return None

    def _play(self, scene: Scene) -> None:
        with report_errors(self._state):
            open_save.open_scene(self._state, scene, Options())
