"""The rolling benchmark's replay and its two verdicts can fail."""

from copy import deepcopy

import pytest
from attrs import evolve

from benchmarks.rolling import Setting, history, judged, lost_trains

ROUGH = Setting(seed=1, days=2, time_limit=600, effort_limit=0.3, diagrams=3, late=0.2, missed=0.5, broken=1)
CARELESS = Setting(
    days=4, horizon=1, handover=0, time_limit=600, effort_limit=0.3, diagrams=3, late=0, missed=0, broken=0
)


@pytest.fixture(scope="module")
def steps():
    return list(history(ROUGH))


def test_the_replay_agrees_with_roll_through_delays_missed_exams_and_breakdowns(steps):
    replay, breaches = judged(steps)
    assert all(any(getattr(s.events, key) for s in steps) for key in ("delays", "missed_bookings", "defects"))
    assert not any("report" in name or "not forced" in name for name in breaches)
    assert (lost_trains(ROUGH, steps, replay), lost_trains(evolve(ROUGH, days=3), steps, replay) > 0) == (
        0,
        True,
    )


@pytest.mark.parametrize(("key", "words"), [("km", "has run"), ("elapsed_minutes", "min ago")])
def test_the_replay_catches_a_wrong_gauge(steps, key, words):
    documents = deepcopy(steps[1].documents)
    documents[0]["assemblies"][0]["since"]["A exam"][key] += 1
    with pytest.raises(AssertionError, match=words):
        judged([steps[0], evolve(steps[1], documents=documents)])


def test_a_day_by_day_plan_with_no_handover_is_blamed_and_its_breaches_are_not_forced():
    careless = list(history(CARELESS))
    assert "the plan before" in [step.blame for step in careless]
    assert judged(careless)[1].keys() == {"limit-exceeded, not forced"}
    for step in careless:
        step.documents[3]["breaches"].clear()
    assert judged(careless)[1]["not reported"] > 0
