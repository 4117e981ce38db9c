"""A planner's tasks on the page of a large fleet, in headless Chromium."""

from itertools import combinations

import pytest

from railspec.domain import Ban
from railspec.report.page import render_page
from tests import tiny as t
from tests.report.browser import READY, printed_pages
from tests.report.depots import DUE, FLEET, two_depots, unit
from tests.tiny import CHECK, PLAN, plan, swap, tiny

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect

BOXES = "all => all.map((each) => each.getBoundingClientRect().toJSON())"
SMALLEST_POINTS = """() => Math.min(...[...document.body.querySelectorAll("*")]
    .filter((each) => each.checkVisibility() && [...each.childNodes].some((node) => node.data?.trim()))
    .map((each) => parseFloat(getComputedStyle(each).fontSize) * (each.getScreenCTM?.().a ?? 1) * 0.75))"""


@pytest.fixture(scope="module")
def html():
    return render_page(*two_depots(), title="Two depots")


@pytest.fixture
def page(show, html):
    return show(html=html)


def cells(page, table, heading):
    return page.locator(f"#{table} tbody tr:not([hidden]) [data-label='{heading}']").all_text_contents()


def rows(page, pane="assemblies"):
    return page.locator(f"#{pane} .name").all_text_contents()


def choose_night(page):
    page.select_option("[name=workshop]", label="Southby shed")
    page.select_option("[name=time]", label="Night of Tue 3 Mar, 18:00 to 06:00")


def test_the_first_screen_has_the_verdict_all_that_is_due_and_the_next_work(page):
    page.set_viewport_size({"width": 1366, "height": 768})
    expect(page.locator("#verdict h2")).to_have_text("The plan is valid")
    due, work = page.locator("#needs [data-subject]"), page.locator("#work [data-subject]")
    assert due.count() == DUE
    for element in page.locator("#verdict"), due.first, due.last, work.first, work.nth(7):
        expect(element).to_be_in_viewport(ratio=0.99)


def test_finding_a_unit_leaves_its_work_its_partner_and_its_workshop(page):
    page.fill("[name=query]", "UNIT-003")
    assert rows(page) == [unit(3), unit(4)]
    assert rows(page, "workshops") == ["Southby"]
    assert cells(page, "work", "What") == ["Day change 2", "exam"]
    assert cells(page, "needs", "Assembly") == [unit(3)]
    assert sorted(cells(page, "wear", "Assembly")) == [unit(3), unit(4)]
    assert cells(page, "load", "Workshop") == ["Southby shed"]
    expect(page.locator("#shown")).to_have_text(f"2 of {FLEET} assemblies")
    page.click("#clear")
    assert (len(cells(page, "work", "What")), len(cells(page, "wear", "Assembly"))) == (2 * DUE, FLEET)


def test_the_filter_knows_diagrams_trains_stations_and_workshops(page):
    expected = {
        "diagram D4": (2, 2),
        "unit-060": (1, 0),
        "IC 2004": (2, 2),
        "2004": (2, 2),
        "trip024": (2, 2),
        "Köln, Hbf": (2 * DUE, DUE),
        "koln": (2 * DUE, DUE),
        "northam": (12, 12),
        "shed-8002": (12, 12),
        "Southby shed, unit-060": (13, 12),
        "Seacombe": (0, 0),
    }
    for query, counts in expected.items():
        page.fill("[name=query]", query)
        assert (len(cells(page, "wear", "Assembly")), len(cells(page, "work", "Who"))) == counts, query
    page.fill("[name=query]", "Seacombe")
    page.check("[value=all]")
    expect(page.locator("#shown")).to_have_text(f"{FLEET // 2 + DUE} of {FLEET} assemblies")


def test_following_a_change_brings_both_units_their_trains_and_the_reason(page):
    page.click("#work tr:has-text('Day change 20') button")
    assert rows(page) == [unit(39), unit(40)]
    for words in "arrives with train IC 1039", "takes over train IC 2040", "Without it, unit-039 passes its":
        expect(page.locator("#told")).to_contain_text(words)
    expect(page.locator("#told")).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#assemblies .badge").last).to_be_in_viewport()
    assert page.locator("#assemblies .after .on-dark").all_text_contents() == [
        "IC 2040  Köln, Hbf → Southby",
        "IC 2039  Köln, Hbf → Seacombe",
    ]
    page.keyboard.press("Escape")
    expect(page.locator("#focus")).to_be_hidden()
    assert len(rows(page)) > 8


