import copy
from pickle import dumps, loads

import numpy as np
import pytest

import cfbook as cf

GAIN = np.array([[1e-11, 2e-12, 1e-13], [3e-13, 4e-11, 5e-12]])


def with_entry(value):
    gain = GAIN.astype(type(value))
    gain[1, 2] = value
    return gain


@pytest.mark.parametrize(
    ("gain", "group", "message"),
    [
        (with_entry(np.nan), [0, 0, 1], r"gain\[1, 2\] is nan"),
        (with_entry(np.inf), [0, 0, 1], r"gain\[1, 2\] is inf"),
        (with_entry(-110.0), [0, 0, 1], r"gain\[1, 2\] is -110.*dB"),
        (with_entry(1j), [0, 0, 1], "gain is complex"),
        (with_entry(1e200), [0, 0, 1], "units of gain"),
        (GAIN * [1, 1e-200, 1], [0, 0, 1], r"gain\[:, 1\].*units of gain"),
        (GAIN * [1, 0, 1], [0, 0, 1], "no AP reaches user 1"),
        (GAIN[0], [0, 0, 1], "gain must have shape"),
        (np.empty((0, 3)), [0, 0, 1], "gain must have shape"),
        ([[1, 2], [3]], [0, 1], "gain must be a rectangular"),
        ([["a"]], [0], "gain holds text"),
        (GAIN.T, [0, 0, 1], "group must have shape.*transpose"),
        (GAIN, [0, 0, 2], "group 1 is empty"),
        (GAIN, [1, 1, 2], "group 0 is empty"),
        (GAIN, [0, 0.5, 1], r"group\[1\] is 0.5"),
        (GAIN, [0, -1, 1], r"group\[1\] is -1"),
        (np.full((1, 21), 1e-12), range(21), "pilot_length=21"),
    ],
)
def test_bad_network(gain, group, message):
    with pytest.raises(ValueError, match=message):
        cf.Network(gain, group)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"n_aps": 0}, "n_aps"),
        ({"n_aps": 2.5}, "n_aps"),
        ({"group_sizes": []}, "group_sizes"),
        ({"group_sizes": 4}, "group_sizes"),
        ({"group_sizes": [3, 0]}, r"group_sizes\[1\]"),
        ({"seed": -1}, "seed"),
        ({"seed": None}, "seed"),
        ({"cluster_radius_km": 0.6}, "cluster_radius_km"),
    ],
)
def test_bad_drop(changes, message):
    with pytest.raises(ValueError, match=message):
        cf.Network.random(**{"n_aps": 3, "group_sizes": [2], **changes})


@pytest.mark.parametrize("function", [cf.rates, cf.simulate_rates])
@pytest.mark.parametrize(
    ("eta", "message"),
    [
        ([[0.5, 0.5], [-0.1, 0.5]], r"eta\[1, 0\] is -0.1"),
        ([[0.5, 0.5], [0.6, 0.5]], r"eta\[1, :\] adds up to 1.1"),
        ([[0.5, np.nan], [0.5, 0.5]], r"eta\[0, 1\] is nan"),
        ([0.5, 0.5], r"eta must have shape \(2, 2\)"),
    ],
)
def test_bad_eta(function, eta, message):
    with pytest.raises(ValueError, match=message):
        function(cf.Network(GAIN, [0, 0, 1]), eta)


def test_a_callers_arrays_stay_their_own():
    gain, group, eta = GAIN.copy(), np.array([1, 0, 1]), np.full((2, 2), 0.3)
    net = cf.Network(gain, group)
    before = cf.rates(net, eta)
    cf.solve(net)
    assert (gain == GAIN).all() and (eta == 0.3).all()
    gain[:], group[:] = 1, 0
    assert (cf.rates(net, eta) == before).all()


def test_a_drop_depends_on_its_seed_alone_and_grows_by_adding_aps():
    small, large = (cf.Network.random(m, [3, 1], seed=5) for m in (4, 9))
    assert small.group.tolist() == [0, 0, 0, 1]
    assert (large.gain[:4] == small.gain).all()
    assert (cf.Network.random(4, [3, 1], seed=6).gain != small.gain).all()


def test_clustered_users_stay_near_their_group():
    net = cf.Network.random(5, [30, 30], cluster_radius_km=0.05)
    for n in range(2):
        assert np.ptp(net.user_positions_km[net.group == n], axis=0).max() <= 0.1


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda n: loads(dumps(n))])
def test_a_copy_is_whole_and_read_only(duplicate):
    net = cf.Network.random(3, [2, 1], antennas=2, pilot=[4, 4])
    twin = duplicate(net)
    assert (cf.solve(twin).rates == cf.solve(net).rates).all()
    for name in ("gain", "group", "pilot", "serving", "ap_positions_km"):
        with pytest.raises(ValueError, match="read-only"):
            getattr(twin, name)[0] = 0
