from pathlib import Path

from threadpoolctl import threadpool_limits

import bayesdiode as bd
from bayesdiode.data.choose import select
from bayesdiode.data.conditions import conditions_of
from bayesdiode.extract.methods import run_methods


def test_no_digit_depends_on_the_number_of_threads():
    curve, found = bd.read(Path(__file__).parents[2] / "examples" / "schottky.csv")[0], []
    for threads in (1, 2):
        with threadpool_limits(threads, "blas"):
            found.append(run_methods(select(curve), conditions_of(curve, temperature="300+-1")).to_dict())
    assert found[0] == found[1]


def test_the_library_gives_the_digits_of_the_command():
    curve = bd.read(Path(__file__).parents[2] / "examples" / "schottky.csv")[0]
    with threadpool_limits(2, "blas"):
        assert bd.extract_all(curve).to_dict() == run_methods(select(curve), conditions_of(curve)).to_dict()