def test_changes_at_one_time_stay_apart_and_each_can_be_chosen(show):
    others = (t.joined_by(name, "Hub") for name in "abc")
    steps = swap("xa", 30), swap("yb", 30), swap("xc", 40), swap("xy", 50), CHECK
    page = show(tiny(*others, period=t.span(0, 4 * 1440)), plan(*steps))
    page.locator("#plot").scroll_into_view_if_needed()
    badges = page.eval_on_selector_all("#assemblies .badge", BOXES)
    links = page.eval_on_selector_all("#assemblies .link", BOXES)
    assert (len(badges), len(links)) == (8, 4)
    for one, other in (*combinations(badges, 2), *combinations(links, 2)):
        gaps = (max(one[a] - other[b], other[a] - one[b]) for a, b in (("left", "right"), ("top", "bottom")))
        assert max(gaps) > 2
    page.mouse.click(badges[4]["x"] + 8, badges[4]["y"] + 8)
    expect(page.locator("#told h2")).to_contain_text("x ⇄ c · Day change 3")


def test_a_depot_prints_its_own_night_on_numbered_pages(page):
    choose_night(page)
    own = [unit(number) for number in (19, 23, 27, 31)]
    assert cells(page, "work", "Who") == own
    assert (sorted(rows(page)), rows(page, "workshops")) == (own, ["Southby"])
    sheets = printed_pages(page.pdf(format="A4"))
    assert len(sheets) in (1, 2)
    for number, text in enumerate(sheets, start=1):
        assert f"Page{number}of{len(sheets)}" in text
        assert "Twodepots·Southbyshed·NightofTue3Mar" in text
    assert [unit(n) for n in range(1, FLEET + 1) if unit(n) in "".join(sheets)] == own
    assert "Northam" not in "".join(sheets)


def test_one_unit_prints_in_legible_text_with_its_booking_named(page):
    page.fill("[name=query]", unit(3))
    assert len(printed_pages(page.pdf(format="Letter"))) <= 2
    page.set_viewport_size({"width": 703, "height": 1000})  # A4 within its margins
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.evaluate(SMALLEST_POINTS) >= 8
    assert page.evaluate("document.documentElement.scrollWidth") <= 703
    assert {"exam", "003"} <= set(page.locator("#paper .on-work").all_text_contents())


def test_the_address_keeps_the_filter(page):
    choose_night(page)
    page.reload()
    page.wait_for_selector(READY)
    assert len(cells(page, "work", "Who")) == 4
    page.evaluate("location.hash = 'workshop=gone&query=unit-003'")
    expect(page.locator("#shown")).to_have_text(f"2 of {FLEET} assemblies")


def test_a_ban_on_everyone_or_everywhere_stays_under_the_filter(show):
    bans = Ban(t.at(0), t.at(5)), Ban(t.at(5), t.at(10), "End"), Ban(t.at(10), t.at(20), "Hub", ("s",))
    page = show(tiny(t.spare, bans=bans), PLAN)
    for query, places in {
        "x": "anywhere End",
        "s": "anywhere End Hub",
        "Hub": "anywhere Hub",
        "?": "",
    }.items():
        page.fill("[name=query]", query)
        assert cells(page, "pins", "Where") == places.split(), query


def test_the_work_shows_who_where_and_when_without_sideways_scrolling(page):
    for width, details in (320, False), (320, True), (800, True), (1300, True):
        page.set_viewport_size({"width": width, "height": 700})
        page.set_checked("#work [type=checkbox]", details)
        page.set_checked("#needs [type=checkbox]", details)
        wanted = "#work td:is([data-label=Who], [data-label=Where], [data-label=When])"
        boxes = page.eval_on_selector_all(wanted, BOXES)
        assert len(boxes) == 3 * 2 * DUE
        assert all(box["left"] >= 0 and box["right"] <= width and box["width"] > 40 for box in boxes)
        spills = "all => all.filter((box) => box.scrollWidth > box.clientWidth).length"
        assert page.eval_on_selector_all("html, .brief .scrolls", spills) == 0
