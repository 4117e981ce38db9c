"""What the page says is due, is to be done, is worn and is full, read without a browser."""

import re
from datetime import UTC, datetime

import pytest

from railspec.domain import Interval, instant
from railspec.planning import Plan
from railspec.planning.most_urgent import needs_of
from railspec.planning.reasons import reasons_for
from railspec.report.page import render_page
from railspec.report.reasons import reason_lines
from tests import tiny as t
from tests.report.depots import two_depots
from tests.report.reading import Page, words
from tests.tiny import CHECK, PLAN, SWAP, booking, plan, swap, tiny

LATE = booking(minutes=230)
"""It is under way when the period ends."""


def page_of(problem, plan, **options):
    return Page(render_page(problem, plan, **options))


def wear_of(name, problem, plan, *headings):
    (row,) = (row for row in page_of(problem, plan).table("wear") if row["Assembly"] == name)
    return [row.get(heading, "") for heading in headings]


@pytest.fixture(scope="module")
def depots():
    return page_of(*two_depots())


def test_the_verdict_comes_before_the_notes_which_do_not_repeat_the_reasons():
    page = page_of(tiny(), PLAN, notes=[*reason_lines(tiny(), reasons_for(tiny(), PLAN)), "Mind the gap."])
    order = [element.get("id") for element in page.root.iter() if element.get("id")]
    assert order.index("verdict") < order.index("notes") < order.index("needs") < order.index("chart")
    assert page.text("notes") == "Mind the gap."


def test_a_change_has_its_trains_and_its_reason(depots):
    first = depots.table("work")[0]
    assert (first["Who"], first["Where"]) == ("unit-001 ⇄ unit-002", "Köln, Hbf")
    assert first["Details"][:3] == [
        "unit-001 arrives with train IC 1001 at 11:00, and takes over train IC 2002 of diagram D2 "
        "to Northam at 15:00.",
        "unit-002 arrives with train IC 1002 at 11:00, and takes over train IC 2001 of diagram D1 "
        "to Seacombe at 15:00.",
        "unit-001 takes diagram D2, and unit-002 takes diagram D1.",
    ]
    assert first["Details"][3].startswith("Without it, unit-001 passes its exam limit")


def test_a_train_that_is_handed_on_is_not_said_to_be_run():
    first, second, _ = page_of(tiny(t.spare), plan(swap("xs", 30), swap("xy", 40), CHECK)).column(
        "work", "Details"
    )
    assert first[1] == "s takes over train x60 to End at 07:00."
    first, second, _ = page_of(tiny(t.spare), plan(swap("ys", 30), swap("xs", 40), CHECK)).column(
        "work", "Details"
    )
    assert first[1] == "s takes over train y60 to Works at 07:00, and hands that on in change 2."
    assert second[0].endswith("takes over train y60 to Works at 07:00.")


def test_no_table_has_the_id_of_a_named_station_or_train(depots):
    text = words(depots.root.find(".//main"))
    assert "Northam shed" in text
    assert re.findall(r"800\d|trip\d+|elapsed minutes", text) == []


def test_the_list_and_the_chart_have_the_one_order_of_urgency():
    problem = tiny(t.spare, t.worn("y", 85), orders=(t.order("s", 200),))
    page, urgent = page_of(problem, None), [need.assemblies[0] for need in needs_of(problem)]
    assert page.column("needs", "Assembly") == [row["name"] for row in page.data["assemblies"]] == urgent
    assert urgent == ["y", "x", "s"]


@pytest.mark.parametrize(
    ("steps", "tone"),
    [
        ((SWAP, CHECK), "settled"),
        ((SWAP, swap("xs", 40), swap("xs", 50), CHECK), "settled"),
        ((SWAP,), "faulty"),
        ((CHECK,), ""),
        (None, ""),
    ],
    ids=["valid", "not necessary", "not sufficient", "not possible", "no plan"],
)
def test_only_the_checker_ticks_off_what_is_due(steps, tone):
    assert page_of(tiny(t.spare), steps and plan(*steps)).column("needs", "Tone") == [tone]


