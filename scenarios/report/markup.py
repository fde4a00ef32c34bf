"""The parts of an HTML page. All text goes through `escape` here."""

from collections.abc import Iterable
from html import escape

import pandas as pd

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 60rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1rem; font-weight: 600; color: #566070; margin-bottom: .4rem }
h2 { font-size: 1.2rem; margin: 2.5rem 0 .6rem; padding-top: .8rem; border-top: 1px solid #dde1e7 }
.answer { font-size: 1.45rem; line-height: 1.35; margin-top: 0 } .note { color: #566070; margin: .4rem 0 }
.warning { border-left: 4px solid #b3261e; background: #fdf1f0; padding: .4rem .8rem }
img { display: block; width: 100%; height: auto; margin: 1.2rem 0; break-inside: avoid }
.table { overflow: auto; margin: .8rem 0 } details .table { max-height: 32rem }
details { margin: .3rem 0 } summary { cursor: pointer }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .8rem; text-align: right; border-bottom: 1px solid #dde1e7 } td { white-space: nowrap }
thead th { position: sticky; top: 0; background: #f3f5f8 }
th:first-child { text-align: left; white-space: pre-wrap; min-width: 9rem; max-width: 24rem }
tbody th { font-weight: normal }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .1rem 1.5rem; font-size: .9rem }
dt { color: #566070 } dd { margin: 0; overflow-wrap: anywhere }
"""


def page(title: str, body: Iterable[str]) -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    start = ['<!doctype html>\n<html lang="en">', head, tag("title", title), f"<style>{_STYLE}</style>"]
    return "\n".join([*start, *body, "</html>\n"])


def tag(name: str, text: object, style: str = "") -> str:
    return f"<{name}{f' class={style}' if style else ''}>{escape(str(text))}</{name}>"


def table(text: pd.DataFrame) -> str:
    head = "".join(tag("th", name) for name in (text.index.name or "", *text.columns))
    rows = "\n".join(
        f"<tr>{tag('th', label)}{''.join(tag('td', cell) for cell in cells)}</tr>"
        for label, cells in zip(text.index, text.to_numpy(), strict=True)
    )
    return f"<div class=table><table><thead><tr>{head}</tr></thead><tbody>\n{rows}\n</tbody></table></div>"


def folded(title: str, inner: str) -> str:
    return f"<details>{tag('summary', title)}{inner}</details>"


def image(source: str, description: str) -> str:
    return f'<img alt="{escape(description)}" src="{escape(source)}">'


def facts(pairs: dict[str, object]) -> str:
    return f"<dl>{''.join(tag('dt', name) + tag('dd', value) for name, value in pairs.items())}</dl>"
