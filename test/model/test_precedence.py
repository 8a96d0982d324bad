from support.stocked_yards import block, order

from crane_twin.model.precedence import stack_turns

SITE = block(handovers=(45,))


def test_slots_coordinates_and_handover_places_have_turns_and_gates_do_not():
    pairs = [
        ("1", "x=10 y=0 t2"),
        ("x=33 y=1", "33; 1"),
        ("Table 45", "Table 45"),
        ("West", "West"),
    ]
    turns = [
        stack_turns(SITE, [order(SITE, 1, "East", drop), order(SITE, 2, pick, "East")])
        for drop, pick in pairs
    ]
    assert turns == [{("2", "pick"): ("1", "drop")}] * 3 + [{}]


def test_after_prevails_over_list_order_at_coordinates():
    tasks = [order(SITE, 1, "x=33 y=1", "East", after=("2",)), order(SITE, 2, "West", "x=33 y=1")]
    assert stack_turns(SITE, tasks) == {("1", "pick"): ("2", "drop")}
