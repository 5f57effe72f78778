"""Starting values, from the classical extractions and from simpler circuits already fitted."""

from collections.abc import Mapping

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.scene import Scene
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.data.points import Points
from bayesdiode.data.scales import scales_of
from bayesdiode.data.selection import Selection
from bayesdiode.extract.methods import estimates
from bayesdiode.modelling.space import Space

Seeds = dict[str, Mapping[str, float]]
"""Values under the classical methods' names, by where they came from."""

_SLOPE = "steepest slope"
_FOOT = "foot of the curve"
_FLAT = 3.0
"""Above this apparent n the junction may show only at the foot, with a second contact ruling the rest."""
_EARLIER = "fit of "
_STARTS, _DRAWN_STARTS = 10, 2
_FIRST_OF_PAIR = {"Is": "Is1", "n": "n1"}
_SECOND = "second "


def classical_seeds(selection: Selection, points: Points, conditions: Conditions) -> Seeds:
    seeds: Seeds = dict(estimates(selection, conditions))
    if selection.curve.kind == "iv" and points.voltage[-1] > 0:
        scales = scales_of(points)
        voltage, current = scales.steepest_point
        n = scales.steepest / (thermal_voltage(conditions.temperature.value) * conditions.cells)
        seeds[_SLOPE] = {"n": n, "Is": current * np.exp(-voltage / scales.steepest)}
        if n > _FLAT:
            seeds[_FOOT] = {"n": 1.1, "Is": scales.least_current}
    return seeds


def seed_from_fit(name: str, space: Space, z: Array) -> Seeds:
    return {_EARLIER + name: by_role(space, z)}


def by_role(space: Space, z: Array) -> dict[str, float]:
    values = space.values(z[None])
    return {c.seed: float(values[c.name][0, 0]) for c in reversed(space.coordinates) if c.seed}


def starts_near(card: Card, space: Space, near: Mapping[str, float], other: Mapping[str, float]) -> Array:
    """Rows of z from the fits, by role, of two circuits that each hold a part of this one."""

    def named(roles: Mapping[str, float]) -> dict[str, float]:
        return {c.name: roles[c.seed] for c in space.coordinates if c.seed in roles}

    own = _closed_forms(card, space.scene, near) if space.scene else {}
    drawn = np.random.default_rng(len(space)).standard_normal((_DRAWN_STARTS, len(space)))
    seeds = [own | named(near), *([named({**other, **near}), named({**near, **other})] if other else [])]
    return np.concatenate([*(space.locate(seed, 0 * drawn[:1]) for seed in seeds), space.locate(named(near), drawn)])


def starts_from(
    seeds: Seeds, card: Card, space: Space, rng: np.random.Generator, scene: Scene | None = None
) -> tuple[Array, list[str]]:
    """Rows of z, and the origin of each. What a seed leaves open is drawn from the prior."""
    named = [name for name in card.seeds or seeds if name in seeds and not name.startswith(_EARLIER)]
    # The fits of circuits that this one contains, the largest last.
    roles = {coordinate.seed for coordinate in space.coordinates}
    simpler = sorted(
        (name for name in seeds if name.startswith(_EARLIER) and set(seeds[name]) < roles),
        key=lambda name: len(seeds[name]),
    )
    origins = list(dict.fromkeys([*named, *(name for name in (_SLOPE, _FOOT) if name in seeds), *simpler[-3:]])) or [
        "prior"
    ]
    starts, labels = [], []
    for origin in origins:
        seed = seeds.get(origin, {})
        values = {c.name: seed[key] for c in space.coordinates if (key := _key(c.seed, seed, roles)) in seed}
        count = (
            1
            if len(values) == len(space)
            else max(_STARTS // len(origins), 4 if origin.startswith((_EARLIER, _FOOT)) else 1)
        )
        otherwise = rng.standard_normal((count, len(space)))
        otherwise[0] = 0
        rows = space.locate(values, otherwise)
        if scene and len(values) < len(space) and (own := _closed_forms(card, scene, seed)):
            rows[:1] = space.locate(own | values, otherwise[:1])
        starts.append(rows)
        labels += [origin] * count
    return np.concatenate(starts), labels


def _closed_forms(card: Card, scene: Scene, rest: Mapping[str, float]) -> dict[str, float]:
    """Each element's own seed."""
    found: dict[str, float] = {}
    for element in card.circuit.elements():
        own = element.seed(scene, rest)
        found |= {
            name: own[slot.name] for name, slot in zip(element.names, element.SLOTS, strict=True) if slot.name in own
        }
    return found


def _key(role: str, seed: Mapping[str, float], roles: set[str]) -> str:
    """A role's name in a seed. The classical methods number a pair of junctions, whichever way they are joined."""
    if role in seed and not ("Is1" in seed and any(other.startswith(_SECOND) for other in roles)):
        return role
    return role.split()[-1] + "2" if role.startswith(_SECOND) else _FIRST_OF_PAIR.get(role, role)
