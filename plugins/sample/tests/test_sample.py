from floorwright_sample import RANDOM_ORDER

from floorwright.sdk.testing import check_algorithm


def test_random_order_keeps_the_rules_on_every_problem_that_it_supports():
    assert check_algorithm(RANDOM_ORDER) >= 4
