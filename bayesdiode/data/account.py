"""The account of a reading, in words: what became of the file's lines, and where each value came from."""

from bayesdiode.data.curve import Curve

DATA, HEADER, NOTE, EMPTY = "data", "header", "note", "empty"
"""The fates of a line that are no loss. Any other fate is the reason why it was left out."""

_KEPT = {DATA: "of data", HEADER: "of header", NOTE: "of notes", EMPTY: "empty"}


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (int(number) != 1)}"


def quoted(text: str) -> str:
    text = " ".join(text.replace(" : ", ": ").replace("::", ":").split()).strip("#%!: ")
    return f"“{text if len(text) <= 60 else text[:59] + '…'}”"


def of_file(curve: Curve) -> dict[str, str]:
    """What holds for every curve of the file, by topic. Empty for a curve that wasn't read."""
    if not curve.lines:
        return {}
    kept = [f"{curve.lines[fate]} {words}" for fate, words in _KEPT.items() if fate in curve.lines]
    lost = [f"{count} {reason}" for reason, count in curve.lines.items() if reason not in _KEPT]
    lines = f"{sum(curve.lines.values())}: {', '.join(kept)}" + (f"; left out {', '.join(lost)}" if lost else "")
    return {"format": curve.origins.get("format", "unknown"), "lines": lines}


def of_curve(curve: Curve) -> dict[str, str]:
    """Where the curve's columns and conditions came from, by topic."""
    return {topic: origin for topic, origin in curve.origins.items() if topic != "format"}
