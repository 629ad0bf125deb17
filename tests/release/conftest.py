import json

import pytest

from tests.release.cases import STORED


@pytest.fixture(scope="session")
def recorded():
    """What the release answered."""
    return json.loads((STORED / "recorded.json").read_text(encoding="utf-8"))
