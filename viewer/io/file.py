"""The one place that reads a file's bytes and decodes them."""

import codecs
import re
import stat
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from viewer.errors import InputError
from viewer.io.limits import CUT_IT_DOWN, MAX_FILE_BYTES, refuse_over
from viewer.notes import Note

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PADDING = "\0\x1a"  # left by a logger that lost power, and by DOS


@dataclass(frozen=True)
class File:
    path: Path
    unpacked: bytes | None = field(default=None, repr=False)
    """What came out of an archive; ``path`` then only names it."""

    def head(self) -> bytes:
        """Return the first bytes, or none where ``data`` would say what is wrong."""
        with suppress(OSError, ValueError):
            if self.unpacked is None and self.path.is_file():
                with self.path.open("rb") as stream:
                    return stream.read(4096)
        return (self.unpacked or b"")[:4096]

    def data(self) -> bytes:
        return read_bytes(self.path) if self.unpacked is None else self.unpacked

    def text(self, notes: list[Note]) -> str:
        return decode(self.data(), self.path, notes)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES, way_out: str = CUT_IT_DOWN) -> bytes:
    """Return the contents of an ordinary file that is neither empty nor too large."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
            raise InputError(f"{path}: this is {kind}. Name a file to read.")
        refuse_over(limit, status.st_size, "bytes", path, way_out)
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:  # ValueError: a NUL in the name
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from error
    except OSError as error:
        raise unreadable(path, error) from error
    if not data:
        raise InputError(f"{path}: the file is empty. Save or export it again.")
    return data


def unreadable(path: Path, error: OSError) -> InputError:
    cause = error.strerror or error
    return InputError(f"{path}: could not be read ({cause}). Check its name and its permissions.")


def decode(data: bytes, path: Path, notes: list[Note]) -> str:
    """Return the text of ``path`` with every line ended by a line feed, however it was saved."""
    if wide := _wide_encoding(data):
        text = data.decode(wide, errors="replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
            notes.append(
                Note(f"{path.name} is not UTF-8, so it was read as Windows-1252; only names can differ.")
            )
    text = text.lstrip("\N{BYTE ORDER MARK}").rstrip(_PADDING)
    if "\r" in text:
        # Text that Windows translated twice ends its lines with CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _wide_encoding(data: bytes) -> str | None:
    """Name UTF-16 or UTF-32 by the mark or, without one, by the zeros that pad ASCII."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


# A scheme, or the two slashes of a network share. One letter before a colon is a Windows drive.
_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+:|//", re.IGNORECASE)


def linked(name: str, path: Path) -> Path:
    """Return the file that ``path`` calls ``name``, which must be on this computer."""
    name = name.replace("\\", "/")
    if _REMOTE.match(name):
        raise InputError(
            f"{path}: it names {name[:80]!r}, and addresses are never opened. "
            "Put that file beside this one, and name it without the address."
        )
    return path.parent / name
