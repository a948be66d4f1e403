import os
from pathlib import Path

import pytest

from looplayout.cli.main import main


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which other people own and the repository does not hold."""
    folder = Path(os.environ.get("LOOPLAYOUT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public instances are absent; set LOOPLAYOUT_DATA")
    return folder


@pytest.fixture
def printed(capsys):
    """Run a command that must end with this status, and give what it printed: results, or else the error."""

    def command(line, status=0):
        with pytest.raises(SystemExit) as end:
            main(line.split())
        out, err = capsys.readouterr()
        assert end.value.code == status, err
        return err if status == 2 else out

    return command


@pytest.fixture(autouse=True)
def wide_screen(monkeypatch):
    """Tables are folded to COLUMNS, which the shell that runs the tests may have set."""
    monkeypatch.delenv("COLUMNS", raising=False)
