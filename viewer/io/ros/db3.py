"""A ROS 2 bag in SQLite: tables of topics, of messages and, since Iron, of message definitions."""

import os
import shutil
import sqlite3
import struct
import tempfile
import weakref
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from viewer.errors import InputError
from viewer.io.binary import cut_off, opened, refusing_damage
from viewer.io.file import File
from viewer.io.progress import report_progress
from viewer.io.ros.storage import RawMessage, Topic
from viewer.notes import Note

_HEADER = struct.Struct(">16xH10xI")  # the size of a page, and their number


class SqliteStorage:
    def __init__(self, file: File, notes: list[Note]) -> None:
        self.file, journal = file, Path(f"{file.path}-wal")
        self._journal = journal if os.path.isfile(journal) and journal.stat().st_size else None  # noqa: PTH113
        """Where a recorder that was killed left its last messages."""
        self._copy = self._copy_if_needed(notes)
        self._is_cut = cut_off(file.path) in notes
        with self._connected() as database:
            tables = {row[0] for row in database.execute("SELECT name FROM sqlite_master WHERE type='table'")}
            if not {"topics", "messages"} <= tables:
                raise InputError(f"{file.path}: this database is no ROS 2 bag. Export its table as CSV.")
            definitions = {}
            with suppress(sqlite3.DatabaseError):  # the standard types are known without them
                query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
                definitions = dict(database.execute(query))
            rows = database.execute("SELECT id, name, type, serialization_format FROM topics")
            self._topics = {
                int(number): Topic(str(name), str(kind), str(definitions.get(kind) or ""), str(encoding))
                for number, name, kind, encoding in rows
            }
            self._used = set[int]()
            try:
                self._used.update(
                    row[0] for row in database.execute("SELECT DISTINCT topic_id FROM messages")
                )
            except sqlite3.DatabaseError:
                self._used.update(self._topics)

    def topics(self) -> list[Topic]:
        return [topic for number, topic in self._topics.items() if number in self._used]

    def messages(self, topics: Collection[Topic], notes: list[Note]) -> Iterator[RawMessage]:
        numbers = ",".join(str(number) for number, topic in self._topics.items() if topic in topics)
        query = f"SELECT id, topic_id, timestamp, data FROM messages WHERE topic_id IN ({numbers})"
        with self._connected() as database:
            last = 0
            with suppress(sqlite3.DatabaseError):
                last = database.execute("SELECT max(id) FROM messages").fetchone()[0]
            try:
                for count, (row, number, time, data) in enumerate(database.execute(query)):
                    if not count % 1000:
                        report_progress(min(row / last, 1) if last else 0)
                    yield self._topics[number], time, data
            except sqlite3.DatabaseError:
                if not self._is_cut:
                    notes.append(Note(f"{self.file.path.name} is damaged, and was read up to the damage."))

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        """Open it so that nothing in its folder is written."""
        with refusing_damage(self.file.path, "database"):
            path, mode = self._copy or self.file.path, "mode=rw" if self._journal else "immutable=1"
            # An empty authority keeps the host of a Windows share in the path, where SQLite wants it.
            address = path.absolute().as_uri().replace("file://", "file:////", path.drive.startswith("\\\\"))
            with closing(sqlite3.connect(f"{address}?{mode}", uri=True)) as database:
                database.execute("PRAGMA writable_schema = ON")  # or a file that is cut off is refused whole
                yield database

    def _copy_if_needed(self, notes: list[Note]) -> Path | None:
        """SQLite reads only from disk, moves a journal into its file, and pads half a page with zeros."""
        with opened(self.file) as (stream, size), refusing_damage(self.file.path, "database"):
            page_size, pages = _HEADER.unpack(stream.read(_HEADER.size))
            page_size = 1 << 16 if page_size == 1 else page_size
            if size < pages * page_size and not self._journal:
                notes.append(cut_off(self.file.path))
            if not (self._journal or size % page_size or self.file.unpacked is not None):
                return None
            folder = tempfile.mkdtemp()
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
            with (path := Path(folder, "bag.db3")).open("wb") as copy:
                stream.seek(0)
                shutil.copyfileobj(stream, copy)
                copy.truncate(size - size % page_size)
            if self._journal:
                shutil.copyfile(self._journal, f"{path}-wal")
            return path
