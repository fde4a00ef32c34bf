"""A design's problem, or that of one of its agents, as a file."""

import json
import os
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from market import Outcome
from market.designs.clearing import Cleared, Designs
from market.designs.design import Design, StudiedDesign, studied
from market.designs.integrated import BENCHMARK
from market.game.certificate import REGRET_TOLERANCE
from market.game.game import Game
from market.game.options import TIME_LIMIT, Commitment, Method, Options
from market.programs.threads import with_one_blas_thread
from network import Case, CaseError, MarketWarning
from network.errors import SolverError, suggest
from network.schema import tidy_name
from scenarios.files.cases.case_file import Source
from scenarios.files.cases.changes.record import changes_in_words
from scenarios.files.cases.sources import clearable
from scenarios.files.programs.lp import lp_lines
from scenarios.files.programs.mps import mps_lines
from scenarios.files.programs.named import NamedProgram, problem_of
from scenarios.files.programs.names import legal_word

_FORMATS = {".mps": mps_lines, ".lp": lp_lines}


@dataclass(frozen=True)
class Exported:
    """What was written."""

    path: Path
    case: Case
    design: str
    agent: str
    variables: int
    integers: int
    constraints: int
    objective: float | None
    """The agent's objective in the design's outcome. None for a design with one agent, which is not solved."""
    notes: list[str]


@with_one_blas_thread
def export(
    case: Case | Source,
    out: Source,
    design: str | Design = BENCHMARK,
    *,
    agent: str | None = None,
    commitment: Commitment = "relaxed",
    self_schedule: Iterable[str] | None = None,
    method: Method = "iterative",
    time_limit: float = TIME_LIMIT,
    gap: float | None = None,
) -> Exported:
    """Write the integrated design, or one `agent`'s problem in another, as a new .mps or .lp file.

    An agent's problem holds the others' schedules and prices in the design's outcome, which is cleared with the
    options of `compare`; `SolverError` is raised unless it is certified. The result has the file's `path`, its
    numbers of `variables`, `integers` and `constraints`, and the agent's `objective` in that outcome.
    """
    path, design = _new_file(out), studied(design)
    options = Options(method, commitment, time_limit, gap=gap)
    if not design.stands_alone:
        raise CaseError(
            f'"{design.name}" is not a linear program of the case alone, so it has no such file', field="design"
        )
    loaded = clearable(case)
    designs, units = Designs(loaded, options, traces=False), loaded.self_schedulers(self_schedule)
    game = designs.game(design, units)
    agent = _chosen_agent(game, design, agent)
    if game.has_one_agent:
        named, objective, notes = problem_of(game, agent, game.origin(), binary=options.binary), None, []
    else:
        cleared = _certified(designs, design, units)
        named = problem_of(cleared.game, agent, cleared.point, binary=options.binary)
        objective, notes = named.objective, _notes(named, cleared.outcome)
    if not named.columns:
        raise CaseError(f'"{agent}" has nothing to decide in this case', field="agent")
    sizes = len(named.columns), int(named.integer.sum()), len(named.rows)
    exported = Exported(path, loaded, design.name, agent, *sizes, objective, notes)
    comments = [line for text in _comments(exported, named, options) for line in textwrap.wrap(_in_ascii(text), 110)]
    _write(path, _FORMATS[path.suffix.lower()](named, legal_word(loaded.name), comments))
    return exported


def _new_file(out: Source) -> Path:
    path = Path(os.path.expanduser(out))
    if path.suffix.lower() not in _FORMATS:
        raise CaseError("must end in .mps or .lp, which chooses the format", file=os.fspath(out))
    if os.path.lexists(path):
        raise CaseError("already exists; choose another name, or delete it first", file=str(path))
    return path


def _chosen_agent(game: Game, design: StudiedDesign, agent: str | None) -> str:
    if agent is None:
        if game.has_one_agent:
            return next(iter(game.agents))
        cause = f"is needed, since {design.label} is not one problem; choose from {', '.join(game.agents)}"
        raise CaseError(cause, field="agent")
    for name in (tidy_name(agent), tidy_name(agent).replace("-", "_")):
        if name in game.agents:
            return name
    if tidy_name(agent) in game.delivered:
        cause = f'"{agent}" does not schedule itself here, so it has no problem; choose from {", ".join(game.agents)}'
        raise CaseError(cause, field="agent")
    raise CaseError(f'"{agent}" is no agent of this design; {suggest(agent, game.agents)}', field="agent")


def _certified(designs: Designs, design: StudiedDesign, units: tuple[str, ...]) -> Cleared:
    cleared = designs.clear(design, units)
    if objections := cleared.outcome.certificate.objections():
        raise SolverError(f"the outcome is not certified, so nothing is written: {'; '.join(objections[:3])}")
    for message in cleared.outcome.warnings:
        warnings.warn(f"{design.name}: {message}", MarketWarning, stacklevel=4)
    return cleared


def _notes(named: NamedProgram, outcome: Outcome) -> list[str]:
    notes = [
        "The others' schedules and prices are those of the certified outcome, "
        f"in which this objective is {named.objective:,.2f} {outcome.case.currency}."
    ]
    if named.integer.any() and outcome.certificate.commitment_fixed:
        notes.append("That outcome is certified for its commitment only, so this MILP may find a lower objective.")
    elif named.integer.any() and outcome.gap > REGRET_TOLERANCE:
        notes.append(f"That outcome is certified to a gap of {100 * outcome.gap:.2g} %, so the optimum may be lower.")
    return notes


def _comments(exported: Exported, named: NamedProgram, options: Options) -> Iterator[str]:
    case = exported.case
    yield f"heatwatt: {case.name}, {exported.design}, problem of {exported.agent}, {options.commitment} commitment."
    if changes := changes_in_words(case):
        yield f"Changed: {changes}"
    yield f"Minimise money in {case.currency}. Names are quantity(owner,period), with power and heat in MW."
    begins = f", from {case.horizon.time(0).isoformat()}" if case.start else ""
    yield f"Periods 1 to {case.periods} last {case.step_hours:g} h each{begins}."
    yield from exported.notes
    for owner, spelt in named.owners.items():
        if spelt != "_".join(owner.replace('"', "").split()):
            yield f"{spelt} stands for {owner}"


def _in_ascii(text: str) -> str:
    return "".join(letter if letter.isascii() else json.dumps(letter)[1:-1] for letter in text)


def _write(path: Path, lines: Iterable[str]) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", encoding="ascii", newline="\n")
        try:
            with file:
                file.writelines(f"{line}\n" for line in lines)
        except BaseException:
            # Half a program could pass for a whole one.
            path.unlink()
            raise
    except OSError as error:
        raise CaseError(f"cannot be written: {error.strerror}", file=str(path)) from None
