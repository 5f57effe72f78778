"""What the page shows of the files before a fit."""

import re
from typing import Any, NamedTuple

from bayesdiode.data.account import of_curve, of_file
from bayesdiode.data.choose import select
from bayesdiode.data.conditions import DEFAULT_TEMPERATURE, DeviceOptions, conditions_of
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.film_points import select_film
from bayesdiode.data.quantity import parse_area, parse_temperature
from bayesdiode.data.selection import Selection
from bayesdiode.infer.request import KINDS, asks_for_film, cards_for
from bayesdiode.report.numbers import with_error
from bayesdiode.web.bench import MODES, Bench, Sweep
from bayesdiode.web.reading_charts import Shown, reading_charts
from bayesdiode.web.render import render

_MOST_DRAWN, _MOST_TOLD = 24, 200


class Account(NamedTuple):
    name: str
    facts: dict[str, str]
    points: str
    notes: tuple[str, ...]
    problem: str
    shown: Shown


def preview(bench: Bench) -> dict[str, Any]:
    """HTML by the id of its place on the page, and the plots."""
    problems = []
    try:
        given = bench.command.given(bench.values) | {"model": list(bench.models.values())}
    except InputError as error:
        given, problems = {}, [str(error)]
    accounts = [_account(bench, sweep, given) for sweep in bench.sweeps[:_MOST_DRAWN]]
    problems += [account.problem for account in accounts if account.problem]
    notes = _notes(accounts)
    if bench.mode != "devices" and len(bench.of_one_device) < len(bench.sweeps):
        notes.insert(0, "Only the first curve of each file is fitted. Choose another with --curve.")
    problems = list(dict.fromkeys(problems))[:3]
    kinds = sorted({sweep.curve.kind for sweep in bench.sweeps})
    common = {"bench": bench, "KINDS": KINDS, "MODES": MODES}
    parts = {
        "files": render("files.html", **common),
        "curves": render("curves.html", sweeps=bench.sweeps[:_MOST_TOLD], **common),
        "account": render("account.html", accounts=accounts, notes=notes, **common),
        "problems": render("problems.html", problems=problems),
    }
    return {
        "parts": parts,
        "problems": problems,
        "charts": reading_charts([account.shown for account in accounts]),
        "files": len(bench.uploads) + len(bench.cards),
        "kinds": " ".join(["iv", "cv"] if bench.refusals else kinds),
        "mode": bench.mode if len(bench.sweeps) > 1 else "",
    }


def _account(bench: Bench, sweep: Sweep, given: dict[str, Any]) -> Account:
    curve, origins = sweep.curve, of_curve(sweep.curve)
    facts = {topic: text for topic, text in origins.items() if topic not in ("temperature", "area")}
    facts["temperature"] = f"not in the file, so {DEFAULT_TEMPERATURE:g} K is assumed"
    facts["area"] = "not in the file"
    for topic, value, unit in (("temperature", curve.temperature, "K"), ("area", curve.area, "cm²")):
        if value:
            facts[topic] = f"{value:g} {unit}, from {origins.get(topic, 'the file')}"
    if curve.frequency:
        facts["frequency"] = f"{curve.frequency:.7g} Hz, from {origins.get('frequency', 'the file')}"
    filed = {topic: f"; the file has {facts[topic]}" * bool(getattr(curve, topic)) for topic in ("temperature", "area")}
    selection, problem = None, ""
    try:
        selection = _selection(curve, given)
        temperature, area = bench.temperature(sweep), bench.area([sweep])
        if temperature:
            kelvin = parse_temperature(temperature)
            facts["temperature"] = f"{with_error(kelvin.value, kelvin.sd, 'K')}, as you gave it{filed['temperature']}"
        if area:
            size = parse_area(area)
            facts["area"] = f"{with_error(size.value, size.sd, 'cm²')}, as you gave it{filed['area']}"
        # So that a slip shows while it is typed.
        known: Any = {name: value for name, value in given.items() if name in DeviceOptions.__annotations__}
        for frequency in known.pop("frequency", [None]):
            conditions_of(curve, frequency=frequency, **known)
    except InputError as error:
        problem = str(error)
    points, notes = f"{len(curve)} points", curve.warnings
    if selection:
        points = f"{selection.index.size} of {points}"
        points += "".join(f"; {group.index.size} left out: {group.reason}" for group in selection.left_out)
        points = re.sub("--vm(in|ax)", "the range", points)
        turned = min(selection.voltage_sign, selection.signal_sign) < 0
        notes += selection.warnings + ("The signs are turned, so that forward bias is positive.",) * turned
    return Account(curve.name, facts | of_file(curve), points, notes, problem, Shown(curve, selection))


def _selection(curve: Curve, given: dict[str, Any]) -> Selection:
    """The points that the fit would start from."""
    named = [card for card in given.get("model", ()) if card.kind == curve.kind]
    if curve.kind == "iv" and asks_for_film([curve], named, given.get("device")):
        return select_film(curve, given.get("vmin"), given.get("vmax"), given.get("state", ""))
    whole = any(card.needs_reverse for card in cards_for([curve], named)[curve.kind])
    return select(curve, given.get("vmin"), given.get("vmax"), whole=whole, bias=given.get("bias"))


def _notes(accounts: list[Account]) -> list[str]:
    """With the curve's name, unless a note holds for them all."""
    said = (
        note if all(note in other.notes for other in accounts) else f"{account.name}: {note}"
        for account in accounts
        for note in account.notes
    )
    return list(dict.fromkeys(said))
