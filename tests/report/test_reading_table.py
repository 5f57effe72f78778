import bayesdiode as bd
from tests.data.reading import LAYOUTS


def test_the_report_says_how_the_file_was_read(tmp_path):
    bd.fit(bd.read(LAYOUTS.with_name("typed") / "notes-anneal-temperature.csv")[0], "single").save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    for words in ("43: 40 of data, 1 of header, 2 of notes", "I (A), in A by its title", "“Temperature: 25 C”"):
        assert words in page
    assert bd.load(tmp_path).curves[0].curve.lines == {"data": 40, "header": 1, "note": 2}
