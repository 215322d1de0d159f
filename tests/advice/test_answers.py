import threading

import pytest

from floorwright.advice.service import AdviceService
from floorwright.runtime.solving.call import Call, Cancelled
from floorwright.v1 import advice_pb2 as pb
from tests.advice.shops import (
    enumerated_front,
    front_of,
    precast_with_one_mould,
    shop_with_useless_offers,
    small_question,
)

QUICK = {"max_evaluations": 1500, "workers": 1}


def one_bed(orders=2, due_h=10, **station):
    """Each order takes eight hours on the bed, and holds the mould for as long."""
    problem = pb.AdviceProblem(runs=0)
    plant = problem.plant
    plant.stations.add(id="bed", capabilities=["cast"], **station)
    plant.tools.add(id="mould")
    plant.products.add(id="slab", tools=[{"tool": "mould"}]).route.add(id="cast", duration_h=8)
    for number in range(orders):
        plant.orders.add(id=f"O{number}", product="slab", due_h=due_h)
    return problem


def bought(option):
    return {purchase.id: purchase.count for purchase in option.purchases}


def priced(problem, **prices):
    problem.offers.extend(pb.Offer(id=name, price=price) for name, price in prices.items())
    return problem


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.system) for seed in (2, 4, 10, 11, 15))])
def test_the_front_of_a_small_plant_equals_enumeration(client, seed):
    problem = small_question(seed)
    advice = client.advise(problem, **QUICK)
    assert advice.complete
    assert front_of(advice) == enumerated_front(client, problem)
    assert len(advice.front) > 1
    assert (advice.recommended, advice.recommended.evidence) == (advice.front[-1], pb.EVIDENCE_PROVED)


def test_things_that_help_only_together_are_found_with_prices_and_without(client):
    advice = client.advise(priced(one_bed(), bed=500, mould=70), **QUICK)
    assert [(option.cost, option.late_h) for option in advice.front] == [(0, 6), (570, 0)]
    assert (advice.recommended.evidence, advice.recommended.gain) == (pb.EVIDENCE_PROVED, 6)
    ranking = client.advise(one_bed(), **QUICK).ranking
    assert [(bought(option), option.gain) for option in ranking[:1]] == [({"bed": 1, "mould": 1}, 6)]
    assert [option.evidence for option in ranking[1:]] == [pb.EVIDENCE_NO_GAIN] * 2


def test_the_recommended_schedule_passes_the_checker_on_the_recommended_plant(client):
    advice = client.advise(priced(one_bed(3), bed=500, mould=70), **QUICK)
    checked = client.scheduling.evaluate(advice.plant, advice.schedule)
    assert (bought(advice.recommended), list(checked.summary.violations)) == ({"bed": 2, "mould": 2}, [])
    assert not checked.late_orders


@pytest.mark.system
def test_an_offer_with_no_limit_is_bought_as_often_as_it_helps(client):
    problem = priced(one_bed(6, count=6), mould=70)
    assert bought(client.advise(problem, **QUICK).recommended) == {"mould": 5}
    problem.offers[0].most = 2
    assert bought(client.advise(problem, **QUICK).recommended) == {"mould": 2}


def test_a_budget_gives_the_nearest_that_it_pays_for(client):
    problem = priced(one_bed(3), bed=500, mould=70)
    problem.budget = 1000
    best = client.advise(problem, **QUICK).recommended
    assert (best.cost, best.late_h, best.meets_goal) == (570, 6, False)


def test_a_throughput_is_reached_as_cheaply_as_can_be(client):
    problem = priced(one_bed(4), bed=500, mould=70)
    problem.throughput_per_day = 6
    advice = client.advise(problem, **QUICK)
    assert (advice.today.throughput_per_day, advice.recommended.throughput_per_day) == (3, 6)
    assert advice.recommended.cost == 570


def test_a_plant_that_is_on_time_is_told_to_buy_nothing(client):
    advice = client.advise(priced(one_bed(due_h=16), bed=500, mould=70), **QUICK)
    assert (advice.goal, bought(advice.recommended)) == (pb.ADVICE_GOAL_SOONER, {})
    assert front_of(advice) == [(0, 16), (570, 8)]


