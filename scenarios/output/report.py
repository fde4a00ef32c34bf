"""The report: one HTML page that needs no network."""

from html import escape

import pandas as pd

from network.entry import CARRIERS
from scenarios.output.figures import figure
from scenarios.output.result_json import Result
from scenarios.studies.comparison import Comparison
from scenarios.wording import describe
from scenarios.wording.phrases import design_name

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.4rem } h2 { font-size: 1.1rem; margin-top: 2rem }
.answer { font-size: 1.2rem } .note { color: #566070 }
.warning { border-left: 4px solid #b3261e; background: #fdf1f0; padding: .4rem .8rem }
.table { overflow-x: auto } summary { cursor: pointer }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #dde1e7 }
th:first-child { text-align: left; white-space: pre } tbody th { font-weight: normal }
"""


def report(result: Result) -> str:
    description = describe(result)
    body = [
        _tag("h1", description.heading),
        _tag("p", description.answer, "answer"),
        *(_tag("p", warning, "warning") for warning in result.warnings),
        *(_tag("h2", title) + _table(table) for title, table in description.tables.items()),
        *(_tag("p", note, "note") for note in description.notes),
        *(_by_period(result) if isinstance(result, Comparison) else []),
    ]
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    title = _tag("title", f"heatwatt: {result.case.name}")
    return "\n".join(['<!doctype html>\n<html lang="en">', head, title, f"<style>{_STYLE}</style>", *body, "</html>\n"])


def _by_period(comparison: Comparison) -> list[str]:
    currency, body = comparison.case.currency, [_tag("h2", "Period by period")]
    for carrier in CARRIERS:
        prices = pd.DataFrame(
            {design_name(name): o.prices[carrier].mean(axis=1) for name, o in comparison.designs.items()}
        )
        body.append(_folded(f"{carrier.capitalize()} price, {currency}/MWh", prices))
    for design, outcome in comparison.designs.items():
        for carrier in CARRIERS:
            names = [unit.name for unit in comparison.case.units if carrier in unit.carriers]
            title = f"{carrier.capitalize()} dispatch, {design_name(design)}, MW"
            body.append(_folded(title, outcome.dispatch[carrier][names]))
    return body


def _tag(name: str, text: object, style: str = "") -> str:
    return f"<{name}{f' class={style}' if style else ''}>{escape(str(text))}</{name}>"


def _table(table: pd.DataFrame) -> str:
    head = "".join(_tag("th", name) for name in (table.index.name or "", *table.columns))
    rows = "\n".join(
        f"<tr>{_tag('th', label)}{''.join(_tag('td', cell) for cell in cells)}</tr>"
        for label, cells in zip(table.index, table.to_numpy(), strict=True)
    )
    return f"<div class=table><table><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table></div>"


def _folded(title: str, numbers: pd.DataFrame) -> str:
    return f"<details>{_tag('summary', title)}{_table(numbers.map(figure))}</details>"
