import pytest

from crane_twin import InputError
from crane_twin.model.options import parse_numbers

RANGES = {"slow": (0.0, 0.95), "seed": (0, 1000)}


def test_numbers_take_the_type_of_their_range():
    values = parse_numbers("slow=0, seed=1e2", RANGES, "setting")
    assert repr(values) == "{'slow': 0.0, 'seed': 100}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("fast=1", "setting 'fast' is unknown; choose from slow, seed"),
        ("slow", "setting 'slow': needs a number from 0 to 0.95"),
        ("slow=nan", "needs a number"),
        ("slow=1", "needs a number"),
        ("seed=1.5", "needs a whole number from 0 to 1,000"),
    ],
)
def test_refusal_names_the_item(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_numbers(text, RANGES, "setting")
