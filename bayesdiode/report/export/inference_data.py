"""A result in ArviZ's layout. The file is written without ArviZ, which takes seconds to import."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.curve.candidate import stream
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior, Part
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import evaluated, labels, wild_mask
from bayesdiode.version import __version__

Group = dict[str, tuple[tuple[str, ...], Array]]
"""Variables with their dimensions. One that is named as its dimension is a coordinate."""

_OWN_GROUP = "bayesdiode"
_ATTRIBUTES = {"inference_library": "bayesdiode", "inference_library_version": __version__}
_SAMPLE = ("chain", "draw")
_PREDICTIVE_DRAWS = 400
_PREDICTIVE_VALUES, _VALUES_IN_MEMORY = 1_000_000, 10_000_000


def groups_of(result: Conclusions, model: ModelPosterior, brief: bool = True) -> dict[str, Group]:
    """A ``brief`` set, for the file, has fewer predictive draws and no log-likelihood."""
    chains, steps = next(iter(model.draws.values())).shape
    readings = sum(fitted.selection.index.size for fitted in result.curves)
    count = min(_PREDICTIVE_DRAWS, _PREDICTIVE_VALUES // readings) if brief else _VALUES_IN_MEMORY // readings
    kept = np.linspace(0, steps - 1, np.clip(count // chains, 1, steps)).astype(int)
    chain: Group = {"chain": (("chain",), np.arange(chains))}
    posterior = chain | {"draw": (("draw",), np.arange(steps))}
    posterior |= {name + "_" * (name in _SAMPLE): (_SAMPLE, draws) for name, draws in model.draws.items()}
    predictive = chain | {"draw": (("draw",), kept)}
    observed: Group = {}
    constant: Group = {}
    rng = stream(result.seed, "predictive")
    for fitted, part, label in zip(result.curves, model.parts, labels(result), strict=True):
        selection, noise = fitted.selection, fitted.noise
        name = _signal_name(fitted) + label
        point = (f"point{label}",)
        values = {own: model.draws[key][:, kept].reshape(-1, 1) for own, key in part.names.items()}
        exact = _with_smooth_errors(part, selection.voltage, values).reshape(chains, kept.size, -1)
        predictive[name] = (_SAMPLE + point, exact + noise.offset + noise.sd * rng.standard_normal(exact.shape))
        observed[name] = (point, selection.signal)
        given = {"voltage": selection.voltage, "noise_sd": noise.sd, "wild": wild_mask(fitted).astype(np.int8)}
        constant |= {key + label: (point, column) for key, column in given.items()}
        for group in (predictive, observed, constant):
            group[point[0]] = (point, selection.index)
    groups = {
        "posterior": posterior,
        "posterior_predictive": predictive,
        "observed_data": observed,
        "constant_data": constant,
    }
    if not brief and all(part.errors for part in model.parts):
        groups["log_likelihood"] = {name: posterior[name] for name in _SAMPLE} | _log_likelihood(result, model)
    return groups


def _with_smooth_errors(part: Part, voltage: Array, values: Mapping[str, Array]) -> Array:
    """A draw that needs a drift or a misfit to follow the readings is replicated with it."""
    exact = evaluated(part, voltage, values)
    if part.errors is None:
        return exact
    points = part.errors.points
    with np.errstate(all="ignore"):
        at_points = evaluated(part, points.voltage, values)
        shift = np.arcsinh(part.errors.with_misfit(at_points) / points.knee) - np.arcsinh(at_points / points.knee)
    nearest = np.maximum.accumulate(np.maximum(points.group, 0))
    return points.knee * np.sinh(np.arcsinh(exact / points.knee) + np.nan_to_num(shift)[:, nearest])


def _log_likelihood(result: Conclusions, model: ModelPosterior) -> Group:
    """One variable for all curves, as ArviZ compares one. A bin goes by the position of its first reading."""
    shape, densities, places = next(iter(model.draws.values())).shape, [], []
    for k, (fitted, part) in enumerate(zip(result.curves, model.parts, strict=True)):
        assert part.errors
        points = part.errors.points
        with np.errstate(all="ignore"):
            densities.append(part.errors.conditional_densities(evaluated(part, points.voltage, model.values(k))))
        numbers, firsts = np.unique(points.group, return_index=True)
        places.append(fitted.selection.index[firsts[numbers >= 0]][part.errors.weighed])
    found = np.hstack(densities).reshape(*shape, -1)
    if len(places) == 1:
        return {_signal_name(result.curves[0]): ((*_SAMPLE, "point"), found), "point": (("point",), places[0])}
    names = [f"{label[1:]}:{place}" for label, own in zip(labels(result), places, strict=True) for place in own]
    return {"readings": ((*_SAMPLE, "reading"), found), "reading": (("reading",), np.array(names))}


def _signal_name(fitted: AnalysedCurve) -> str:
    return "current" if fitted.curve.kind == "iv" else "capacitance"


def to_arviz(result: Conclusions, model: str | None = None) -> Any:
    import arviz
    import xarray

    groups = groups_of(result, result.model(model), brief=False)
    datasets: dict[str, Any] = {
        name: xarray.Dataset(group, attrs=_ATTRIBUTES).copy(deep=True) for name, group in groups.items()
    }
    return (
        arviz.InferenceData(**datasets) if arviz.__version__.startswith("0.") else xarray.DataTree.from_dict(datasets)
    )


def netcdf(groups: Mapping[str, Group], numbers: Array) -> bytes:
    """``numbers`` holds the arrays that `load` needs, in a group that ArviZ passes over."""
    import h5netcdf

    buffer = io.BytesIO()
    own: Group = {"numbers": (("position",), numbers)}
    with h5netcdf.File(buffer, "w") as file:
        for title, variables in {**groups, _OWN_GROUP: own}.items():
            group = file.create_group(title)
            group.attrs.update(_ATTRIBUTES)
            group.dimensions = {
                name: size for names, array in variables.values() for name, size in zip(names, array.shape, strict=True)
            }
            for name, (dimensions, array) in variables.items():
                packing = {"compression": "gzip", "compression_opts": 1, "shuffle": True} if array.size > 2000 else {}
                group.create_variable(name, dimensions, data=array, **packing)
    return buffer.getvalue()


def read_numbers(path: Path) -> Array:
    import h5py

    # From memory, so that a file that ArviZ holds open, or a folder that can't be locked, is no obstacle.
    with h5py.File(io.BytesIO(path.read_bytes()), "r") as file:
        return np.asarray(file[_OWN_GROUP]["numbers"], dtype=float)
