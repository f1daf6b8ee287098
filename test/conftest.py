import gc
import sys
from pathlib import Path

import pytest

# Humble's pytest 6 has no `pythonpath` setting.
sys.path.insert(0, str(Path(__file__).parent))
pytest.register_assert_rewrite("support")


def pytest_collection_modifyitems(items):
    """Tests that wait for other processes take longest, so they start first, and no worker is left alone with one."""
    waiting = ("test/system/", "test/released/", "test/plugins/", "test/view/test_live.py")
    items.sort(key=lambda item: not item.nodeid.startswith(waiting))


@pytest.hookimpl(hookwrapper=True)
def pytest_collection():
    """Collecting imports every library. The garbage collector would walk through all of that again and again."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()
