import pytest


@pytest.fixture(autouse=True)
def quickly(no_children):
    """Every test here plans and replays on the real engine, in this process."""
