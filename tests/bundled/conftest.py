from tests.roads.conftest import cache  # noqa: F401
