"""Opening a file while the window lives on, and asking what the file leaves open."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from viewer.comparison.side_by_side import load_against
from viewer.errors import InputError, LabError
from viewer.io.choices import ChoiceNeeded
from viewer.options import Options
from viewer.scene.scene import Scene
from viewer.state.state import State
from viewer.workspace import open_save
from viewer.workspace.background_task import Task
from viewer.workspace.document import Against
from viewer.workspace.question import Question

_PATIENCE_S = 0.15


@dataclass(frozen=True)
class OpenRequest:
    source: str
    use: Callable[[Scene, Options], None]
    """What becomes of the scene once it is read."""
    options: Options = Options()  # noqa: RUF009  # frozen
    read: Callable[[str, Options], Scene] = open_save.read


class Opener:
    def __init__(self, ask: Callable[[Question], None], ask_how: Callable[[OpenRequest], None]) -> None:
        """``ask_how`` lets the user set every reading option of a request."""
        self._ask, self._ask_how = ask, ask_how
        self._reading: tuple[OpenRequest, Task[Scene]] | None = None

    @property
    def progress(self) -> tuple[str, float] | None:
        """The name of the file that is being read, and how far that is."""
        return self._reading and (Path(self._reading[0].source).name, self._reading[1].progress.fraction)

    def open(self, request: OpenRequest) -> None:
        self.cancel()
        self._reading = request, Task(partial(request.read, request.source, request.options), _PATIENCE_S)
        self.poll()

    def cancel(self) -> None:
        if self._reading:
            self._reading[1].progress.cancel()
        self._reading = None

    def poll(self) -> None:
        """Call at every turn of the loop."""
        if not self._reading or not self._reading[1].future.done():
            return
        (request, task), self._reading = self._reading, None
        try:
            request.use(task.future.result(), request.options)
        except LabError as error:
            self.refuse(request, error)
        except MemoryError:
            self.refuse(request, InputError(f"{request.source}: there is not enough memory to read it."))

    def refuse(self, request: OpenRequest, error: LabError) -> None:
        """Put a reader's question to the user, or its reason for giving up."""
        text, choices = str(error), dict[str, Callable[[], object]]()
        if isinstance(error, ChoiceNeeded):
            text = f"{Path(request.source).name}\n\n{error.question}"
            for value, label in error.choices.items():
                answered = replace(request, options=error.answered(request.options, value))
                choices[f"{label} ({value})" if label in choices else label] = partial(self.open, answered)
        has_options = error.field == "columns" if isinstance(error, ChoiceNeeded) else " --" in text
        if has_options or (not choices and request.options != Options()):
            choices["Read as…"] = partial(self._ask_how, request)
        self._ask(Question(text, choices | {"Cancel" if choices else "Close": lambda: None}))


def pair_requests(state: State, second: Against) -> list[OpenRequest]:
    """Return two ways to ask for the open log beside another: with A's options open to change, and B's."""
    sources = str(state.scene.source), second.source
    first_options = replace(open_save.options_now(state), panes=None)

    def both(side: int, options: Options) -> tuple[Options, Options]:
        return (first_options, options) if side else (options, second.options)

    def read(side: int, _source: str, options: Options) -> Scene:
        return load_against(*sources, second.aligned, both(side, options))

    def take(side: int, scene: Scene, options: Options) -> None:
        camera, (a, b) = state.view.camera, both(side, options)
        open_save.take(state, scene, a)
        state.document.against, state.view.camera = replace(second, options=b), camera

    return [
        OpenRequest(sources[side], partial(take, side), options, partial(read, side))
        for side, options in enumerate((first_options, second.options))
    ]
