"""One browser for the tests of the page. They are skipped without Chromium or playwright."""

import pytest

from railspec.report.page import render_page
from tests.report.browser import CHROMIUM, DESKTOP, READY, chromium


@pytest.fixture(scope="package")
def tab():
    """One tab for all tests, offline, and in a time zone and language that are not the railway's."""
    if CHROMIUM is None:
        pytest.skip("Chromium is not on PATH, nor named in CHROMIUM")
    with chromium() as browser:
        yield browser.new_page(viewport=DESKTOP, offline=True, timezone_id="Asia/Seoul", locale="de-DE")


@pytest.fixture
def show(tab, tmp_path):
    """Opens a page. The test fails on any script error, refusal by the page's policy, dialog or request."""
    path, events = tmp_path / "page.html", []

    def record(event):
        events.append(getattr(event, "url", event))

    def open_page(problem=None, plan=None, html=None, **options):
        path.write_text(html or render_page(problem, plan, **options), encoding="utf-8")
        tab.goto(path.as_uri())
        tab.wait_for_selector(READY)
        return tab

    kinds = ("pageerror", "console", "dialog", "request")
    for kind in kinds:
        tab.on(kind, record)
    yield open_page
    for kind in kinds:
        tab.remove_listener(kind, record)
    if tab.viewport_size != DESKTOP:
        tab.set_viewport_size(DESKTOP)
    tab.emulate_media(media="null")
    assert set(events) == {path.as_uri()}
