import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Compile once, before the workers start, so that no test meets the notice on standard error."""
    if not hasattr(session.config, "workerinput"):
        import bayesdiode as bd
        from bayesdiode.circuit.cards import catalogue

        for name in catalogue():
            bd.model(name, lit=True).eval(x=[0.1])
        bd.fit(bd.simulate("single", {"Is": 1e-9, "n": 1.2, "Rs": 10}), "single")


@pytest.fixture(scope="session")
def measured():
    """Other people's measurements, which can't be shipped with the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data" / "measured"
    folder = Path(os.environ.get("BAYESDIODE_MEASURED", default))
    if not folder.is_dir():
        pytest.skip("no measured files: set BAYESDIODE_MEASURED to their folder")
    return folder
