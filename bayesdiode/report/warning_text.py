"""The few warnings that are printed, and where to find the rest."""

from collections.abc import Sequence

from bayesdiode.infer.verdict.ranking import weightiest


def warning_lines(warnings: Sequence[str], where: str) -> list[str]:
    """``where`` completes "2 more are in …"."""
    lines = [f"Warning: {warning}" for warning in weightiest(warnings)]
    if more := len(warnings) - len(lines):
        lines.append(f"{more} more {'is' if more == 1 else 'are'} in {where}.")
    return lines
