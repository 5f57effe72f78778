"""Run the manual's examples, and rewrite its pasted outputs, its pictures and the table of mechanisms.

From the top of the checkout: `python -m docs.refresh`. It needs the `test` extra, and Chromium for the screenshots.
The prose stays as it is, so read the diff for a verdict that changed. `docs/pages.py` explains the marks.
"""

import argparse
import tempfile
from contextlib import chdir
from pathlib import Path

from docs import mechanism_table
from docs.pages import PAGES, excerpt, furnish, results
from docs.pictures import draw, shoot


def refresh(page: Path, pictures: bool = True) -> None:
    text, pastes = page.read_text(encoding="utf-8"), []
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        furnish(Path(folder))
        for mark, printed in results(page):
            if mark["verb"] == "paste":
                pastes.append((mark.span("pasted"), excerpt(mark["words"], printed)))
            elif pictures:
                make = draw if mark["verb"] == "draw" else shoot
                (page.parent / mark["picture"]).write_bytes(make(*mark["words"].split()))
    for (start, end), pasted in reversed(pastes):
        text = text[:start] + pasted + text[end:]
    if pastes:
        page.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES, help="by default all")
    parser.add_argument("--no-pictures", action="store_true", help="rewrite only the text")
    options = parser.parse_args()
    mechanism_table.main()
    for page in options.pages:
        print(page.name, flush=True)
        refresh(page.resolve(), not options.no_pictures)


if __name__ == "__main__":
    main()
