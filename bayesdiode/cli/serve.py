"""`bayesdiode serve`: the fit as a page in the browser."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from bayesdiode.cli.arguments import assignments, curves_of_files
from bayesdiode.cli.fit import fit

if TYPE_CHECKING:
    from bayesdiode.web.form import Command

INTERRUPTED = 130


def serve(
    port: Annotated[
        int | None, Option(min=0, max=65535, metavar="N", help="By default 8765, or a free one if that is taken.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page to drop a file on. Only this computer can reach it."""
    from bayesdiode.web.server import run

    try:
        run(fit_command(), port, browser=not no_browser)
    except KeyboardInterrupt:
        raise Exit(INTERRUPTED) from None


def fit_command() -> "Command":
    from bayesdiode.web.form import Command, fields_of

    return Command(fields_of(fit), curves_of_files, assignments)
