"""The designs that a study is asked to add."""

from collections.abc import Iterable, Sequence

from market.designs.clearing import compiled_design
from market.designs.design import DESIGNS, Design, StudiedDesign, added_designs
from network import Case
from scenarios.work.own_code import sampled

Added = str | Design | Iterable[str | Design] | None


def checked_designs(designs: Added, case: Case, units: tuple[str, ...]) -> list[StudiedDesign]:
    """Each is built once on the case, so that a fault in it is raised before anything is solved."""
    checked = []
    for design in added_designs(designs):
        if design.name in DESIGNS:
            compiled_design(design, case, units)
            checked.append(design)
        else:
            checked.append(sampled(design, case, units))
    return checked


def code_of(added: Sequence[StudiedDesign]) -> dict[str, str]:
    return {design.name: design.sample.code for design in added if design.sample}
