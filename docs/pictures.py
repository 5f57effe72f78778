"""The manual's pictures: a report's own figures, and its pages as Chromium shows them."""

import io
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib.style
from matplotlib.figure import Figure
from PIL import Image

import bayesdiode as bd
from bayesdiode.report.plots.figures import Plan, plans

if TYPE_CHECKING:
    from playwright.sync_api import Page

_STYLE = {"font.size": 12, "axes.spines.top": False, "axes.spines.right": False, "axes.formatter.use_mathtext": True}
_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_WIDTH = 1200


def figures(folder: str) -> dict[str, Plan]:
    """Those of a saved result, by name."""
    return {plan.name: plan for plan in plans(bd.load(folder))}


def draw(folder: str, *names: str) -> bytes:
    """These figures of a saved result, side by side."""
    offered, png = figures(folder), io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure((5.8 * len(names), 3.7), layout="constrained")
        for name, ax in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
            offered[name].draw(ax=ax)
        figure.savefig(png, format="png", dpi=85)
    return _small(png.getvalue())


def shoot(source: str, height: str) -> bytes:
    """The top of an HTML file, or for `serve` the top of the web page's answer."""
    from playwright.sync_api import sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        sys.exit(f"The picture of {source} needs Chromium. Install it, or give --no-pictures.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
        page = browser.new_page(viewport={"width": _WIDTH, "height": int(height)})
        page.set_default_timeout(120_000)
        if source == "serve":
            return _small(_answer(page))
        page.goto(Path(source).resolve().as_uri())
        return _small(page.screenshot())


def _answer(page: "Page") -> bytes:
    with _serving() as address:
        page.goto(address)
        page.wait_for_url("**/#*")
        page.click("[data-example=pn]")
        page.wait_for_selector("#reading-plots svg")
        page.click("#fit")
        page.wait_for_selector("#answer-plots .legend")
        page.evaluate("() => document.querySelector('#answer').scrollIntoView({behavior: 'instant'})")
        page.mouse.move(0, 0)
        return page.screenshot()


@contextmanager
def _serving() -> Iterator[str]:
    command = [sys.executable, "-m", "bayesdiode", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


def _small(png: bytes) -> bytes:
    """With a palette, since every version of a picture stays in the history."""
    image, smaller = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(smaller, "png", optimize=True)
    return smaller.getvalue()
