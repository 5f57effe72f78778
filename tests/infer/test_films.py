"""Films, from the curves to the report."""

import csv

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.data.film_points import select_film
from benchmarks import films

UP = np.linspace(0.05, 3, 60)
POOLE_FRENKEL = {"Gpf": 1e-14, "bpf": 10.38}
"""20 nm with a dynamic permittivity of 4."""


def noisy(voltage, exact, **known):
    current = exact * (1 + 0.01 * np.random.default_rng(0).standard_normal(voltage.size))
    return bd.Curve(voltage, current, temperature=300, **known)


def trapped(voltage):
    return bd.model("poole-frenkel").eval(x=voltage, Rs=0, **POOLE_FRENKEL)


@pytest.mark.parametrize("number", [1, 3, 6], ids=films.MECHANISMS.__getitem__)
def test_three_temperatures_name_the_mechanism(number):
    found = films.study(number)
    assert found["found"]
    assert not found["false"]


def test_a_series_gives_physical_quantities_and_a_report(tmp_path):
    rng = np.random.default_rng(0)
    film = films.random_film("poole-frenkel", rng)
    known = {"thickness": (film.thickness * 1e9, film.thickness * 1e8), "permittivity": film.permittivity}
    result = bd.fit(films.measured(film, rng, False), device="film", **known)
    assert list(result.findings) == ["film"]
    assert set(result.findings["film"].mechanisms) == set(films.MECHANISMS)
    for name, truth in film.truth.items():
        assert abs(result.averaged[name].median - truth) < 3.5 * result.averaged[name].sd
    seen = result.averaged["dynamic_permittivity"]
    assert seen.budget["thickness"] == pytest.approx(0.1 * seen.median, rel=0.15)
    result.save(tmp_path)
    assert bd.load(tmp_path).to_dict() == result.to_dict()
    assert len(list(tmp_path.rglob("film-*.svg"))) == 4
    assert "ideality" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_thickness_decides_where_the_shape_cannot():
    voltage = np.linspace(2, 3, 20)
    curve = bd.simulate("poole-frenkel", POOLE_FRENKEL, voltage, noise=0.03)
    open_ = bd.fit(curve, device="film").findings["film"]
    assert max(open_.mechanisms.values()) < 0.75
    assert "more temperatures; give --thickness" in open_.text
    pair = bd.fit(curve, ["poole-frenkel", "schottky-emission"], thickness="20nm", permittivity=7)
    assert pair.findings["film"].mechanisms["poole-frenkel"] > 0.95


def test_the_polarities_may_differ():
    emitted = bd.model("schottky-emission").eval(x=UP, Ise=1e-12, bse=5.19, Rs=0)
    result = bd.fit(noisy(np.r_[-UP[::-1], UP], np.r_[-emitted[::-1], trapped(UP)]), device="film", thickness=20)
    assert result.verdict.model == "poole-frenkel | schottky-emission"
    for name in ("dynamic_permittivity", "dynamic_permittivity_neg"):
        assert result.averaged[name].median == pytest.approx(4, rel=0.03)
    assert result.predict([-2.0]).median == pytest.approx(-np.interp(2, UP, emitted), rel=0.02, abs=0)


def loop():
    """It sets at once at 2 V, and resets gradually from −1.5 V."""
    voltage = np.r_[UP, UP[-2::-1], -UP, -UP[-2::-1]]
    low = np.r_[UP > 2, np.ones(59), np.exp(-np.maximum(UP - 1.5, 0) * 20), np.zeros(59)]
    return noisy(voltage, trapped(voltage) + 1e-4 * low * voltage), low


@pytest.mark.parametrize(("state", "mechanism"), [(None, "poole-frenkel"), ("low", "ohmic")])
def test_a_loop_is_split_into_its_states(state, mechanism):
    curve, low = loop()
    result = bd.fit(curve, device="film", thickness=20, state=state)
    selection = result.curves[0].selection
    assert (np.abs(low[selection.index] - bool(state)) < 1e-6).all()
    assert selection.index.size > 80
    assert sorted(np.concatenate([x.index for x in (selection, *selection.left_out)])) == list(range(len(curve)))
    assert any("left out: switching, from 2, -1." in warning for warning in result.warnings)
    assert result.findings["film"].mechanisms[mechanism] > 0.9


def test_a_sweep_there_and_back_is_no_loop():
    voltage = np.r_[UP, UP[::-1], -UP, -UP[::-1]]
    assert select_film(noisy(voltage, trapped(voltage)), None, None).index.size == voltage.size


def test_a_curve_that_does_not_rectify_is_no_confident_junction():
    voltage = np.r_[-UP[::-3], UP[2::3]]
    verdict = bd.fit(noisy(voltage, 1e-6 * voltage * (0.3 + np.abs(voltage)))).verdict
    assert verdict.strength == "undecided"
    assert "--device film" in verdict.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"thickness": "thin"}, "as a thickness"),
        ({"thickness": 2e-8}, "less than an atom"),
        ({"models": "single"}, "no model of a film"),
        ({"state": "low"}, "no loop"),
        ({"bias": "reverse"}, "for junctions"),
        ({"fix": {"n": 1}}, "no parameter 'n'"),
        ({"vmax": 0.1}, "Widen"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(bd.InputError, match=words):
        bd.fit(noisy(UP, trapped(UP)), device="film", **options)


def test_a_batch_of_films(tmp_path):
    np.savetxt(tmp_path / "die.csv", np.c_[UP, noisy(UP, trapped(UP)).signal], delimiter=",", header="V (V),I (A)")
    bd.fit_batch(tmp_path / "die.csv", tmp_path / "out", device="film", thickness="20nm", temperature=300, jobs=1)
    (row,) = csv.DictReader(next((tmp_path / "out").glob("*.csv")).read_text(encoding="utf-8-sig").splitlines())
    assert row["model"] == "poole-frenkel"
    assert float(row["dynamic_permittivity"]) == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("pattern", ["300K.txt", "*K.txt"])
def test_a_polymer_film_is_limited_by_space_charge(measured, pattern):
    curves = [bd.read(path)[0] for path in sorted((measured / "polymer-film").glob(pattern))]
    result = bd.fit(curves, device="film", thickness="160nm", permittivity=3.6)
    chances = dict(result.findings["film"].mechanisms)
    assert result.verdict.adequate
    assert chances.pop("space-charge") > 0.75
    assert max(chance for name, chance in chances.items() if name != "ohmic") < 0.75
