import pytest


def pytest_addoption(parser):
    parser.addoption("--rewrite", action="store_true", help="write the real output into the snapshots and the manual")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Scripts write files, and a plot without a name would open a window."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ZHDSL_HISTORY", str(tmp_path / "history"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def matches_file(request):
    def check(path, text):
        if request.config.getoption("--rewrite"):
            path.write_text(text, encoding="utf-8")
        assert text == path.read_text(encoding="utf-8"), "if the change is meant, run pytest with --rewrite"

    return check


@pytest.fixture
def short_reach(monkeypatch):
    """A range of eps is carried on for a few pieces only, which takes a second and not half a minute."""
    monkeypatch.setattr("zhdsl.proofs.further.MOST_STEPS", 600)
