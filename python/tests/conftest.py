import pytest

pytest.register_assert_rewrite("support")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def airlift(tmp_path_factory):
    """A model file that takes many sweeps."""
    from support import command

    path = tmp_path_factory.mktemp("models") / "airlift.mps"
    assert command("generate", "airlift", "--days", 6, "-o", path).returncode == 0
    return path
