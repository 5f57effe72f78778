"""The band of `predict`: narrow on the measurement, and true beyond it."""

import numpy as np
import pytest

import bayesdiode as bd
from tests.data.sweeps import diode, noisy

V = np.linspace(0, 0.8, 101)


def fit(current, seed=0, voltage=V, **options):
    readings = noisy(current, np.random.default_rng(seed), 0.003, floor=1e-12)
    return bd.fit(bd.Curve(voltage, readings, temperature=300), ["single", "two-parallel"], **options)


def holds(band, truth):
    return (band.low <= truth) & (truth <= band.high)


def half_width(band):
    return (band.high - band.low) / np.abs(2 * band.median)


def test_on_clean_curves_it_holds_the_truth_and_is_narrower_than_the_noise():
    bands = [fit(diode(V), seed).predict(V[5:]) for seed in range(8)]
    assert np.mean([holds(band, diode(V[5:])) for band in bands]) > 0.9
    assert np.median([half_width(band) for band in bands]) < 0.003


def test_under_a_smooth_error_it_follows_the_readings_and_its_median_is_the_circuit():
    true = diode(V) * (1 + 0.04 * np.sin(20 * V))
    result = fit(true)
    band = result.predict(V[5:])
    assert holds(band, true[5:]).mean() > 0.9
    assert np.median(half_width(band)) < 0.025
    assert band.median == pytest.approx(result.predict(V[5:], model=result.verdict.model).median, rel=0.015)
    assert ((band.low < band.median) & (band.median < band.high)).all()


def test_beyond_the_sweep_it_leaves_room_for_what_has_not_shown():
    # The resistance falls a little from the sweep's end on, as self-heating would make it.
    true = diode(V) * (1 + 2 * np.maximum(V - 0.65, 0) ** 2)
    band = fit(true, vmax=0.65).predict(V[V > 0.65])
    assert holds(band, true[V > 0.65]).all()
    assert (np.diff(half_width(band)) > 0).all()
    assert half_width(band)[0] < 0.015


def test_a_voltage_gets_the_same_band_whatever_else_is_asked():
    result = fit(diode(V))
    alone, among = result.predict([0.9]), result.predict([-1, 0, 0.3, 0.9, 50])
    assert (alone.low[0], alone.high[0]) == pytest.approx((among.low[3], among.high[3]), rel=1e-9)
    assert np.isfinite([among.low, among.high]).all()
