"""The command that sets two saved results side by side."""

import os
from pathlib import Path
from typing import Annotated

import typer

from scenarios.cli.terminal import present, solving
from scenarios.studies.options import FullOption, JsonOption, OutOption


def diff(
    a: Annotated[str, typer.Argument(metavar="A", help="A folder that --out wrote, or its result.json.")],
    b: Annotated[str, typer.Argument(metavar="B", help="The result to set against it.")],
    full: FullOption = False,
    as_json: JsonOption = False,
    out: OutOption = None,
) -> None:
    """Show what changes from one saved result to another: inputs, cost, CO2, prices, and who gains and loses."""
    with solving(b):
        from network import CaseError
        from scenarios.report.folder import RESULT
        from scenarios.studies.diff.run import diff
        from scenarios.studies.saving import results_folder

        folder = results_folder(out, "diff")
        if folder is not None and (folder / RESULT).exists():
            for source in (Path(os.path.expanduser(side)) for side in (a, b)):
                if source.exists() and (source.samefile(folder) or source.samefile(folder / RESULT)):
                    raise CaseError("holds a result that is compared; choose another folder", file=str(folder))
        present(diff(a, b), as_json, out, full=full, saved=False)