@pytest.mark.parametrize(
    ("problem", "plan", "expected"),
    [
        (tiny(), Plan(), ["140 km", "40 km over", "overdue"]),
        # The two run 120 km in 4 h, so the 90 km that x has left last 6 h from 10:00.
        (tiny(), PLAN, ["10 km", "90 km left", "about Mon 2 Mar"]),
        (tiny(t.limits(metres=1_050_000)), Plan(), ["140 km", "910 km left", "about Wed 4 Mar"]),
        (tiny(t.limits(metres=10**9)), Plan(), ["140 km", "999,860 km left", "about Sat 8 Oct 2033"]),
        (tiny(t.limits(running_minutes=10**9)), Plan(), ["1 h 30 min", "16,666,665 h 10 min left", ""]),
        (tiny(t.limits(metres=139_600)), Plan(), ["140 km", "0.4 km over", "overdue"]),
        (tiny(t.limits(elapsed_minutes=240)), Plan(), ["4 h", "0 min left", "Mon 2 Mar 10:00"]),
        (tiny(t.limits(elapsed_minutes=3000)), PLAN, ["1 h 40 min", "2 days 20 min left", "Wed 4 Mar 10:20"]),
        (tiny(period=t.span(0, 50)), Plan(), ["80 km", "20 km left", "Mon 2 Mar 07:00"]),
        (
            tiny(t.limits(elapsed_minutes=3000), t.shop(station="Hub"), bookings=(LATE,)),
            Plan(),
            ["", "", "Wed 4 Mar 12:50"],
        ),
    ],
    ids=[
        "over",
        "estimate",
        "days",
        "years",
        "never",
        "just over",
        "exact",
        "reset",
        "known ride",
        "in hand",
    ],
)
def test_wear_has_its_last_reading_its_margin_and_its_next_date(problem, plan, expected):
    assert wear_of("x", problem, plan, "End reading", "Margin", "Next due") == expected


def test_the_next_date_follows_a_change_of_the_clock_after_the_period():
    problem = tiny(t.limits(elapsed_minutes=30 * 1440), timezone="Europe/Amsterdam")
    page = page_of(problem, Plan())
    assert (
        page.column("wear", "Next due")[0] == page.lane("x", "after")["gauges"][0]["due"] == "Wed 1 Apr 08:00"
    )


def test_the_gauge_that_falls_due_first_is_listed_and_other_work_beside_it():
    check = t.Requirement(metres=10**6, elapsed_minutes=600)
    problem = tiny(t.unit(requires={"check": check, "clean": t.Requirement(elapsed_minutes=3000)}))
    assert wear_of("x", problem, Plan(), "Gauge", "Next due", "Also due") == [
        "check, elapsed time",
        "Mon 2 Mar 16:00",
        "clean Wed 4 Mar 08:00",
    ]


def test_a_fleet_that_does_not_run_has_no_estimate():
    problem = tiny(period=t.span(230, 240))
    assert wear_of("x", problem, Plan(), "Margin", "Next due") == ["50 km left", ""]


def test_a_workshop_that_is_mostly_empty_shows_the_nights_on_which_it_is_full(depots):
    north = depots.table("load")[0]
    assert [north[key] for key in ("Workshop", "Tracks", "Most at once", "Booked")] == [
        "Northam shed",
        "2",
        "2",
        "36 h",
    ]
    assert (
        north["Full"] == "18 h: Mon 2 Mar 22:00 to 04:00; Tue 3 Mar 22:00 to 04:00; Wed 4 Mar 22:00 to 04:00"
    )
    strip = depots.root.find(".//*[@id='load']//*[@class='over-time']")
    assert words(strip) == "Mon 2 Tue 3 Wed 4 Thu 5"
    assert strip.find("i").get("style") == "left:22.92%;width:6.25%;height:100.00%"


@pytest.mark.parametrize(
    ("shop", "full", "tone"),
    [
        ({}, "never", ""),
        ({"tracks": 2}, "40 min: Mon 2 Mar 07:40 to 08:20", ""),
        ({"tracks": 1}, "1 h 20 min: Mon 2 Mar 07:20 to 08:40", "faulty"),
        ({"shifts": (t.shift(60, 300, 2),)}, "3 h: Mon 2 Mar 07:00 to 10:00", ""),
        ({"shifts": (t.shift(60, 300, 3),)}, "never", ""),
    ],
)
def test_a_workshop_is_full_by_its_tracks_or_its_shift(shop, full, tone):
    (row,) = page_of(tiny(t.spare_at_works, t.shop(**shop)), plan(SWAP, CHECK, booking("w", 100))).table(
        "load"
    )
    assert (row["Full"], row["Tone"]) == (full, tone)


def test_a_period_over_new_year_names_the_later_year():
    eve = instant(datetime(2026, 12, 31, 12, tzinfo=UTC))
    problem = tiny(t.limits(elapsed_minutes=1440), period=Interval(eve, eve + 60))
    assert wear_of("x", problem, None, "Next due") == ["Fri 1 Jan 2027 12:00"]