def test_an_order_whose_lateness_costs_nothing_is_still_put_on_time(client):
    problem = priced(one_bed(), bed=500, mould=70)
    problem.plant.orders[1].tardiness_per_h = 0
    assert client.advise(problem, **QUICK).recommended.cost == 570


def test_a_plant_with_no_schedule_is_told_what_gives_it_one(client):
    problem = priced(one_bed(1), team=40)
    problem.plant.crews.add(id="team")
    step = problem.plant.products[0].route[0]
    step.crew, step.crew_size = "team", 3
    advice = client.advise(problem, **QUICK)
    assert "team" in advice.today.reason
    assert (bought(advice.recommended), advice.recommended.meets_goal) == ({"team": 2}, True)


def test_a_running_step_stays_on_the_old_station(client):
    problem = priced(one_bed(), bed=500, mould=70)
    problem.plant.orders[0].progress.add(step="cast", state="PROGRESS_STATE_RUNNING", remaining_h=7)
    advice = client.advise(problem, **QUICK)
    assert {step.order: step.station for step in advice.schedule.steps} == {"O0": "bed", "O1": "bed-new-1"}


def test_vehicles_count_even_if_the_plant_does_not_schedule_its_trips(client):
    problem = pb.AdviceProblem(runs=0)
    plant = problem.plant
    plant.stations.add(id="saw", capabilities=["saw"], x_m=0, y_m=0)
    plant.stations.add(id="mill", capabilities=["mill"], x_m=3600, y_m=0)
    plant.vehicles.add(id="agv", count=1)
    plant.products.add(id="P", route=[{"id": "saw", "duration_h": 0.1}, {"id": "mill", "duration_h": 0.1}])
    plant.orders.add(id="O", product="P", quantity=2, due_h=2)
    advice = client.advise(problem, **QUICK)
    assert bought(advice.recommended) == {"agv": 1}
    assert "Trips are scheduled too" in advice.notes[0]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.system) for seed in (1, 2))])
@pytest.mark.parametrize("price", [None, pytest.param(10, marks=pytest.mark.system)])
def test_luck_in_the_search_is_never_sold_as_a_gain(client, seed, price):
    problem = shop_with_useless_offers(seed)
    for offer in problem.offers if price else ():
        offer.price, offer.most = price, 1
    advice = client.advise(problem, max_evaluations=300, workers=1, seed=seed)
    assert advice.today.noise > 0
    assert not advice.recommended.purchases
    assert [option.gain for option in (*advice.front, *advice.ranking) if option.gain] == []


def test_simulation_shows_that_a_plan_with_no_slack_is_a_gamble(client):
    def confirmed(due_h):
        problem = priced(one_bed(due_h=due_h), bed=500, mould=70)
        problem.runs = 40
        return client.advise(problem, **QUICK).recommended.confirmation

    tight, easy = confirmed(8), confirmed(12)
    assert (tight.runs, easy.goal_chance) == (40, 1)
    assert 0.1 < tight.goal_chance < 0.5  # each of two steps is short about half of the time
    assert 3 < easy.gain_low_h < easy.gain_h < easy.gain_high_h < 5


def test_a_cancelled_call_stops(client):
    call = Call(cancelled=threading.Event())
    call.cancelled.set()
    with pytest.raises(Cancelled):
        AdviceService(client._local("scheduling")).advise(pb.AdviseRequest(problem=one_bed()), call)


@pytest.mark.system
def test_moulds_are_not_what_holds_the_precast_line_back(client):
    advice = client.advise(precast_with_one_mould(), max_evaluations=20_000)
    gains = {option.purchases[0].description: round(option.gain, 1) for option in advice.ranking if option.gain}
    assert advice.today.makespan_h == pytest.approx(121.6)
    assert gains == {"1 more shift a day": 0.8, "1 more casting station": 0.8}
    assert advice.recommended.confirmation.runs == 30
