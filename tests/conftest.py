import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which other people own and the repository does not hold."""
    folder = Path(os.environ.get("LOOPLAYOUT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public instances are absent; set LOOPLAYOUT_DATA")
    return folder
