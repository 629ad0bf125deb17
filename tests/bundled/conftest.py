from tests.travel.conftest import run_cache  # noqa: F401
