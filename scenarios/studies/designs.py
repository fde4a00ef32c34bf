"""The designs that a study is asked to add."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace

from market.designs.clearing import compiled_design
from market.designs.design import DESIGNS, Design, StudiedDesign, added_designs
from market.game.fingerprint import code_fingerprint
from market.game.game import Game
from network import Case

Added = str | Design | Iterable[str | Design] | None


def checked_designs(designs: Added, case: Case, units: Sequence[str]) -> list[StudiedDesign]:
    """Each is built once on the case, so that a fault in it is raised before anything is solved."""
    checked = []
    for design in added_designs(designs):
        game = compiled_design(design, case, units)
        checked.append(design if design.name in DESIGNS else replace(design, fingerprint=_fingerprint(design, game)))
    return checked


def _fingerprint(design: StudiedDesign, game: Game) -> str:
    """Of the code and of what it compiles to, since code may take its figures from anywhere."""
    found = hashlib.sha256(code_fingerprint(design.agents).encode() + game.program.digest())
    for matrix in (game.dual_matrix, *game.stated_prices.values()):
        found.update(matrix.data.tobytes())
    return found.hexdigest()
