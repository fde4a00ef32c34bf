"""The notebooks and the example scripts."""

import ast
import importlib
import re
import runpy
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
SCRIPTS = sorted((ROOT / "docs" / "examples").glob("*.py"))
PACKAGES = ("agents", "market", "network", "scenarios")


def cells(path, kind):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == kind]


def numbers(text):
    found = re.findall(r"(?<![\w.])\d+(?:[,_]\d{3})*(?:\.\d+)?", text)
    return {float(re.sub("[,_]", "", number)) for number in found}


def run_cell(source, names):
    """Run a cell as a kernel does, and return the value of its last expression."""
    tree = ast.parse(source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "<cell>", "exec"), names)
    return last and eval(compile(ast.Expression(last.value), "<cell>", "eval"), names)


@pytest.mark.filterwarnings("ignore:self_scheduling. (best responses|NOT CERTIFIED):network.MarketWarning")
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_backs_the_figures_in_its_prose(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names, sources = {}, [cell.source for cell in cells(path, "code")]
    pictures = [value for source in sources if isinstance(value := run_cell(source, names), Figure)]
    assert len(pictures) >= 3
    assert all(picture._repr_png_().startswith(b"\x89PNG") for picture in pictures)
    assert list(tmp_path.iterdir()) == []

    checks = [line for line in "\n".join(sources).splitlines() if line.lstrip().startswith(("assert ", "for "))]
    prose = re.sub(r"\]\(.*?\)", "]", "\n".join(cell.source for cell in cells(path, "markdown")))
    assert numbers(prose) <= numbers("\n".join([*checks, capsys.readouterr().out]))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_clean_and_its_links_hold(path):
    nbformat.validate(nbformat.read(path, 4))
    assert not any(cell.outputs or cell.execution_count for cell in cells(path, "code"))
    links = [link for cell in cells(path, "markdown") for link in re.findall(r"\]\(([^)#]+)", cell.source)]
    assert [link for link in links if not (path.parent / link).exists()] == []


@pytest.mark.parametrize("path", [*NOTEBOOKS, *SCRIPTS], ids=lambda path: path.stem)
def test_only_public_names_are_imported(path):
    code = "\n".join(cell.source for cell in cells(path, "code")) if path in NOTEBOOKS else path.read_text("utf-8")
    imports = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.ImportFrom)]
    ours = [node for node in imports if node.module.split(".")[0] in PACKAGES]
    assert ours
    for node in ours:
        assert node.module in PACKAGES
        assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__)


@pytest.mark.parametrize(
    ("name", "printed", "written"),
    [
        ("comparison", "recovers 98.3%", {"dispatch.pdf", "report.html", "result.json"}),
        ("network_storage", "10.82", {"stored_heat.png"}),
        ("sweeps", "6108.22", {"forecast.png", "information.png", "participants.png", "fuel.png"}),
    ],
)
def test_a_script_runs(name, printed, written, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "docs" / "examples" / f"{name}.py"), run_name="__main__")
    assert printed in capsys.readouterr().out
    assert written <= {path.name for path in (tmp_path / name).iterdir()}
