import pytest

from crane_twin.planning.kernel import forms


@pytest.fixture
def machine_code():
    """The compiled form, which every planner then uses."""
    return forms.load(wait=True)


@pytest.fixture
def plain_only(monkeypatch):
    """Call this to make every planner run plain, whatever has been loaded."""

    def switch():
        monkeypatch.setattr(forms, "quickest", lambda: forms.PLAIN)

    return switch
