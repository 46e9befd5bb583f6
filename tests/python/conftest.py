"""Each test of the Python package runs in an empty directory. scripts/test-python runs them."""

import pytest


@pytest.fixture(autouse=True)
def empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::ecprove.ProverWarning")
