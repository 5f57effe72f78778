"""A batch from start to end."""

from collections.abc import Iterable
from contextlib import closing
from numbers import Integral, Real
from typing import Unpack

from bayesdiode.batch.cluster import ClusterPool
from bayesdiode.batch.dispatch import Dispatch, Progress
from bayesdiode.batch.inputs import STORE, PathGiven, find_files
from bayesdiode.batch.local import LocalPool, cores
from bayesdiode.batch.names import parameter_names, possible_cards
from bayesdiode.batch.outputs import check_outputs, named_measurements
from bayesdiode.batch.places import Places
from bayesdiode.batch.pool import Pool
from bayesdiode.batch.result import BatchResult
from bayesdiode.batch.settings import EARLIER, BatchOptions, Settings
from bayesdiode.batch.specs import parse_specs
from bayesdiode.batch.store import open_store
from bayesdiode.batch.summary import write_summary
from bayesdiode.data.errors import InputError
from bayesdiode.infer.request import ModelGiven, card_paths, listed
from bayesdiode.report.store.files import check_writable
from bayesdiode.report.store.guard import Guard


def fit_batch(
    paths: PathGiven | Iterable[PathGiven],
    folder: PathGiven,
    models: ModelGiven | Iterable[ModelGiven] | None = None,
    *,
    specs: str | Iterable[str] | None = None,
    confidence: float = 0.95,
    wafer_map: PathGiven | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    force: bool = False,
    **options: Unpack[BatchOptions],
) -> BatchResult:
    """Fit each curve of files, folders or patterns alone, and write summary.csv and summary.html to ``folder``.

    What the folder already holds of the same files and options isn't fitted again.

    Parameters
    ----------
    specs
        Limits, such as ``["n<1.2", "Rs<20"]``.
    confidence
        The probability with which a die must meet the limits to pass, or miss them to fail.
    wafer_map
        A table with the columns file, x and y, or a pattern in the names such as ``"c{x}_r{y}"``.
    jobs, scheduler
        The number of local workers, by default one a core; or the address of a Dask scheduler.
    progress
        Called with the number of curves that are done, and their total so far.
    force
        Replace tables or a page that the user wrote or changed. An input is never replaced.
    options
        Those of `read` and `fit`, such as ``temperature``, ``fix`` and ``seed``.
    """
    if not (isinstance(confidence, Real) and 0.5 <= confidence <= 0.999):
        raise InputError(f"The confidence is {confidence!r}. Give a probability from 0.5 to 0.999.")
    paths, models = listed(paths), listed(models)
    output, settings, places = check_writable(folder), Settings.checked(models, options), Places(wafer_map)
    cards = possible_cards(settings.cards)
    limits = parse_specs(listed(specs), cards)
    check_outputs(output, None, Guard(tuple(named_measurements(paths)), force=True))
    files = find_files(paths, output, listed(places.table))
    guard = Guard((*files, *listed(places.table), *card_paths(models)), force)
    if guard.is_input(output / STORE):
        raise InputError(f"The results would overwrite the input {output / STORE}. Choose another folder with -o.")
    if not (output / STORE).exists():
        check_outputs(output, None, guard)
    with closing(_pool(jobs, scheduler)) as pool, open_store(output) as store:
        check_outputs(output, store, guard)
        dispatch = Dispatch(files, settings, store, progress)
        dispatch.run(pool)
        pool.close()
        result = write_summary(output, store, dispatch.keys, parameter_names(cards), limits, confidence, places, guard)
    for release in sorted(dispatch.releases & set(EARLIER)):
        result.warnings.append(
            f"Fits that release {release} left in {output} were reused. To fit afresh, choose another folder with -o."
        )
    result.fitted, result.reused = dispatch.fitted, dispatch.reused
    return result


def _pool(jobs: int | None, scheduler: str | None) -> Pool:
    if scheduler is not None:
        if jobs is not None:
            raise InputError("--jobs counts local workers, and --scheduler uses a cluster's. Give one of them.")
        return ClusterPool(scheduler)
    if jobs is not None and not (isinstance(jobs, Integral) and jobs > 0):
        raise InputError(f"The number of jobs is {jobs!r}. Give a whole number, 1 or more.")
    return LocalPool(jobs or cores())
