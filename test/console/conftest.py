import pytest
from support.console import bench_console

pytest.importorskip("fastapi")


@pytest.fixture
def client(tmp_path):
    with bench_console(tmp_path) as client:
        yield client


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """One console for the tests that leave nothing behind."""
    with bench_console(tmp_path_factory.mktemp("idle")) as client:
        yield client
