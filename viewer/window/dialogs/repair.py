"""File > Repair: ask about spikes and for a name, then run ``repair`` on the open file."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from viewer.io.atomic_write import unused
from viewer.window.controller import WindowController
from viewer.window.dialogs.file_chooser import Wanted, choose_file
from viewer.window.dialogs.modal import nothing
from viewer.workspace import open_save
from viewer.workspace.export_command import option_words, shortest
from viewer.workspace.question import Question


def offer_repair(controller: WindowController) -> None:
    source, contents = controller.state.scene.source, controller.state.scene.contents
    assert source and contents
    is_clip = contents.rig is not None
    start = unused(source.with_name(f"{source.stem}-repaired{source.suffix if is_clip else '.csv'}"))
    channel = open_save.options_now(controller.state).channel
    reading = replace(
        controller.state.document.options, mesh=None, panes=None, key_every=None, channel=channel
    )
    reading_flags = [] if is_clip else option_words(reading)

    def choose(*flags: str) -> None:
        def write(path: Path) -> None:
            controller.run(["repair", shortest(source), "-o", shortest(path), *reading_flags, *flags], path)

        choose_file(
            controller.dialogs, Wanted("Save the repaired file as", "Save", start, write, is_new=True)
        )

    text = (
        f"Repair writes a copy of {source.name} with no wraps or sign flips, and every pose as it is. "
        "It can also replace each spike by the motion through its neighbours."
    )
    despike = partial(choose, "--despike")
    controller.dialogs.show(
        Question(text, {"Keep the spikes": choose, "Replace them": despike, "Cancel": nothing})
    )
