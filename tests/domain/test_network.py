from railspec.domain import Line, Net, Route, ShuntingWindow, Station
from railspec.domain.network import in_km


def net(*lines):
    names = sorted({name for between, *_ in lines for name in between})
    return Net(map(Station, names), [Line(*line) for line in lines])


def test_a_route_has_the_fewest_metres_however_slow():
    found = net(("AB", 5, 10**8), ("BC", 5, 10**8), ("AC", 11, 1))
    assert found.route("A", "C") == found.route("C", "A") == Route(10, 2 * 10**8)


def test_equally_long_routes_are_decided_by_minutes():
    assert net(("AB", 5, 3), ("BC", 5, 3), ("AC", 10, 7)).route("A", "C") == Route(10, 6)
    assert net(("AB", 5, 3), ("AB", 5, 2), ("AB", 5, 4)).route("A", "B") == Route(5, 2)
    assert Route(9, 9) < Route(10, 1) < Route(10, 2)


def test_a_net_need_not_be_connected():
    found = net(("AB", 1, 1), ("CD", 1, 1))
    assert found.route("A", "C") is None
    assert found.route("Q", "A") is None


def test_a_shunting_window_does_nothing_unless_told_to():
    assert ShuntingWindow(0, 1) == ShuntingWindow(0, 1, extra_cost=0, forbidden=False)


def test_distances_are_written_without_idle_zeros():
    assert list(map(in_km, (0, 1, 5200, 1_000_000))) == ["0 km", "0.001 km", "5.2 km", "1,000 km"]
