"""The chart as a reader meets it, in headless Chromium."""

from datetime import UTC, datetime

import pytest
from attrs import evolve

from railspec.domain import Assembly, Ban, Interval, Schedule, Shift, instant
from railspec.planning import Answer, Plan, Status, apply_changes
from tests import tiny as t
from tests.advice.depots import TRIP_PLAN, long_stand, with_diagrams
from tests.report.reading import MARKUP, named_with
from tests.tiny import CHECK, PLAN, SWAP, booking, plan, swap, tiny

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect

BEFORE, AFTER, WEAR = 13, 32, 54
"""Heights in a first row that shows both lanes."""
DIAGRAM = 12
"""What each lane gains in a problem with diagrams."""


def point(page, minute, y, pane="#assemblies", minutes=240):
    """Where a minute is on screen while the whole period is in view."""
    page.eval_on_selector("#plot", "plot => plot.scrollIntoView({block: 'nearest'})")
    page.evaluate("new Promise(requestAnimationFrame)")  # scrolling hides the details
    left, top, width = page.eval_on_selector(
        f"{pane} svg svg",
        "plot => { const box = plot.parentNode.getBoundingClientRect();"
        "return [box.x + plot.x.baseVal.value, box.y, plot.width.baseVal.value] }",
    )
    return left + width * (minute + minutes / 80) / (minutes * 41 / 40), top + y


def details(page, *place):
    page.mouse.move(*point(page, *place))
    return page.locator("#tip:visible p").all_text_contents()


def names(page):
    return page.locator("#assemblies .name")


def hours(page):
    return page.locator("#axis .soft")


def test_pointing_gives_details(show):
    page = show(tiny(t.one_track), PLAN)
    assert details(page, 70, AFTER) == [
        "Train y60",
        "Hub → Works, 10 km",
        "Mon 2 Mar 07:00 to 07:20 (20 min)",
        "Run by x",
        "Taken over from the duty of y",
    ]
    assert details(page, 75, BEFORE)[-1] == "x arrives over a limit."
    assert details(page, 90, BEFORE)[1].startswith("x is 10 km over its check limit")
    assert details(page, 30, AFTER) == [
        "Day change 1: x ⇄ y",
        "Hub",
        "Mon 2 Mar 06:30 to 06:40 (10 min)",
        "Without it, x passes its check limit at 2026-03-02 07:30.",
        "Cost 40",
    ]
    assert details(page, 100, AFTER)[:2] == ["Booking: check of x", "shop at Works"]
    assert details(page, 170, AFTER)[0] == "x stands at Works"
    assert details(page, 170, 25, "#workshops")[-1] == "Open; 0 booked, 1 track"


@pytest.mark.parametrize(
    ("gauge", "limit", "readings"),
    [
        ("metres", 100_000, ["140 km, 40 km over", "0 km, 100 km left", "10 km, 90 km left"]),
        ("running_minutes", 60, ["1 h 30 min, 30 min over", "0 min, 1 h left", "20 min, 40 min left"]),
        (
            "elapsed_minutes",
            120,
            ["2 h 50 min, 50 min over", "30 min, 1 h 30 min left", "1 h 30 min, 30 min left"],
        ),
    ],
)
def test_the_curves_read_as_the_gauges_do(show, gauge, limit, readings):
    page = show(tiny(t.limits(**{gauge: limit})), PLAN)
    found = [*details(page, 170, WEAR)[2:4], details(page, 230, WEAR)[3]]
    assert [line.partition(": ")[2] for line in found] == readings


def test_bans_shifts_fixed_rides_and_breakdowns_are_drawn(show):
    first = t.X_RIDES[0]
    fixed = evolve(first, rides=(evolve(first.rides[0], fixed=True),))
    problem = tiny(
        t.shop(shifts=(Shift(t.at(70), t.at(190), 1),)),
        t.assembly("x", needs_repair="clean"),
        schedule=Schedule((fixed, *t.X_RIDES[1:], *t.Y_RIDES)),
        bans=(Ban(t.at(150), t.at(200), "Hub", ("y",)),),
    )
    page = show(problem, PLAN)
    assert details(page, 15, AFTER)[-2:] == [
        "Fixed: x must keep its place in it.",
        "x has broken down and still needs clean.",
    ]
    assert "broken" not in details(page, 210, AFTER)[-1]
    assert details(page, 170, 14, "#workshops")[0] == "No change of the duty of y at Hub"
    assert details(page, 170, 50, "#workshops")[-1] == "Shift: Mon 2 Mar 07:10 to 09:10 (2 h), for 1 assembly"
    assert [page.locator(f"#plot .{style}").count() for style in ("ban", "shift", "fixed")] == [1, 1, 2]


