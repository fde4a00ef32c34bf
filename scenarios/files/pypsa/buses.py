"""What each bus stands for: power, heat, a fuel, or the inside of a store."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Literal

from network import CaseError
from network.errors import suggest
from network.schema import tidy_name
from scenarios.files.pypsa.attributes import CAPACITIES
from scenarios.files.pypsa.model import Component, Model
from scenarios.files.pypsa.remarks import Remarks, some

Role = Literal["power", "heat", "fuel", "store"]
_POWER = re.compile(r"ac|dc|el|elec|electric|electricity|electrical|power|(low|medium|high)[ _]voltage", re.IGNORECASE)
_HEAT = re.compile(r"(?<![a-z])(heat|heating|thermal)(?![a-z])", re.IGNORECASE)
FUEL_WORDS = re.compile(
    r"(?<![a-z])(fuel|gas|biogas|methane|lng|oil|diesel|coal|lignite|peat|biomass|wood|straw|uranium)(?![a-z])",
    re.IGNORECASE,
)
IF_NOT_POWER = "a bus whose carrier is AC, the default, is power unless you give --heat BUS or --fuel BUS"


def attached(model: Model) -> dict[str, list[Component]]:
    """The components at each bus that has any."""
    found = defaultdict(list)
    for component in model.every(*CAPACITIES, "loads"):
        for bus in dict.fromkeys(component.ports.values()):
            found[bus].append(component)
    return {bus: found[bus] for bus in model.tables["buses"] if bus in found}


def roles_of(model: Model, chosen: Mapping[Role, Collection[str]], remarks: Remarks) -> dict[str, Role]:
    """The user's word on a bus comes first, then that on its carrier, its shape as a store, and its carrier's name."""
    said = _choices(model, chosen)
    roles: dict[str, Role] = {}
    at, doubtful = attached(model), []
    for name, components in at.items():
        bus = model.tables["buses"][name]
        carrier = bus.text("carrier")
        if role := said.get(name) or said.get(carrier):
            roles[name] = role
        elif _holds_only_a_store(name, components, at):
            roles[name] = "store"
        elif _POWER.fullmatch(carrier):
            roles[name] = "power"
            if carrier == "AC" and (_HEAT.search(name) or FUEL_WORDS.search(name)):
                doubtful.append(bus.label)
        else:
            roles[name] = "heat" if _HEAT.search(carrier) else "fuel"
    if doubtful:
        remarks.caveats.append(f"{some(doubtful)}: taken for power; {IF_NOT_POWER}")
    for bus in model.every("buses"):
        if bus.name not in at:
            remarks.leave_out("buses with nothing at them", bus.label)
    return roles


def _choices(model: Model, chosen: Mapping[Role, Collection[str]]) -> dict[str, Role]:
    known = [*dict.fromkeys(bus.text("carrier") for bus in model.every("buses")), *model.tables["buses"]]
    said: dict[str, Role] = {}
    for role, words in chosen.items():
        for word in map(tidy_name, words):
            if word not in known:
                raise CaseError(f'no bus has the name or the carrier "{word}"; {suggest(word, known)}', field=role)
            if said.setdefault(word, role) != role:
                raise CaseError(f'"{word}" is also given as {said[word]}', field=role)
    return said


def strangers_at_a_store(bus: str, at: dict[str, list[Component]]) -> list[Component]:
    """The generators and loads without which the bus would be the inside of a store."""
    strangers = [component for component in at[bus] if component.table in ("generators", "loads")]
    rest = [component for component in at[bus] if component not in strangers]
    return strangers if _holds_only_a_store(bus, rest, at) else []


def _holds_only_a_store(bus: str, components: list[Component], at: dict[str, list[Component]]) -> bool:
    """One store, and links that charge it from one other bus and discharge it to the same."""
    stores = [component for component in components if component.table == "stores"]
    links = [component for component in components if component.table == "links" and len(component.ports) == 2]
    others = {end for link in links for end in link.ports.values()} - {bus}
    if len(stores) != 1 or len(components) != 1 + len(links) or len(others) != 1:
        return False
    if all(component in links or component.table == "stores" for component in at[others.pop()]):
        return False
    if len(links) == 1:
        return bool((links[0].values("p_min_pu") < 0).any())
    return len(links) == 2 and links[0].text("bus0") != links[1].text("bus0")
