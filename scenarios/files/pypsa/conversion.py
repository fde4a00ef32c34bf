"""A PyPSA network as a heatwatt case whose integrated design is PyPSA's dispatch."""

import copy
import os
import warnings
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from network import Case, CaseError, Line, MarketWarning
from network.case import GROUPS
from scenarios.files.cases.case_file import Source
from scenarios.files.pypsa import snapshots, stores
from scenarios.files.pypsa.atmosphere import detach_atmosphere
from scenarios.files.pypsa.attributes import CAPACITIES
from scenarios.files.pypsa.buses import IF_NOT_POWER, Role, attached, roles_of
from scenarios.files.pypsa.draft import Draft, plain
from scenarios.files.pypsa.folder import read_folder
from scenarios.files.pypsa.frames import read_network
from scenarios.files.pypsa.fuels import Fuels
from scenarios.files.pypsa.generators import add_generator, add_load
from scenarios.files.pypsa.grid import add_grid
from scenarios.files.pypsa.ignoring import options_for
from scenarios.files.pypsa.links import add_link, note_extraction_plants
from scenarios.files.pypsa.model import Model
from scenarios.files.pypsa.remarks import Remarks, some
from scenarios.files.pypsa.results import is_solved
from scenarios.files.pypsa.screening import screen
from scenarios.files.pypsa.wording import in_pypsas_terms
from scenarios.files.pypsa.writing import write_import
from scenarios.files.shortage import shortage_price

Words = str | Collection[str]


def import_pypsa(
    folder_or_network: Any,
    out: Source | None = None,
    *,
    power: Words = (),
    heat: Words = (),
    fuel: Words = (),
    ignore: Words = (),
) -> Case:
    """The case of a PyPSA CSV folder or `Network`, also written to `out` if that is given. Nothing is overwritten.

    `power`, `heat` and `fuel` name buses or their carriers, where the carrier's name does not tell. `ignore` names
    what to do without: a global constraint, an attribute, or "NAME.attribute" for one component, carrier or table.
    A `MarketWarning` says what is left out, and a `CaseError` what would change the dispatch.
    """
    is_folder = isinstance(folder_or_network, str | os.PathLike)
    chosen: dict[Role, list[str]] = {"power": _listed(power), "heat": _listed(heat), "fuel": _listed(fuel)}
    try:
        if is_folder:
            model = read_folder(Path(os.path.expanduser(folder_or_network)))
        else:
            model = read_network(folder_or_network)
        case, remarks = _import(model, chosen, _listed(ignore))
    except CaseError as error:
        raise error.within(file=os.fspath(folder_or_network) if is_folder else "") from None
    if out is not None:
        head = f"# Imported from the PyPSA network {model.name}, whose credit and licence apply."
        write_import(case, out, [head, *(f"# - {line}" for line in remarks.lines)])
    for message in remarks.lines:
        warnings.warn(message, MarketWarning, stacklevel=2)
    return case


def _listed(words: Words) -> list[str]:
    return [words] if isinstance(words, str) else list(dict.fromkeys(words))


def _import(model: Model, chosen: Mapping[Role, list[str]], ignore: list[str]) -> tuple[Case, Remarks]:
    if is_solved(model):
        # Some free capacities cannot be endless, as when a plant has limited fuel. Then all keep their optimum.
        with suppress(CaseError):
            return _convert(copy.deepcopy(model), chosen, ignore, free_at_optimum=False)
    return _convert(model, chosen, ignore, free_at_optimum=True)