def test_standing_past_a_limit_is_not_drawn_as_a_breach(show):
    page = show(
        tiny(t.limits(elapsed_minutes=100), t.worn("x", elapsed_minutes=10)), plan(SWAP, booking(minutes=130))
    )
    assert details(page, 150, WEAR)[3].endswith("1 h over")
    assert page.locator("#assemblies .wear-over").count() == 1  # that of y, which rides past its limit


def test_a_change_links_its_two_rows_at_its_time(show):
    page = show(tiny(), PLAN)
    link = page.locator("#assemblies .link").bounding_box()
    x, y = point(page, 30, AFTER)
    assert link["x"] + link["width"] / 2 == pytest.approx(x, abs=1)
    second = page.locator("#assemblies .after .taken").last.bounding_box()
    assert link["y"] == pytest.approx(y, abs=5)
    assert second["y"] < link["y"] + link["height"] < second["y"] + second["height"]


def test_before_and_after_can_be_seen_alone(show):
    page = show(tiny(), PLAN)
    for view, counts in {"before": [1, 1, 0, 0], "after": [0, 0, 1, 2], "both": [1, 1, 1, 2]}.items():
        page.check(f"[value={view}]")
        assert [
            page.locator(f"#assemblies .{s}").count() for s in ("over", "need", "booking", "badge")
        ] == counts


def test_an_assembly_appears_only_in_the_schedules_that_have_it(show):
    page = show(tiny(t.spare, t.nothing_due), Plan(), before=tiny(t.island, t.nothing_due))
    for view, rows in {"before": "i x y", "after": "s x y", "both": "s i x y"}.items():
        page.check(f"[value={view}]")
        assert names(page).all_text_contents() == rows.split()


def test_violations_are_marked_where_they_happen_even_on_unknown_names(show):
    problem = tiny(t.one_track, t.spare_at_works)
    page = show(problem, plan(SWAP, CHECK, booking("w", 100), booking("ghost", -(10**6), "a", "b")))
    page.fill("[name=query]", "w")
    assert "ghost" not in names(page).all_text_contents()
    page.click("#clear")
    expect(names(page)).to_have_text(["ghost", "w", "x", "y"])
    full = page.locator("#assemblies .violation").nth(1).bounding_box()
    assert full["x"] + full["width"] / 2 == pytest.approx(point(page, 100, 0)[0], abs=1)
    assert details(page, -1.5, 31)[0] == "Violation: unknown-name"
    refused, kept = (page.locator(f"#workshops .{style}").bounding_box() for style in ("refused", "booking"))
    assert refused["y"] < page.locator("#workshops .limit").bounding_box()["y"] < kept["y"] + 2


def test_the_filter_finds_names_types_trains_and_stations(show):
    page = show(tiny(t.island, t.other_type, t.joined_by("Zoë", "End")), PLAN)
    found = {"x": "x y", "ZOE": "Zoë", "other": "o", "isle": "i", "y200": "x y", "i, o": "i o", "nowhere": ""}
    for query, rows in found.items():
        page.fill("[name=query]", query)
        assert names(page).all_text_contents() == rows.split(), query
    expect(page.locator("#nothing")).to_be_visible()


def test_zooming_and_moving(show):
    page = show(tiny(), PLAN)
    whole = hours(page).all_text_contents()
    page.click("#zoom-in")
    expect(hours(page).first).to_have_text("07:10")
    x, y = point(page, 50, AFTER)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 700, y)
    page.mouse.up()
    expect(hours(page).first).to_have_text("06:00")
    page.mouse.click(*point(page, 230, -47))  # the overview
    expect(hours(page).last).to_have_text("10:00")
    page.press("#assemblies", "0")
    expect(hours(page)).to_have_text(whole)
    page.mouse.dblclick(*point(page, 0, AFTER))
    expect(hours(page).last).to_have_text("07:50")


def test_a_name_opens_all_its_gauges(show):
    page = show(tiny(t.limits(metres=100_000, running_minutes=500)), PLAN)
    box = names(page).first.bounding_box()
    page.mouse.click(box["x"] + 2, box["y"] + 5)
    titles = ["check, km: peak 140.0% → 90.0%", "check, running time: peak 18.0% → 10.0%"]
    expect(page.locator("#assemblies .strong.halo")).to_have_text(titles)


