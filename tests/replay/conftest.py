import pytest

from tests.feeder.small import on_engine


@pytest.fixture
def in_process(monkeypatch):
    """Run the replay's jobs on this process's engine, which saves a second for each replay."""
    monkeypatch.setattr(
        "restoration._replay.model.run_in_children",
        lambda jobs, *_: [on_engine(job.function, *job.arguments) for job in jobs],
    )
