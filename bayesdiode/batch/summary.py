"""From the stored fits to the tables and the page. Nothing here fits, so limits and maps are cheap to change."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from bayesdiode.batch.inputs import PAGE, POPULATION, SUMMARY
from bayesdiode.batch.outputs import write_outputs
from bayesdiode.batch.page import Page
from bayesdiode.batch.places import Places
from bayesdiode.batch.population import COLUMNS, Population
from bayesdiode.batch.result import BatchResult
from bayesdiode.batch.screening import screen
from bayesdiode.batch.specs import Spec
from bayesdiode.batch.store import Store
from bayesdiode.batch.table import DieSheet, Row, table_text
from bayesdiode.report.store.guard import Guard


def write_summary(
    folder: Path,
    store: Store,
    keys: Mapping[str, str],
    order: Sequence[str],
    specs: Sequence[Spec],
    confidence: float,
    places: Places,
    guard: Guard | None = None,
) -> BatchResult:
    """``keys`` is by file, and ``order`` is that of the parameters. The store is read twice, a die at a time."""
    population = Population((die for key in keys.values() for die, _ in store.dies(key)), order)
    result = BatchResult(folder, population.distributions)
    sheet, page = DieSheet(population.names, specs), Page(population.distributions, specs, confidence)
    unplaced = 0
    for index, (file, (die, draws)) in enumerate((file, x) for file, key in keys.items() for x in store.dies(key)):
        screened = screen(die, draws, specs, confidence) if specs else None
        row = Row(file, die, places.find(file, die.curve), screened, population.why_outlier(index, die))
        unplaced += row.place is None
        result.count(row)
        sheet.add_row(row)
        page.add_row(row)

    if places.given and unplaced:
        result.warnings.append(
            f"The map places {result.dies - unplaced} of {result.dies} dies. Check it against their names."
        )
    for name in dict.fromkeys(limit.name for spec in specs for limit in spec.limits):
        if name not in population.names and result.outcomes["undetermined"] > len(result.errors):
            result.warnings.append(
                f"No die's fit gives {name}. It needs a model that has it, or --area and --material."
            )
    spread = table_text(COLUMNS, (found.to_dict() for found in population.distributions))
    write_outputs(folder, store, {SUMMARY: sheet.text(), POPULATION: spread, PAGE: page.html(result)}, guard or Guard())
    return result
