"""What `--ignore` drops, and the words for it that drop no more than is meant."""

import shlex
from collections.abc import Collection, Sequence

import numpy as np

from network import CaseError
from network.errors import suggest
from scenarios.files.pypsa.attributes import KINDS, default
from scenarios.files.pypsa.model import Component, Model

_DEMAND = ("p_set", "sign")
_FEW = 3


def drop_ignored(model: Model, ignore: Collection[str]) -> dict[str, list[Component]]:
    """Changes `model`. Returns the components that are changed or gone, by each word."""
    constraints = model.tables["global_constraints"]
    # All are looked up before any is dropped, as two words may name the same thing.
    found = {word: _holders(model, word) for word in ignore if word not in constraints}
    changed = {word: [constraints.pop(word)] for word in ignore if word not in found}
    for word, (attribute, holders) in found.items():
        changed[word] = _using(holders, attribute)
        for component in holders:
            component.static.pop(attribute, None)
            component.series.pop(attribute, None)
    return changed


def option(word: str) -> str:
    """As it can be pasted into a shell."""
    return f"--ignore {shlex.quote(word)}"


def options_for(model: Model, components: Sequence[Component], attributes: Sequence[str]) -> str:
    """The options that drop these attributes of these components, and of no others."""
    words = [word for name in attributes for word in _words(model, _using(components, name), name)]
    return " ".join(map(option, words))


def _words(model: Model, components: list[Component], attribute: str) -> list[str]:
    reached: dict[str, set[Component]] = {}
    for one in _spare_demand(_using(model.every(*KINDS), attribute), attribute):
        for owner in _owners(one):
            reached.setdefault(owner, set()).add(one)
    wanted, words = set(components), []
    for one in components:
        groups = [one.table, str(one.static.get("carrier", ""))] if len(components) > _FEW else []
        fitting = (owner for owner in (*groups, one.name) if owner in reached and reached[owner] <= wanted)
        words.append(f"{next(fitting, f'{one.table}:{one.name}')}.{attribute}")
    return list(dict.fromkeys(words))


def _owners(component: Component) -> set[str]:
    """What may stand before the point in OWNER.ATTRIBUTE."""
    carrier = str(component.static.get("carrier", ""))
    return {component.name, carrier, component.table, f"{component.table}:{component.name}"} - {""}


def _holders(model: Model, word: str) -> tuple[str, list[Component]]:
    """The attribute in ATTRIBUTE or OWNER.ATTRIBUTE, and the components that have it."""
    components = model.every(*KINDS)
    owner, _, attribute = word.rpartition(".")
    if named := [one for one in components if owner in _owners(one)]:
        components, attribute = named, attribute.casefold()
    else:
        attribute = word.casefold()
    holders = [one for one in components if attribute in one.static or attribute in one.series]
    if not holders:
        known = [*{name: None for one in components for name in (*one.static, *one.series)}]
        hint = suggest(attribute, [*known, *model.tables["global_constraints"]])
        raise CaseError(f'no attribute or global constraint "{word}" is in use; {hint}', field="ignore")
    if owner.startswith("loads:"):
        return attribute, holders
    if not (others := _spare_demand(holders, attribute)):
        cure = option(f"loads:{holders[0].name}.{attribute}")
        raise CaseError(f'only loads have "{word}", as their demand; to change one, give {cure}', field="ignore")
    return attribute, others


def _spare_demand(components: list[Component], attribute: str) -> list[Component]:
    return [one for one in components if one.table != "loads" or attribute not in _DEMAND]


def _using(components: Sequence[Component], attribute: str) -> list[Component]:
    """Those in which it differs from its default."""

    def differs(one: Component) -> bool:
        usual = default(one.table, attribute)
        if attribute not in one.static and attribute not in one.series:
            return False
        if not isinstance(usual, float):
            return attribute in one.series or one.static[attribute] != usual
        return not np.array_equal(one.values(attribute), np.full(one.periods, usual), equal_nan=True)

    return list(filter(differs, components))
