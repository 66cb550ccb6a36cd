import os

import pytest

from viewer.errors import InputError
from viewer.io.file import File, read_bytes

TEXT = "Roll (°),Größe\n1,2\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_reads_the_same_however_it_is_saved(tmp_path, encoding, mark, end):
    (path := tmp_path / "a").write_bytes((mark + TEXT.replace("\n", end)).encode(encoding))
    notes = []
    assert File(path).text(notes) == TEXT
    assert not notes


def test_a_code_page_is_read_with_a_note(tmp_path):
    (path := tmp_path / "a").write_bytes(TEXT.encode("cp1252"))
    notes = []
    assert File(path).text(notes) == TEXT
    assert "Windows-1252" in notes[0]


@pytest.mark.parametrize("data", [TEXT.encode("utf-32"), TEXT.encode() + b"\x1a", TEXT.encode() + bytes(500)])
def test_wide_or_padded_text(tmp_path, data):
    (path := tmp_path / "a").write_bytes(data)
    assert File(path).text([]) == TEXT


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent", "no such file"), (".", "a folder"), ("empty", "is empty"), ("a\0b", "no such file")],
)
def test_what_cannot_be_read_says_why(tmp_path, name, cause):
    (tmp_path / "empty").touch()
    with pytest.raises(InputError, match=cause):
        read_bytes(tmp_path / name)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not an ordinary file"):
        read_bytes(tmp_path / "pipe")
