import os
import sys
from pathlib import Path

import pytest

# The suite runs in several processes at once, and its matrices are small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public benchmark data, which is not part of the project."""
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the public benchmark data in ../shared/data")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def main_module_is_restored():
    """AppTest leaves the dashboard as `__main__`, which every spawned process would then run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main
