"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from network import CaseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WINDOWS = "cp1252"
ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_text(path: Path, most_bytes: int) -> tuple[str, str]:
    """A file's text with plain line ends, and its encoding. What is not Unicode is read as Windows-1252."""
    return decode(read_bytes(path, most_bytes))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise CaseError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > most_bytes:
        raise CaseError(f"is past the size limit of {most_bytes / 1e6:g} MB")
    return data


def decode(data: bytes) -> tuple[str, str]:
    if data.startswith((ZIP, OLD_OFFICE)):
        raise CaseError("is a workbook or an archive, not a text file; save it as CSV or TOML")
    encoding = _encoding(data)
    try:
        text = _mended(data) if encoding == WINDOWS else data.decode(encoding)
    except UnicodeDecodeError:
        raise CaseError("is not text in a known encoding; save it as UTF-8") from None
    if "\0" in text:
        raise CaseError("is not a text file")
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), encoding


def _mended(data: bytes) -> str:
    """UTF-8 wherever it is valid, since one pasted sign must not garble all the other letters."""
    text = data.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: byte[0].encode("utf-8", "surrogateescape").decode(WINDOWS), text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without its mark: every other byte of plain text is zero.
    for half, encoding in ((data[1:200:2], "utf-16-le"), (data[0:200:2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return WINDOWS
    return "utf-8"


def located(file: str, folder: Path) -> Path:
    """Where a file is that a case in `folder` names."""
    return folder / Path(file.replace("\\", "/")).expanduser()
