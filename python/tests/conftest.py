"""The tests need the package to be installed, with its command on PATH."""

import tempfile

import pytest


@pytest.fixture(autouse=True)
def leaves_no_file(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    yield
    assert list(folder.glob("ineireg-*")) == []
