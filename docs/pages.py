"""The manual's pages as programs: their examples, and the marks that say where results go.

A mark is a comment on the line before a fenced block or a picture:

    <!-- paste: output 2 3 5:4 -->      paragraphs 2 and 3 of what the last example printed, and 4 lines of the fifth
    <!-- paste: out/model.lib 2 -->     the second paragraph of a file; without numbers, all of it
    <!-- draw: out fit residuals -->    these figures of the report in out/, side by side
    <!-- shoot: out/report.html 900 --> so many pixels from the top of a page; `serve` stands for the web page
"""

import io
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bayesdiode as bd
from bayesdiode.cli.app import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = ROOT / "examples"

BLOCK = re.compile(r"^```(?P<language>\w*)\n(?P<fenced>.*?)^```$|(?<=\n\n)(?P<indented>(?: {4}[^\n]*\n)+)", re.M | re.S)
COMMAND = re.compile(r"(?:^(?:\$ | *)|&& \.venv/bin/)bayesdiode (.*)", re.M)
MARK = re.compile(
    r"^<!-- (?P<verb>paste|draw|shoot): (?P<words>[^\n]+) -->\n"
    r"(?:```\w+\n(?P<pasted>.*?)^```$|!\[[^\]]*\]\((?P<picture>[^)]+)\))",
    re.M | re.S,
)


class Step(NamedTuple):
    kind: str
    text: str
    name: str
    end: int
    """Of its block, in the page's characters."""


def steps(page: Path) -> Iterator[Step]:
    """In the page's order. A card is saved under the last such name before its end."""
    text = page.read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        body, end = block["fenced"] or block["indented"] or "", block.end()
        if block["language"] == "python":
            yield Step("python", "\n" * text.count("\n", 0, block.start("fenced")) + body, str(page), end)
        elif block["language"] == "toml":
            yield Step("card", body, ["card.toml", *re.findall(r"[\w-]+\.toml", text[:end])][-1], end)
        else:
            for line in COMMAND.findall(body.replace("\\\n", " ")):
                if "--scheduler" not in line:
                    yield Step("command", line, "", end)


def furnish(folder: Path) -> None:
    """Give it the examples, and a file for each name that stands for the reader's own."""
    shutil.copytree(EXAMPLES, folder / "examples")
    shutil.copy(EXAMPLES / "schottky.csv", folder / "diode.csv")
    shutil.copy(ROOT / "tests" / "data" / "layouts" / "overflow-and-compliance.csv", folder)
    curve = bd.read(EXAMPLES / "schottky.csv")[0]
    np.savetxt(folder / "sweep.txt", np.c_[curve.voltage, 0 * curve.voltage, 1e6 * curve.signal])


def run(line: str) -> None:
    """As a shell would, it drops comments and expands patterns."""
    arguments = []
    for word in shlex.split(line, comments=True):
        arguments += (sorted(map(str, Path().glob(word))) if "*" in word else []) or [word]
    status = None
    with redirect_stderr(io.StringIO()) as errors:
        try:
            main(arguments)
        except SystemExit as stop:
            status = stop.code
    if status != 0:
        raise RuntimeError(f"bayesdiode {line}\n{errors.getvalue()}")


def results(page: Path) -> Iterator[tuple[re.Match[str], str]]:
    """Run all its examples in the current folder, and pause at each mark with what the last one printed."""
    names, printed = {"bayesdiode": bd, "__name__": "example"}, ""
    marks = MARK.finditer(page.read_text(encoding="utf-8"))
    for item in sorted([*steps(page), *marks], key=lambda x: x.end if isinstance(x, Step) else x.start()):
        if not isinstance(item, Step):
            yield item, printed
            continue
        with redirect_stdout(io.StringIO()) as output:
            if item.kind == "python":
                exec(compile(item.text, item.name, "exec"), names)  # noqa: S102
            elif item.kind == "card":
                Path(item.name).write_text(item.text, encoding="utf-8")
            else:
                run(item.text)
        printed = output.getvalue()


def excerpt(words: str, printed: str) -> str:
    """What a mark `paste: words` asks for. An ellipsis ends a paragraph that is cut short."""
    source, *wanted = words.split()
    text = printed if source == "output" else Path(source).read_text(encoding="utf-8")
    paragraphs, kept = text.strip("\n").split("\n\n"), []
    for number, _, most in (word.partition(":") for word in wanted):
        lines = paragraphs[int(number) - 1].split("\n")
        shown = lines[: int(most or len(lines))]
        kept.append("\n".join(shown + ["  …"] * (shown != lines)))
    return "\n\n".join(kept or paragraphs) + "\n"
