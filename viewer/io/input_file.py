"""Reading an input file's bytes, from disk or from an archive, and decoding them as text."""

import codecs
import io
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from viewer.errors import InputError
from viewer.io.limits import MAX_FILE_BYTES, TRIM_FILE_ADVICE, check_limit
from viewer.io.long_text import LongText
from viewer.notes import Note

HEAD_BYTES = 4096
"""How much of a file's start is used to detect its format and its encoding."""

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TRAILING_PADDING = "\0\x1a"
"""NUL is left by a logger that lost power. Ctrl-Z is the end-of-file character of DOS."""
_SHIFT_JIS_WORD = re.compile(rb"(?:[\x81-\x9f][\x40-\xfc]){2,}")
"""Two or more kana or common kanji. In Windows-1252 their first bytes are rare punctuation."""
_REMOTE_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]+:|//", re.IGNORECASE)
"""A URL scheme, or the two slashes of a network share. One letter before a colon is a Windows drive."""


@dataclass(frozen=True)
class InputFile:
    """An input file: either on disk, or extracted from an archive and held in memory."""

    path: Path
    extracted_bytes: bytes | None = field(default=None, repr=False)
    """The contents of an archived file, whose ``path`` is only for messages. None for a file on disk."""

    def read_head(self) -> bytes:
        """Return the first bytes, or empty bytes if the file is unreadable; ``read_bytes`` says why."""
        if self.extracted_bytes is not None:
            return self.extracted_bytes[:HEAD_BYTES]
        with suppress(OSError, ValueError):
            if self.path.is_file():
                with self.path.open("rb") as stream:
                    return stream.read(HEAD_BYTES)
        return b""

    def read_bytes(self) -> bytes:
        """Return the whole contents."""
        return read_bytes(self.path) if self.extracted_bytes is None else self.extracted_bytes

    def read_text(self, notes: list[Note]) -> str:
        """Return the whole contents as text. A guess at the encoding is added to ``notes``."""
        return decode_text(self.read_bytes(), self.path, notes)

    def read_long_text(self, notes: list[Note]) -> LongText:
        """Return what ``read_text`` does, in blocks."""
        return _decode_in_blocks(self.read_bytes(), self.path, notes)

    @contextmanager
    def open_stream(self) -> Iterator[tuple[BinaryIO, int]]:
        """Yield a binary stream and its size in bytes, for a file that need not fit in memory."""
        try:
            with (
                self.path.open("rb")
                if self.extracted_bytes is None
                else io.BytesIO(self.extracted_bytes) as stream
            ):
                size = stream.seek(0, io.SEEK_END)
                stream.seek(0)
                yield stream, size
        except OSError as error:
            raise unreadable_error(self.path, error) from error


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES, advice: str = TRIM_FILE_ADVICE) -> bytes:
    """Return the contents of a regular file that is neither empty nor larger than ``limit`` bytes.

    ``advice`` ends the error for a file that is too large.
    """
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
            raise InputError(f"{path}: this is {kind}. Name a file to read.")
        check_limit(limit, status.st_size, "bytes", path, advice)
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError) as error:  # ValueError: a NUL in the name
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from error
    except OSError as error:
        raise unreadable_error(path, error) from error
    if not data:
        raise InputError(f"{path}: the file is empty. Save or export it again.")
    return data


def unreadable_error(path: Path, error: OSError) -> InputError:
    """Return the error to show when the operating system fails to read ``path``."""
    cause = error.strerror or error
    return InputError(f"{path}: could not be read ({cause}). Check its name and its permissions.")


def decode_text(data: bytes, path: Path, notes: list[Note]) -> str:
    """Decode a file's bytes, detecting the encoding, and convert every line ending to a line feed."""
    return str(_decode_in_blocks(data, path, notes))


def _decode_in_blocks(data: bytes, path: Path, notes: list[Note]) -> LongText:
    if encoding := _detect_wide_encoding(data):
        text = LongText.from_str(data.decode(encoding, errors="replace"))
    else:
        try:
            text = LongText.from_utf8(data)
        except UnicodeDecodeError:
            legacy_text, encoding = _decode_legacy(data.removeprefix(codecs.BOM_UTF8))
            text = LongText.from_str(legacy_text)
            notes.append(
                Note(
                    f"{path.name} is not UTF-8, so it was read as {encoding}. Names may show wrongly, but "
                    "numbers are not affected."
                )
            )
    return text.stripped("\N{BYTE ORDER MARK}", _TRAILING_PADDING).edited(_with_line_feeds)


def _with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    # Text that Windows translated twice ends its lines with CR CR LF.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _decode_legacy(data: bytes) -> tuple[str, str]:
    """Decode text that is not Unicode. Return it, and the name of the encoding that was chosen."""
    non_ascii_count = len(data.translate(None, bytes(range(128))))
    japanese_count = sum(map(len, _SHIFT_JIS_WORD.findall(data)))
    if 2 * japanese_count > non_ascii_count:
        with suppress(UnicodeDecodeError):
            return data.decode("cp932"), "Shift JIS"
    return data.decode("cp1252", errors="replace"), "Windows-1252"


def _detect_wide_encoding(data: bytes) -> str | None:
    """Return the name of the UTF-16 or UTF-32 encoding that ``data`` is in, or None for any other."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no byte order mark, ASCII in UTF-16 shows as a zero in every other byte.
    head = data[:HEAD_BYTES]
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 4 and min(even_zeros, odd_zeros) < len(head) / 16:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def resolve_reference(name: str, path: Path) -> Path:
    """Resolve a reference, such as a texture's name, that is written in the file at ``path``.

    URLs and network shares are refused.
    """
    name = name.replace("\\", "/")
    if _REMOTE_ADDRESS.match(name):
        raise InputError(
            f"{path}: it names {name[:80]!r}, but Gimbal Lab does not open URLs. Put that file beside this "
            "one, and refer to it by its file name."
        )
    return path.parent / name
