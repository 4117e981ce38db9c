"""The account of a roll as JSON: what ``railspec roll --json`` prints."""

from typing import Any

from railspec.formats.encode import encode
from railspec.formats.plan_file import plan_to_json
from railspec.formats.quantities import spell_time
from railspec.formats.verdict_file import verdict_to_json
from railspec.planning.rolling import Rolled
from railspec.planning.verdict import Verdict


def rolled_to_json(rolled: Rolled) -> dict[str, Any]:
    """The document, ready for `json.dumps`. Breaches are spelt like a verdict's violations."""
    problem, zone = rolled.problem, rolled.problem.timezone
    return {
        "elapsed": encode(rolled.elapsed, zone),
        "period": encode(problem.period, zone),
        "done": plan_to_json(rolled.done, problem),
        "agreed": {
            "changes": rolled.agreed_changes,
            "bookings": [encode(booking, zone) for booking in rolled.agreed_bookings],
        },
        "reopened": plan_to_json(rolled.reopened, problem),
        "breaches": verdict_to_json(Verdict(True, violations=rolled.breaches), problem)["violations"],
        "notices": [
            {
                "topic": notice.topic.value,
                "message": notice.message,
                "assemblies": list(notice.assemblies),
                "at": spell_time(notice.at, zone),
            }
            for notice in rolled.notices
        ],
    }
