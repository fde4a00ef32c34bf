"""Small made-up cases that a release once got wrong."""

from pathlib import Path

from scenarios import load_case


def fault(name):
    return load_case(Path(__file__).with_name(f"{name}.toml"))
