from pathlib import Path

import pytest

from support import SHEETS


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PELURE_ACCEPT", raising=False)
    Path("sheets.toml").write_text(SHEETS)
