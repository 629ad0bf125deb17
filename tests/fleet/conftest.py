import pytest

from restoration._progress import silent
from restoration._solver.fleet.warm import load_kernels


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """Compile first, as `solve` does, so that no time limit is spent on it."""
    load_kernels(silent)
