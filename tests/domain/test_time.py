from datetime import UTC, datetime
from itertools import combinations, product

import pytest

from railspec.domain import DailyWindow, Interval, instant, local_time
from railspec.domain.time import clock_time, next_on_grid, peak

INTERVALS = [Interval(start, end) for start, end in combinations(range(5), 2)]


def minutes(interval):
    return set(range(interval.start, interval.end))


def test_an_interval_is_the_set_of_its_minutes():
    for one, other in product(INTERVALS, repeat=2):
        assert {minute for minute in range(-1, 6) if minute in one} == minutes(one)
        assert one.overlaps(other) == bool(minutes(one) & minutes(other))
        assert one.encloses(other) == (minutes(one) >= minutes(other))


def test_without_leaves_the_longest_untouched_pieces_in_order():
    for whole, *others in product(INTERVALS, repeat=3):
        pieces = list(whole.without(others))
        left = [minute for piece in pieces for minute in range(piece.start, piece.end)]
        assert left == sorted(minutes(whole).difference(*map(minutes, others)))
        assert all(one.end < other.start for one, other in combinations(pieces, 2))


def test_peak_counts_the_busiest_minute():
    for during, *others in product(INTERVALS, repeat=3):
        assert peak(others, during) == max(sum(m in other for other in others) for m in minutes(during))


@pytest.mark.parametrize(
    ("window", "inside", "outside"),
    [
        (DailyWindow(1320, 300), (1320, 1439, 0, 299), (300, 1319)),
        (DailyWindow(60, 300), (60, 299), (59, 300)),
        (DailyWindow(0, 1440), (0, 1439), ()),
        (DailyWindow(300, 300), (), (0, 299, 300, 301)),
    ],
)
def test_a_daily_window_includes_its_start_and_may_wrap_midnight(window, inside, outside):
    assert [clock for clock in (*inside, *outside) if clock in window] == list(inside)


def test_a_daily_window_reads_as_clock_times():
    assert str(DailyWindow(1325, 300)) == "22:05 to 05:00"


def test_instants_count_real_minutes_across_a_clock_change():
    assert instant(datetime(1970, 1, 2, tzinfo=UTC)) == 1440
    before = instant(datetime(2026, 3, 29, 0, 59, tzinfo=UTC))
    assert [clock_time(at, "Europe/Amsterdam") for at in (before, before + 1)] == [119, 180]
    assert f"{local_time(before, 'America/New_York'):%a %d %m %Y}" == "Sat 28 03 2026"


def test_an_instant_is_a_whole_minute():
    with pytest.raises(ValueError, match="not a whole minute"):
        instant(datetime(2026, 3, 2, 6, 0, 1, tzinfo=UTC))


def test_the_next_grid_point_may_be_the_instant_itself():
    assert [next_on_grid(at, 3, 10) for at in (-8, 3, 4, 13)] == [-7, 3, 13, 13]
    assert next_on_grid(4, 3, 1) == 4
