"""What the menus, the keys and the panel can ask of the window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from imgui_bundle import imgui

from viewer.io.atomic_write import unused
from viewer.options import Options
from viewer.scene.presentation import Look
from viewer.scene.scene import Scene
from viewer.state.actions import view as actions
from viewer.state.state import State
from viewer.window.child_process import Job
from viewer.window.dialogs.export import ExportForm
from viewer.window.dialogs.file_chooser import Wanted, choose_file
from viewer.window.dialogs.modal import Dialogs, nothing
from viewer.window.dialogs.read_as import ReadAs
from viewer.window.glfw_window import Screen
from viewer.window.gui.joint_tree import choose_worst_joint
from viewer.window.input import keymap
from viewer.window.input.keymap import Command
from viewer.workspace import open_save
from viewer.workspace.background_open import Opener, OpenRequest, pair_requests
from viewer.workspace.document import Against
from viewer.workspace.paste_pose import paste_pose
from viewer.workspace.preferences import Preferences
from viewer.workspace.question import Question
from viewer.workspace.slideshow import Presenter


class WindowController:
    def __init__(
        self, state: State, screen: Screen, preferences: Preferences, say: Callable[[str], None]
    ) -> None:
        self.state, self.screen, self.preferences, self._say = state, screen, preferences, say
        self.dialogs, self.presenter = Dialogs(), Presenter()
        self.opener = Opener(self.ask, self._ask_how)
        self.jobs: list[Job] = []
        self._panel: bool | None = None
        self._noted: Path | None = None
        self._opened: Scene | None = None

    @property
    def has_panel(self) -> bool:
        """Until the user says otherwise, the lab has it and a slide does not."""
        return self.state.view.layout == "lab" if self._panel is None else self._panel

    @property
    def is_waiting(self) -> bool:
        """Whether something may happen with no event."""
        return bool(self.jobs or self.opener.progress or self.dialogs.is_open)

    def ask(self, question: Question) -> None:
        self._say(question.text)
        self.dialogs.ask(question)

    def press(self, chord: str, repeated: bool = False) -> None:
        state = self.state
        if chord == "Esc" and not state.requests.help and (self.opener.progress or self.screen.is_full):
            if not repeated:
                self.opener.cancel() if self.opener.progress else self.screen.switch()
            return
        match keymap.press(state, chord, repeated):
            case Command.OPEN:
                self.browse("Open a log, a clip, a model or a scene", self.open)
            case Command.SAVE_AS:
                start = state.document.path or unused(self._folder() / f"{state.document.name}.toml")
                save = partial(open_save.save, state, overwrite=True)
                choose_file(self.dialogs, Wanted("Save the scene as", "Save", start, save, is_new=True))
            case Command.EXPORT:
                self.dialogs.show(ExportForm(state, self.dialogs, self.run))
            case Command.PASTE:
                self.paste(imgui.get_clipboard_text() or "")
            case Command.FULL_SCREEN:
                self.screen.switch()
            case Command.PANEL:
                self._panel = not self.has_panel
            case Command.PAGE_BACK | Command.PAGE_ON as command:
                self.presenter.turn_page(state, 1 if command is Command.PAGE_ON else -1)

    def paste(self, text: str) -> None:
        if question := paste_pose(self.state, text):
            self.ask(question)

    def browse(self, title: str, use: Callable[[Path], None]) -> None:
        choose_file(self.dialogs, Wanted(title, "Open", self._folder(), use))

    def open(self, path: str | Path) -> None:
        self.opener.open(self.request(path))

    def request(
        self, path: str | Path, options: Options | None = None, look: Look | None = None
    ) -> OpenRequest:
        return OpenRequest(str(path), partial(self._take, look), options or Options())

    def open_against(self, second: Against) -> None:
        """Play a second log beside the one that is open."""
        self.opener.open(pair_requests(self.state, second)[1])

    def read_again(self) -> None:
        state = self.state
        if not state.document.against:
            self._ask_how(self.request(state.scene.source or "", open_save.options_now(state)))
            return
        a, b = (partial(self._ask_how, request) for request in pair_requests(state, state.document.against))
        self.dialogs.show(
            Question("Which log is to be read in another way?", {"A": a, "B": b, "Cancel": nothing})
        )

    def browse_against(self) -> None:
        def use(path: Path) -> None:
            """Two clips are compared at the same joint."""
            scene = self.state.scene
            are_clips = (
                scene.character and scene.source and scene.source.suffix.lower() == path.suffix.lower()
            )
            channel = open_save.options_now(self.state).channel if are_clips else None
            self.open_against(Against(str(path), Options(channel=channel)))

        self.browse("Open a second log, against this one", use)

    def run(self, words: Sequence[str], output: Path) -> None:
        self.jobs.append(Job(words, output))

    def cancel(self, job: Job) -> None:
        job.cancel()
        self.jobs.remove(job)
        self.state.notify(f"Stopped writing {job.output}.")

    def poll(self) -> None:
        """Take in what has ended beside the loop. Call at every turn."""
        state = self.state
        self.opener.poll()
        if state.document.opened is not self._opened:
            self._opened = state.document.opened
            if not state.document.options.channel and not state.document.against:
                choose_worst_joint(state)
        for job, outcome in [(job, job.outcome) for job in self.jobs]:
            if outcome:
                self.jobs.remove(job)
                state.messages.append(outcome)
        if (path := state.document.path or state.document.opened.source) and path != self._noted:
            self._noted = path
            self.preferences.note_opened(path)
        if state.requests.quit and self.jobs:
            state.requests.quit = False
            choices = {"Wait": nothing, "Quit anyway": self._quit_at_once, "Cancel": nothing}
            self.ask(Question(f"{self.jobs[0].output} is still being written.", choices))

    def close(self) -> None:
        self.opener.cancel()
        for job in list(self.jobs):
            self.cancel(job)

    def _quit_at_once(self) -> None:
        self.close()
        self.state.requests.quit = True

    def _take(self, look: Look | None, scene: Scene, options: Options) -> None:
        open_save.take(self.state, scene, options)
        if look:
            actions.set_look(self.state, look)
        if scene.source:
            self._noted = self.state.document.opened.source
            self.preferences.note_opened(scene.source)

    def _ask_how(self, request: OpenRequest) -> None:
        self.dialogs.show(ReadAs(self.opener, request))

    def _folder(self) -> Path:
        source = self.state.document.path or self.state.scene.source
        return source.parent if source else Path()
