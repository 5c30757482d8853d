"""The `nitrofmu` command: its subcommands and its exit statuses."""

import sys
from copy import copy

import typer

from nitrofmu.cli import files, lab
from nitrofmu.cli.build import build
from nitrofmu.cli.compare import compare
from nitrofmu.cli.design import design
from nitrofmu.cli.fit import fit
from nitrofmu.cli.optimize import optimize
from nitrofmu.cli.run import run
from nitrofmu.cli.sweep import sweep
from nitrofmu.cli.validate import validate
from nitrofmu.files.errors import InputError, NitrofmuError
from nitrofmu.files.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("run")(run)
app.command("list")(files.list_shipped)
app.command("show")(files.show)
app.command("new")(files.new)
app.command("check")(files.check)
app.command("lab", epilog=lab.SETTINGS_HELP)(lab.lab)
app.command("build")(build)
app.command("design")(design)
app.command("fit")(fit)
app.command("validate")(validate)
app.command("sweep")(sweep)
app.command("optimize")(optimize)
app.command("compare")(compare)


def _version(asked: bool) -> None:
    if asked:
        print(f"nitrofmu {__version__}")
        raise typer.Exit


@app.callback()
def _options(version: bool = typer.Option(False, "--version", callback=_version, help="Show the version.")) -> None:
    """Nitrogen removal in activated sludge, as FMUs and co-simulated plants."""


def _narrowed(words: list[str]) -> typer.Typer:
    """The app with only the command that is asked for, as Typer is slow to set up each."""
    narrowed, commands = copy(app), app.registered_commands
    narrowed.registered_commands = [item for item in commands if item.name in words] or commands
    return narrowed


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console cannot show µ or °
    try:
        _narrowed(sys.argv[1:2])()
    except (NitrofmuError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
