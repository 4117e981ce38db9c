"""How quickly the HTML page of a large fleet is written, opens and responds.

    python -m benchmarks.page [--scale N] [--keep FILE.html]

The problem is ``railspec generate --scale 10``, with the plan that `auto` finds. Browser times are medians of
five visits, and their CPU time is that of all of Chromium's processes. It exits with 1 if the page opens
too slowly. The page draws only the rows in view. Chromium runs headless, and is found on ``PATH`` or in the
variable ``CHROMIUM``, as for the browser tests, which are skipped without it.
"""

import argparse
import statistics
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from railspec.report.page import render_page
from railspec.solvers import solve
from railspec.spec.cases import sprinter_case
from tests.report.browser import CHROMIUM, READY, chromium

RUNS, MOST_SECONDS, SETTLING_MS = 5, 3, 3000
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
ACTIONS = {
    "Show all assemblies": "document.querySelector('[value=all]').click()",
    "Scroll far down": "document.getElementById('assemblies').scrollTop = 10000",
    "Zoom in": "document.getElementById('zoom-in').click()",
    "Choose a change": "document.querySelector('#work [data-subject*=change] button').click()",
    "Filter": "const box = document.querySelector('[name=query]'); box.value = '1';"
    "box.dispatchEvent(new Event('input', {bubbles: true}))",
}


def one_visit(browser, path):
    """Wall and CPU seconds from asking for the file to its first painted chart, and then of each action."""
    page = browser.new_page(viewport={"width": 1920, "height": 1080})
    page.wait_for_timeout(SETTLING_MS)  # Chromium is still busy with the new window
    devtools = browser.new_browser_cdp_session()

    def clocks():
        processes = devtools.send("SystemInfo.getProcessInfo")["processInfo"]
        return time.perf_counter(), {process["id"]: process["cpuTime"] for process in processes}

    def timed(action):
        wall, cpu = clocks()
        action()
        page.evaluate(PAINTED)
        later, used = clocks()
        return later - wall, sum(seconds - cpu.get(process, 0) for process, seconds in used.items())

    def load():
        page.goto(path.as_uri())
        page.wait_for_selector(f"{READY} #assemblies .own", state="attached")

    seconds = {"Open": timed(load)}
    for name, script in ACTIONS.items():
        seconds[name] = timed(partial(page.evaluate, f"() => {{ {script} }}"))
    page.close()
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scale", type=int, default=10)
    parser.add_argument("--time-limit", type=float, default=45, help="seconds for the solver")
    parser.add_argument("--keep", type=Path, help="write the page here")
    options = parser.parse_args()
    if CHROMIUM is None:
        sys.exit("Chromium is not on PATH; install it, or name it in the variable CHROMIUM.")

    problem = sprinter_case(0, scale=options.scale)
    answer = solve(problem, time_limit=options.time_limit)
    if answer.plan is None:
        sys.exit(f"No plan to show ({answer.status}); raise --time-limit.")
    started = time.process_time()
    html = render_page(problem, answer.plan, answer=answer).encode()
    writing = time.process_time() - started
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = (options.keep or Path(folder) / "page.html").resolve()
        path.write_bytes(html)
        visits = [one_visit(browser, path) for _ in range(RUNS)]

    rides = sum(1 for _ in problem.schedule.rides())
    print(
        f"{len(problem.assemblies):,} assemblies, {rides:,} rides, {len(answer.plan.changes):,} changes",
        end="",
    )
    print(f" and {len(answer.plan.bookings):,} bookings; the file has {len(html) / 1e6:.1f} MB.\n")
    print("| Step | Wall, s | CPU, s |\n| --- | --- | --- |")
    print(f"| Check the plan and write the page | | {writing:.2f} |")
    for name in visits[0]:
        wall, cpu = map(statistics.median, zip(*(visit[name] for visit in visits), strict=True))
        print(f"| {name} | {wall:.2f} | {cpu:.2f} |")
    return int(statistics.median(visit["Open"][0] for visit in visits) >= MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
