import shutil

import pytest
from running import MODELS

import topevent as te


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder, but for the bundled models."""
    shutil.copytree(MODELS, tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def tank():
    return te.load(MODELS / "pressure_tank.yaml")
