"""What units, loads and the parts of networks have in common: a name, and a table in the case file."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from network.errors import CaseError
from network.schema import NonNegative, PlaceName, Positive, Record, Text, about

Carrier = Literal["power", "heat"]
CARRIERS: tuple[Carrier, ...] = ("power", "heat")
SYSTEM = "system"
"""The name of the one power bus and the one heat node of a case that names none."""
PLACE_KEYS: dict[Carrier, str] = {"power": "bus", "heat": "node"}

OutageRate = Annotated[NonNegative, about("How often it fails, for the study `secure`.", "1/h")]

TABLES: dict[str, type["Entry"]] = {}
"""Every kind of entry by its table. A subclass that sets `table` joins by being defined."""


class Entry(Record):
    table: ClassVar[str]
    single: ClassVar[bool] = False
    """Whether a case has at most one."""
    sample_keys: ClassVar[tuple[str, ...]] = ()
    """Keys that make sense only together with its samples, and so wait until a file of those is read."""

    name: Annotated[Text, about("Names it in results and messages.")]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "table" in cls.__dict__:
            TABLES[cls.table] = cls

    @classmethod
    def entry_for(cls, data: Mapping[str, Any]) -> str:
        name = data.get("name")
        name = str(name) if type(name) is int else name
        return f'{cls.table} "{name}"' if isinstance(name, str) and name.isprintable() and name else ""

    @property
    def entry(self) -> str:
        return f'{self.table} "{self.name}"'


class Located(Entry):
    """An entry that feeds or draws on the balance of each of its `carriers`, at one place."""

    carriers: ClassVar[tuple[Carrier, ...]]

    bus: Annotated[PlaceName | None, about("Its bus.", absent="the only one")] = None
    node: Annotated[PlaceName | None, about("Its heat node.", absent="the only one")] = None
    mass_flow: Annotated[
        Positive | None, about("Its flow of water, to check the pipes' against.", "kg/s", absent="no such check")
    ] = None

    def place(self, carrier: Carrier) -> str | None:
        """The bus or the node that it names."""
        return self.bus if carrier == "power" else self.node

    @classmethod
    def idle_keys(cls) -> list[str]:
        """The keys that belong to a carrier which it does not have."""
        keys: dict[str, Carrier] = {"bus": "power", "node": "heat", "mass_flow": "heat"}
        return [key for key, carrier in keys.items() if carrier not in cls.carriers]

    @classmethod
    def usable_keys(cls) -> list[str]:
        return [key for key in super().usable_keys() if key not in cls.idle_keys()]

    def _check(self) -> None:
        for key in self.idle_keys():
            if getattr(self, key) != type(self).model_fields[key].default:
                raise CaseError(f"does not apply: this kind has only {self.carriers[0]}", field=key)