def test_the_axis_follows_the_railways_clock_through_a_change(show):
    change = instant(datetime(2026, 3, 29, 1, tzinfo=UTC))
    page = show(tiny(timezone="Europe/Amsterdam", period=Interval(change - 60, change + 60)), None)
    labels = hours(page).all_text_contents()
    assert labels[labels.index("01:50") + 1] == "03:00"


def test_a_large_fleet_draws_only_the_rows_in_view_but_prints_them_all(show):
    problem = tiny(assemblies=(*tiny().assemblies, *(Assembly(f"s{n}", "unit", "Hub") for n in range(40))))
    page = show(problem, PLAN)
    expect(names(page)).to_have_text(["x", "y"])
    page.check("[value=all]")
    assert 10 < names(page).count() < 30
    page.eval_on_selector("#assemblies", "pane => { pane.scrollTop = pane.scrollHeight }")
    expect(names(page).last).to_have_text("s39")

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.locator("#paper .name:visible").count() == 42 + 1
    assert page.locator("#paper > svg").count() > 1
    assert page.eval_on_selector("#wear .scrolls", "box => box.scrollHeight <= box.clientHeight")
    expect(page.locator("#controls")).to_be_hidden()


def test_names_stay_text_in_the_chart_and_on_a_phone(show):
    page = show(*named_with(MARKUP), title=MARKUP, notes=[MARKUP])
    assert page.title() == MARKUP
    assert details(page, 120, AFTER)[0] == f"Booking: check{MARKUP} of x{MARKUP}"
    assert details(page, 15, AFTER)[0] == f"Train x0{MARKUP}"
    assert page.locator("img").count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator("#axis .tiny")).to_have_text("At end")
    page.click("#work button")
    expect(page.locator("#told h2")).to_contain_text(f"x{MARKUP} ⇄ y{MARKUP}")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(
    ("problem", "plan", "options", "drawn"),
    [
        (tiny(), None, {"answer": Answer(Status.UNKNOWN)}, "need"),
        (apply_changes(tiny(), PLAN), Plan(), {"before": tiny(t.island)}, "taken"),
        (tiny(t.unit(requires={}), workshops=()), Plan(), {}, "own"),
        (tiny(t.limits(metres=0), period=t.span(0, 1)), plan(swap("xx", 0)), {}, "violation"),
        (tiny(period=t.span(0, 5_000_000)), PLAN, {}, "booking"),
    ],
    ids=["no plan", "new schedule", "no maintenance", "one minute", "ten years"],
)
def test_unusual_pages_are_drawn(show, problem, plan, options, drawn):
    assert show(problem, plan, **options).locator(f"#assemblies .{drawn}").count() > 0


def test_a_round_trip_its_shunting_and_its_diagram_are_drawn(show):
    page = show(long_stand(with_diagrams, t.shop(minutes_after=10)), TRIP_PLAN)
    after = AFTER + 2 * DIAGRAM
    trip = details(page, 30, after)
    assert (trip[0], trip[3:5]) == ("Round trip 1: x", ["Starts back Mon 2 Mar 08:00", "x keeps diagram 12"])
    assert details(page, 100, after + 12) == trip
    assert "With shunting: Mon 2 Mar 06:50 to 08:00 (1 h 10 min)" in details(page, 80, after)
    assert details(page, 175, after)[-1] == "Diagram 12"
    keys = page.locator("#legend li:visible").all_text_contents()
    assert {"Round trip", "Time to shunt", "Diagram"} <= set(keys)


def test_the_filter_finds_a_diagram_in_full(show):
    page = show(tiny(with_diagrams, t.nothing_due), Plan())
    for query, found in ("14", ["y"]), ("Diagram 12", ["x"]), ("diagram 1", []):
        page.fill("[name=query]", query)
        expect(names(page)).to_have_text(found)


def test_an_assembly_that_ends_overdue_shows_its_last_reading_and_a_warning(show):
    page = show(tiny(t.limits(elapsed_minutes=225)), Plan())
    assert page.locator("#assemblies .caution").all_text_contents() == ["4 h", "▼ 15 min over"] * 2
    assert details(page, 240, BEFORE) == [
        "Warning",
        "x ends the period 15 min over its check limit of 3 h 45 min.",
    ]
    assert [page.locator(f"#plot .{style}").count() for style in ("wear-overdue", "wear-over")] == [2, 0]
