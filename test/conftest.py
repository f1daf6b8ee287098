import sys
from pathlib import Path

import pytest

# Humble's pytest 6 has no `pythonpath` setting.
sys.path.insert(0, str(Path(__file__).parent))
pytest.register_assert_rewrite("support")
