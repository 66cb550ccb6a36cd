"""The window never answers with a flag, whatever a reader or the analysis says."""

import ast
import re
from pathlib import Path

import viewer
from viewer.options import READING_FLAGS
from viewer.window.gui.wording import READING, for_window


def test_no_message_keeps_a_flag():
    root, said = Path(viewer.__file__).parent, []
    for path in (*root.glob("files/**/*.py"), root / "analysis/advice.py", root / "analysis/subjects.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        said += [it.value for it in nodes if isinstance(it, ast.Constant) and " --" in str(it.value)]
    assert len(said) > 40
    assert [text for text in map(for_window, said) if re.search(r"\s--[a-z]", text)] == []
    assert set(READING_FLAGS) <= set(READING)


def test_a_flag_becomes_its_control_and_a_files_name_stays():
    told = for_window("a--units.csv: no unit. Say --units deg, or say --rate.")
    assert told == "a--units.csv: no unit. Set “Angle unit” deg, or set “Rows a second”. See File > Read as."
