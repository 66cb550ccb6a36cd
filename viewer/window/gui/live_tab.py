"""The side panel while a live source is shown: its status, its findings and its latest raw lines."""

from dataclasses import replace

from imgui_bundle import imgui

from viewer.errors import InputError
from viewer.formatting import escape_control_characters, format_count
from viewer.io.choice_needed import ChoiceNeeded
from viewer.notes import Note
from viewer.window.controller import WindowController
from viewer.window.dialogs.live import MountingDialog
from viewer.window.gui.widgets import FILL_WIDTH, button, button_row, escape_label, heading, paragraph
from viewer.workspace.live_session import HISTORY_S, LiveSession

_MAX_SHOWN_LINE_CHARS = 120
_LISTED_FINDINGS = 5


class LiveTab:
    """Draws the panel. Options are named as flags here, since File > Read as does not apply to a stream."""

    def __init__(self) -> None:
        self._shows_raw_lines = False
        self._columns = "x=1,y=2,z=3"

    def draw(self, controller: WindowController, session: LiveSession) -> None:
        capture = session.capture
        heading(f"{session.rate_hz:,.0f} samples a second" if session.rate_hz else "No samples", gap_ems=0)
        details = [f"{format_count(capture.sample_count, 'sample')} so far"]
        if capture.baud:
            details.append(f"at {capture.baud} baud")
        paragraph(", ".join(details) + ".", "muted")
        if capture.saved_path:
            _draw_note(Note(f"Saving to {capture.saved_path.name}."), "muted")
        for problem in filter(None, (capture.problem, capture.save_error)):
            _draw_problem(session, problem)
        if _needs_columns(session):
            self._draw_columns_field(session)

        match button_row("Freeze", "Level", "Mounting…"):
            case "Freeze":
                controller.run_shortcut("Space")
            case "Level":
                controller.run_shortcut("Z")
            case "Mounting…":
                controller.dialogs.show(MountingDialog(controller.state, session))
        paragraph(f"Freeze to scrub through the last {HISTORY_S:g} s.", "muted")

        _, self._shows_raw_lines = imgui.checkbox("Show the raw lines", self._shows_raw_lines)
        if self._shows_raw_lines:
            for line in capture.decoder.recent_lines.copy():
                _draw_note(Note(line[:_MAX_SHOWN_LINE_CHARS].replace("\t", "  ")), "muted")

        heading("Findings")
        if not session.findings:
            paragraph("None so far.", "muted")
        for finding in list(session.findings)[:_LISTED_FINDINGS]:
            _draw_note(Note(finding.sentence), "text")
        if capture.notes:
            heading("How it is read")
        for note in capture.notes:
            _draw_note(note, "muted")

    def _draw_columns_field(self, session: LiveSession) -> None:
        imgui.set_next_item_width(FILL_WIDTH)
        _, self._columns = imgui.input_text("##columns", self._columns)
        paragraph("x, y and z are roll, pitch and yaw. For a quaternion, name qw, qx, qy and qz.", "muted")
        if button("Read these columns", FILL_WIDTH):
            session.read_with(replace(session.options, columns=self._columns.strip() or None))


def _needs_columns(session: LiveSession) -> bool:
    """Say whether the readers ask for the columns, or refuse those that were given."""
    error = session.capture.decoder.error
    if isinstance(error, ChoiceNeeded):
        return error.option_name == "columns"
    return bool(error and session.options.columns and session.capture.problem)


def _draw_problem(session: LiveSession, problem: InputError) -> None:
    """Say why no samples come. Where the readers have a question, give a button for each answer."""
    if not isinstance(problem, ChoiceNeeded):
        _draw_note(problem.note, "error")
        return
    _draw_note(Note(problem.question), "error")
    for value, label in problem.choices.items():
        if button(escape_label(label), FILL_WIDTH):
            session.read_with(problem.apply_answer(session.options, value))


def _draw_note(note: Note, color: str) -> None:
    paragraph(escape_control_characters(note.text), color)
