"""A case's files, each parsed once."""

from hashlib import sha256
from pathlib import Path
from threading import Lock

from network.limits import MAX_SERIES_BYTES
from scenarios.files.series.columns import Table
from scenarios.files.series.document import Document
from scenarios.files.series.table import parse
from scenarios.files.text import read_bytes

_MOST_FILES = 500
# By what a file holds, since its name, size and time of change can all stay the same through an edit.
_recent: dict[bytes, Document] = {}
_lock = Lock()


class Folder:
    """Where a case's files are. All its series see a file as it was when the first of them read it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._documents: dict[Path, Document] = {}

    def document(self, file: Path) -> Document:
        if file not in self._documents:
            self._documents[file] = read_document(file)
        return self._documents[file]

    def table(self, file: Path, column: str, sheet: str | None = None) -> Table:
        return self.document(file).table(column, sheet)


def forget_files() -> None:
    """Drop what is kept of the files that were read last."""
    with _lock:
        _recent.clear()


def read_document(file: Path) -> Document:
    """The parsed file. The latest are kept, up to the size of one file at the limit, for a case that is reopened."""
    data = read_bytes(file, MAX_SERIES_BYTES)
    key = sha256(data).digest()
    with _lock:
        document = _recent.pop(key, None) or Document(parse(data))
        room = MAX_SERIES_BYTES - document.size
        while _recent and (len(_recent) >= _MOST_FILES or sum(kept.size for kept in _recent.values()) > room):
            del _recent[next(iter(_recent))]
        _recent[key] = document
    return document
