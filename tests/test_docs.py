"""The manual's examples run and give what it shows, its generated parts are current, and its links lead somewhere."""

import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from docs import mechanism_table
from docs.pages import BLOCK, EXAMPLES, MARK, PAGES, ROOT, excerpt, furnish, results, run, steps
from docs.pictures import figures
from docs.refresh import refresh

VERDICT = re.compile(r"^(.+) \((?:decisive:|strong:|weak:|undecided:|the only model)", re.M)
ESTABLISHED = re.compile(r"Established: ([^.]+)\.")
NAME = re.compile(r"^  (\w+)  +(?:[-(<>\d]|not |typically )", re.M)


def page_name(page):
    return page.relative_to(ROOT).as_posix()


def gist(output):
    """What the prose relies on, and no digit: the verdicts, the established mechanisms and the parameters."""
    established = [re.findall(r"[a-z-]{5,}", found) for found in ESTABLISHED.findall(output)]
    return VERDICT.findall(output), established, NAME.findall(output.partition("  model  ")[0])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    furnish(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=page_name)
def test_examples_run_and_give_the_verdicts_shown(page, folder):
    checked = []
    for mark, printed in results(page):
        source, *rest = mark["words"].split()
        if mark["verb"] == "paste":
            assert gist(mark["pasted"]) == gist(excerpt(mark["words"], printed))
            checked += VERDICT.findall(mark["pasted"])
        elif mark["verb"] == "draw":
            assert set(rest) <= set(figures(source))
        else:
            assert source == "serve" or Path(source).is_file()
    shown = "".join(block[0] for block in BLOCK.finditer(page.read_text(encoding="utf-8")))
    assert VERDICT.findall(shown) == checked


def test_the_readme_command_is_among_those_run():
    assert any(step.text.startswith("fit examples/schottky.csv") for step in steps(ROOT / "README.md"))


def test_every_output_and_picture_can_be_refreshed():
    texts = {page: page.read_text(encoding="utf-8") for page in PAGES}
    assert [page.name for page, text in texts.items() if re.search("```(text|console)", MARK.sub("", text))] == []
    made = [page.parent / x["picture"] for page, text in texts.items() for x in MARK.finditer(text) if x["picture"]]
    assert sorted(made) == sorted((ROOT / "docs").rglob("*.png"))


def test_a_refresh_rewrites_what_is_marked_and_nothing_else(tmp_path):
    template = (
        "Prose.\n\n```python\nprint('one', 'two\\nthree', 'four', sep='\\n\\n')\n```\n\n"
        "<!-- paste: output 2:1 3 -->\n```text\n{}```\n\n"
        "```python\nbayesdiode.fit(bayesdiode.read('examples/schottky-cv.csv'), 'cv-abrupt').save('out')\n"
        "print('five')\n```\n\n<!-- paste: output -->\n```text\n{}```\n\n<!-- draw: out fit -->\n![A fit](fit.png)\n"
    )
    (page := tmp_path / "page.md").write_text(template.format("stale\n", ""), encoding="utf-8")
    refresh(page)
    assert page.read_text(encoding="utf-8") == template.format("two\n  …\n\nfour\n", "five\n")
    with Image.open(tmp_path / "fit.png") as picture:
        assert len(picture.getcolors()) > 10


def test_a_failing_command_stops_a_page(folder):
    with pytest.raises(RuntimeError, match=r"missing\.csv"):
        run("read missing.csv")


def test_the_table_of_mechanisms_is_current():
    assert mechanism_table.PAGE.read_text(encoding="utf-8") == mechanism_table.page(), "python -m docs.mechanism_table"


def test_the_table_says_everything_of_every_mechanism():
    rows = {row[0].split("`")[1]: row for row in mechanism_table.rows() if row[0].startswith("`")}
    assert set(rows) == set(catalogue()) - {"single"}
    assert [name for name, row in rows.items() if not all(row)] == []


def test_the_recorded_commands_make_the_example_files(folder):
    shipped = sorted(path.relative_to(ROOT) for path in EXAMPLES.rglob("*.csv"))
    for path in shipped:
        path.unlink()
    for step in steps(EXAMPLES / "README.md"):
        run(step.text)
    assert sorted(Path("examples").rglob("*.csv")) == shipped
    for path in shipped:
        assert (ROOT / path).read_text(encoding="utf-8").startswith("# Simulated")
        np.testing.assert_allclose(bd.read(path)[0].signal, bd.read(ROOT / path)[0].signal, rtol=1e-6)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    readme = prose(ROOT / "README.md")
    assert [page.name for page in PAGES[1:] if f"]({page_name(page)})" not in readme] == []
