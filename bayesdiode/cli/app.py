"""The `bayesdiode` command."""

import codecs
import io
import sys
import unicodedata
from importlib import import_module
from typing import Annotated

import typer

from bayesdiode.data.errors import InputError
from bayesdiode.version import __version__

COMMANDS = ("fit", "extract", "read", "simulate", "models", "batch", "serve")
BAD_INPUT = 2
_PLAIN = str.maketrans({"±": "+-", "−": "-", "–": "-", "·": "*", "×": "x", "Ω": "Ohm", "μ": "u", "Φ": "Phi"})

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for _name in COMMANDS:
    app.command(_name)(getattr(import_module(f"bayesdiode.cli.{_name}"), _name))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"bayesdiode {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Conduction mechanisms and honest error bars from diode I–V and C–V measurements."""


def _spelt_plainly(error: UnicodeError) -> tuple[str, int]:
    """For the characters that a console's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    text = unicodedata.normalize("NFKC", error.object[error.start : error.end]).translate(_PLAIN)
    return text.encode("ascii", "replace").decode(), error.end


def main(arguments: list[str] | None = None) -> None:
    codecs.register_error("bayesdiode.plain", _spelt_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="bayesdiode.plain")
    try:
        app(arguments, prog_name="bayesdiode")
    except InputError as error:
        print(f"bayesdiode: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
