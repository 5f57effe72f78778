"""From the page's settings to the fits to make, each with the command and the Python lines that make it too."""

import os
import shlex
import subprocess
from collections.abc import Sequence
from typing import Any, NamedTuple

from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.halves import joined_halves
from bayesdiode.web.bench import Bench, Sweep
from bayesdiode.web.uploads import Upload

_KEYWORDS = {"model": "models", "law": "laws", "prior": "priors"}
_ASSIGNMENTS = {"fix": "Rp=inf", "prior": "Rs=50+-5"}


class Task(NamedTuple):
    title: str
    order: dict[str, Any]
    """For the worker."""
    inputs: Sequence[Upload] = ()


def tasks_of(bench: Bench) -> list[Task]:
    if bench.refusals and not (bench.mode == "devices" and bench.sweeps):
        raise InputError(f"{next(iter(bench.refusals.values()))} Or remove that file.")
    if not bench.sweeps:
        raise InputError("There is nothing to fit. Drop a file, paste two columns, or take an example.")
    given = bench.command.given(bench.values)
    # The page shows this field only for a joint fit.
    if bench.mode != "joint" or len(bench.sweeps) == 1:
        given.pop("tie", None)
    if bench.mode == "devices":
        return [_alone(bench, sweep, given) for sweep in bench.sweeps]
    return [_together(bench, given)]


def _alone(bench: Bench, sweep: Sweep, given: dict[str, Any]) -> Task:
    names = [curve.name for curve in sweep.siblings]
    # The command takes a name before a number.
    wanted = sweep.curve.name if names.count(sweep.curve.name) == 1 else str(sweep.place + 1)
    temperature = bench.temperature(sweep)
    options = given | {"curve": wanted if len(names) > 1 else None, "temperature": [temperature] * bool(temperature)}
    return _task(bench, [sweep], [sweep.curve], options)


def _together(bench: Bench, given: dict[str, Any]) -> Task:
    sweeps = bench.of_one_device

    def curves_with(temperatures: int) -> list[Curve]:
        files = [upload.opened() for upload in bench.uploads]
        tied = "tie" in given
        return bench.command.curves_of_files(files, given.get("curve"), temperatures, tied, **bench.read_options)

    curves, temperatures = curves_with(0), []
    if len(curves) > len(sweeps):
        # The command has kept together more of a file's curves than its first.
        taken = {(curve.source, curve.name) for curve in curves}
        sweeps = [sweep for sweep in bench.sweeps if (sweep.curve.source, sweep.curve.name) in taken]
    missing = bench.mode == "series" and not all(curve.temperature for curve in curves)
    if missing or len(curves) < len(sweeps) or any(map(bench.temperature, sweeps)):
        temperatures = [bench.temperature(sweep, required=True) for sweep in sweeps]
        if bench.mode == "joint" and len(set(temperatures) - {""}) == 1:
            temperatures = [max(temperatures)] * len(sweeps)
        if "" in temperatures:
            name = sweeps[temperatures.index("")].curve.name
            raise InputError(f"{name} has no temperature. Give one for each curve, in the list of curves.")
        curves = curves_with(len(temperatures))
    _check_mode(bench.mode, curves, "tie" in given)
    return _task(bench, sweeps, curves, given | {"temperature": temperatures})


def _check_mode(mode: str, curves: Sequence[Curve], tied: bool) -> None:
    kinds = [curve.kind for curve, _ in joined_halves(curves)]
    if mode == "series" and "cv" in kinds:
        raise InputError("A temperature series takes only I–V curves. Fit these jointly, or as separate devices.")
    if mode == "joint" and not tied and kinds.count("iv") > 1:
        raise InputError("A joint fit of several I–V curves needs --tie, such as Rs or n. Name at least one.")


def _task(bench: Bench, sweeps: Sequence[Sweep], curves: Sequence[Curve], options: dict[str, Any]) -> Task:
    options = options | {"model": list(bench.models), "area": bench.area(sweeps)}
    options = {name: options[name] for name in bench.command.fields if options.get(name) not in (None, "", [])}
    keywords = {}
    for name, value in options.items():
        if name in _ASSIGNMENTS:
            value = bench.command.assignments(value, _ASSIGNMENTS[name])
        if name != "curve" and name not in bench.read_options:
            keywords[_KEYWORDS.get(name, name)] = value
    files = list(dict.fromkeys(sweep.upload for sweep in sweeps))
    order = {
        "do": "fit",
        "curves": [curve.to_dict() for curve in curves],
        "keywords": keywords,
        "cards": {upload.name: upload.card().to_dict() for upload in bench.cards},
        "recipe": {"command": _command(bench, files, options), "python": _python(bench, sweeps, keywords)},
    }
    return Task(curves[0].name, order, [*files, *bench.cards])


def _command(bench: Bench, files: Sequence[Upload], options: dict[str, Any]) -> str:
    words = ["bayesdiode", "fit", *("./" * file.name.startswith("-") + file.name for file in files)]
    for name, value in options.items():
        flag = bench.command.fields[name].flag
        for one in value if isinstance(value, list) else [value]:
            words += [flag] if one is True else [f"{flag}={one}"] if str(one).startswith("-") else [flag, str(one)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _python(bench: Bench, sweeps: Sequence[Sweep], keywords: dict[str, Any]) -> str:
    def spelt(options: dict[str, Any]) -> str:
        return "".join(f", {name}={value!r}" for name, value in options.items())

    reads = [f"    bd.read({x.upload.name!r}{spelt(bench.read_options)})[{x.place}]," for x in sweeps]
    fit = f"result = bd.fit(curves{spelt(keywords)})"
    return "\n".join(["import bayesdiode as bd", "", "curves = [", *reads, "]", fit, "print(result)"])
