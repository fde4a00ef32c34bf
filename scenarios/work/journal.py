"""The file in which each clearing is saved as it ends, so that a study can resume."""

import json
import os
import warnings
from pathlib import Path

from network import CaseError, MarketWarning
from scenarios.files.cases.case_data import Data, check_format

JOURNAL = "clearings.jsonl"
_FORMAT = 1
_MARK = "heatwatt"
_OPENING = json.dumps({"journal": _MARK}).removesuffix("}").encode()


class Journal:
    """Lines are only ever added. Each is filed under a hash of its inputs, so a changed input finds no stale one."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / JOURNAL
        self.records: dict[str, Data] = {}
        self._input_hash: str | None = None
        if os.path.lexists(self.path):
            try:
                self._read()
            except OSError as error:
                raise CaseError(f"cannot be read: {error.strerror}", file=str(self.path)) from None
            except CaseError as error:
                raise error.within(file=str(self.path)) from None

    def begin(self, input_hash: str) -> None:
        if self._input_hash not in (None, input_hash):
            warnings.warn(
                f"the inputs have changed since the last study in {self.path.parent}; "
                "a saved clearing is used again only if its own inputs are the same",
                MarketWarning,
                stacklevel=4,
            )
        # The line break ends whatever a kill has left half written.
        self._append(
            {"journal": _MARK, "format": _FORMAT, "input_hash": input_hash}, "\n" if self.path.exists() else ""
        )

    def add(self, key: str, record: Data) -> None:
        self._append({"key": key, "record": record})

    def _append(self, line: Data, lead: str = "") -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(f"{lead}{json.dumps(line)}\n".encode())
        except OSError as error:
            raise CaseError(f"cannot be written: {error.strerror}", file=str(self.path)) from None

    def _read(self) -> None:
        with self.path.open("rb") as file:
            begun = False
            for text in file:
                try:
                    line = dict(json.loads(text))
                except (ValueError, TypeError):
                    line = {}
                if line.get("journal") == _MARK:
                    check_format(line, _FORMAT)
                    self._input_hash, begun = line.get("input_hash"), True
                elif not begun:
                    # A full disk leaves nothing, zeros, or the start of the first line.
                    if not _OPENING.startswith(text.strip(b"\0\r\n")[: len(_OPENING)]):
                        raise CaseError("is not heatwatt's, and would be written to; choose another folder")
                elif isinstance(record := line.get("record"), dict) and not record.get("error"):
                    # A failed clearing is tried again: its cause may have been the machine's.
                    self.records[str(line.get("key"))] = record
