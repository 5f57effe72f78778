"""`bayesdiode models`: the catalogue."""

import json
import textwrap

from bayesdiode.cli.options import Json

_ADDS = {"low": "   (adds at low bias)", "high": "   (adds at high bias)", "reverse": "   (adds in reverse bias)"}


def models(as_json: Json = False) -> None:
    """List the models and the temperature laws."""
    from bayesdiode.circuit.cards import catalogue
    from bayesdiode.circuit.laws import temperature_laws

    cards = {
        name: card.to_dict() | {"kind": card.kind, "parameters": list(card.circuit.slots)}
        for name, card in catalogue().items()
    }
    laws = {
        name: {"title": law.title, "meaning": law.meaning, "parameters": list(law.slots)}
        for name, law in temperature_laws().items()
    }
    if as_json:
        print(json.dumps({"models": cards, "laws": laws}, indent=1))
        return
    films = {name: card for name, card in cards.items() if card["adds"] == "film"}
    groups = {
        "Current–voltage (--model)": {
            name: card for name, card in cards.items() if card["kind"] == "iv" and name not in films
        },
        "Films (--device film, or --model)": films,
        "Capacitance–voltage (--model)": {name: card for name, card in cards.items() if card["kind"] == "cv"},
        "Temperature laws (--law)": laws,
    }
    for heading, entries in groups.items():
        print(f"{heading}\n")
        for name, entry in entries.items():
            print(f"  {name}: {' '.join(entry['parameters'])}{_ADDS.get(str(entry.get('adds')), '')}")
            print(textwrap.fill(str(entry["meaning"]), 100, initial_indent=" " * 6, subsequent_indent=" " * 6))
        print()
    print("One addition at low bias, one at high bias and some in reverse join with +, as in crowding+generation.")
