"""Users' own designs and units, and whether a worker has the same ones as the study.

A worker imports a user's module afresh, and so misses any value that the script has changed in it since.
"""

import hashlib
from dataclasses import replace

from market.designs.clearing import compiled_design
from market.designs.design import Sample, StudiedDesign
from market.game.fingerprint import code_fingerprint
from network import Case


class OtherCode(Exception):
    """A worker would not solve the model that the study means."""


_CONFIRMED: set[str] = set()


def sampled(design: StudiedDesign, case: Case, units: tuple[str, ...]) -> StudiedDesign:
    code, game = code_fingerprint(design.agents), compiled_design(design, case, units)
    found = hashlib.sha256(game.program.digest())
    for matrix in (game.dual_matrix, *game.stated_prices.values()):
        found.update(matrix.data.tobytes())
    return replace(design, sample=Sample(case, units, code, found.hexdigest()))


def confirm(design: StudiedDesign) -> None:
    """Raise unless this process makes of the design what the study did."""
    if design.sample is None or design.identity in _CONFIRMED:
        return
    try:
        same = sampled(design, design.sample.case, design.sample.units).identity == design.identity
    except Exception:  # It did not fail in the study.
        same = False
    if not same:
        raise OtherCode(f'the design "{design.name}" reads values that a worker does not have')
    _CONFIRMED.add(design.identity)