def _convert(
    model: Model, chosen: Mapping[Role, list[str]], ignore: list[str], *, free_at_optimum: bool
) -> tuple[Case, Remarks]:
    remarks = Remarks(model)
    if model.unread:
        remarks.lose("files that are no tables of PyPSA's", *model.unread)
    if model.not_unicode:
        remarks.notes.append(f"{some(model.not_unicode)}: read as Windows-1252; if names look wrong, save as UTF-8")
    screen(model, ignore, remarks, free_at_optimum=free_at_optimum)
    step = snapshots.make_periods(model, remarks)
    atmosphere = detach_atmosphere(model, remarks)
    draft = Draft(model, step, roles_of(model, chosen, remarks), remarks)
    _add_entries(draft, Fuels(draft, atmosphere, chosen["fuel"]))
    remarks.raise_refusals()

    clock = snapshots.clock(model, step)
    if not clock and any(not label.isdigit() and label != "now" for label in model.snapshots):
        remarks.leave_out(f"the snapshots' names, which are not ISO times {step:g} h apart, as their weights are")
    if "heat" not in draft.roles.values():
        remarks.caveats.append(f"no bus is heat, so there is no heat market; {IF_NOT_POWER}")
    note_extraction_plants(draft)
    _note_how_to_compare(model, remarks)
    remarks.lose("constraints and options given to optimize(), such as line losses, which a network does not hold")
    remarks.leave_out("reactive power and voltages")
    remarks.leave_out("the ban on shortage and surplus (if there is any, raise shortage_price)")
    lines = [entry for entry in draft.entries if isinstance(entry, Line)]
    groups: dict[str, Any] = {
        group: [entry for entry in draft.entries if isinstance(entry, kind)] for group, kind in GROUPS.items()
    }
    try:
        return Case(
            name=model.name,
            step_hours=step,
            periods=len(model.snapshots),
            **clock,
            co2_price=plain(atmosphere.price) if atmosphere else 0.0,
            **shortage_price(draft.dearest / draft.least_yield, lines),
            **groups,
        ), remarks
    except CaseError as error:
        if error.entry not in draft.sources:
            raise
        table, source = draft.sources[error.entry]
        raise CaseError(in_pypsas_terms(error, table, source), entry=source.label) from None


def _note_how_to_compare(model: Model, remarks: Remarks) -> None:
    if committed := [unit for unit in model.every("generators", "links") if unit.flag("committable")]:
        remarks.caveats.append("PyPSA commits whole units; for its cost, run the case with --commitment binary")
    if model.is_older_than(0, 26) and (options := options_for(model, committed, ["stand_by_cost"])):
        remarks.caveats.append(f"optimize() of PyPSA 0.25 drops stand_by_cost; for its cost, give {options}")
    if model.edited:
        remarks.caveats.insert(
            0,
            f"the stored results do not fit {some(model.edited)}. Either the network was changed after the solve, so "
            "that its objective and optimal capacities are out of date, or your own constraints shaped them",
        )
    elif model.objective is not None:
        advice = "compare it with the integrated cost"
        if any(asset.flag(f"{CAPACITIES[asset.table]}_extendable") for asset in model.every(*CAPACITIES)):
            advice = "unlike the integrated cost, it includes any investment"
        remarks.notes.append(f"PyPSA's last objective was {model.objective:,.2f}; {advice}")


def _add_entries(draft: Draft, fuels: Fuels) -> None:
    model, about = draft.model, draft.remarks.about
    at = attached(model)
    for name, role in draft.roles.items():
        with about(bus := model.tables["buses"][name]):
            if role == "fuel":
                fuels.add_bus(bus, at)
            elif role != "store":
                draft.add("bus" if role == "power" else "node", bus, {})
    # What is wrong at a bus would be said again of all that is joined to it.
    draft.remarks.raise_refusals()
    for load in draft.in_markets("loads"):
        with about(load):
            add_load(draft, load)
    for generator in draft.in_markets("generators"):
        with about(generator):
            add_generator(draft, fuels, generator)
    for link in model.every("links"):
        with about(link):
            fuels.check_emissions(link)
            if all(draft.roles[bus] != "store" for bus in link.ports.values()):
                add_link(draft, fuels, link)
    for unit in model.every("storage_units"):
        with about(unit):
            stores.add_storage_unit(draft, unit)
    for store in model.every("stores"):
        with about(store):
            inside = store.text("bus")
            if draft.roles[inside] == "store":
                stores.add_store_behind_links(draft, store, [link for link in at[inside] if link is not store])
            elif draft.roles[inside] != "fuel":
                stores.add_store(draft, store)
    add_grid(draft)
