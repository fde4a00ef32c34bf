"""A header of one or more rows, and the names that it gives the columns."""

from scenarios.files.series.body import COMMENT
from scenarios.files.series.margins import is_rule
from scenarios.files.series.numerals import is_number
from scenarios.files.series.table import Row, padded
from scenarios.files.series.timestamps import is_timestamp


def header_rows(top: list[Row], at: int) -> list[Row]:
    """The row at `at` and its neighbours that hold only names."""

    def is_names(row: Row) -> bool:
        return not COMMENT.match(row.cells[0]) and not any(is_number(cell) or is_timestamp(cell) for cell in row.cells)

    first = last = at
    while first and top[first - 1].line == top[first].line - 1:
        if not is_names(top[first - 1]) or len(set(top[first - 1].cells)) == 1:
            break
        first -= 1
    while last + 1 < len(top) and is_names(top[last + 1]) and not top[last + 1].cells[0][:1].isdigit():
        last += 1
    return [row for row in top[first : last + 1] if row is top[at] or not is_rule(row.cells)]


def column_labels(block: list[Row], width: int) -> list[list[str]]:
    labels: list[list[str]] = [[] for _ in range(width)]
    for depth, row in enumerate(block):
        group = ""
        for at, cell in enumerate(padded(row.cells, width)):
            # A CSV file holds a merged cell only in its first column.
            under = any(lower.cells[at : at + 1] not in ([], [""]) for lower in block[depth + 1 :])
            label = cell or (group if under else "")
            group = label if at or _opens_a_block(block, depth) else ""
            if label and label not in labels[at][-1:]:
                labels[at].append(label)
    return labels


def _opens_a_block(block: list[Row], depth: int) -> bool:
    """Whether a row's first cell is a group's name, as those after it are, and not the name of the times."""
    others = [at for at, cell in enumerate(block[depth].cells) if cell and at]
    for lower in block[depth + 1 :]:
        cells = padded(lower.cells, len(block[depth].cells))
        if cells[0] and any(cells[at] == cells[0] or not cells[at - 1] for at in others):
            return True
    return False
