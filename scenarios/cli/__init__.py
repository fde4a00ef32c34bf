"""The `heatwatt` command."""

from scenarios.cli.commands import app


def main() -> None:
    app(prog_name="heatwatt")
