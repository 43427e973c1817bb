import pytest


@pytest.fixture
def sample(third_party):
    return lambda name: third_party(f"samples/{name}")
