import pytest

from restoration._progress import silent
from restoration._solver.fleet import warm_up


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """Compile first, as `solve` does, so that no time limit is spent on it."""
    warm_up(silent)
