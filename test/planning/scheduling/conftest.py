import pytest

from crane_twin.planning.scheduling.compiled import compile_now


@pytest.fixture(autouse=True, scope="session")
def _compiled():
    compile_now()
