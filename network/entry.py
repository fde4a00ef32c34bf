"""What units and loads have in common: a name, and a table in the case file."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from network.schema import Record, Text, about

Carrier = Literal["power", "heat"]
CARRIERS: tuple[Carrier, ...] = ("power", "heat")
SYSTEM = "system"
"""The name of the one power bus and the one heat node."""

TABLES: dict[str, type["Entry"]] = {}
"""Every kind of entry by its table. A subclass that sets `table` joins by being defined."""


class Entry(Record):
    table: ClassVar[str]

    name: Annotated[Text, about("Names it in results and messages.")]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "table" in cls.__dict__:
            TABLES[cls.table] = cls

    @classmethod
    def entry_for(cls, data: Mapping[str, Any]) -> str:
        name = data.get("name")
        return f'{cls.table} "{name}"' if isinstance(name, str) and name.isprintable() and name else ""

    @property
    def entry(self) -> str:
        return f'{self.table} "{self.name}"'
