"""Settings in which everything is drawn at random at once, to test rules of thumb.

A range marked "log" is uniform on a logarithmic scale.

=================  ==============================================================
APs                4 to 64, log
antennas           1 to 16 at each AP, log; the beam is the normalised one
area               a square with a side of 0.2 to 2 km, log, and wrap-around
users              one setting in three: 2 to 40 unicast users, log. Otherwise 1 to
                   8 groups, log, whose sizes lie between 1 and a limit of 2 to 10
places             uniform; or, in one setting in three, each group in a crowd with
                   a radius of 10 to 100 m, log
power              2 mW to 2 W at each AP, and 20 to 200 mW for a pilot, both log
shadowing          0 to 10 dB; in half of the settings correlated over 100 m
pilot length       for N groups, N to 4 N symbols, log. If pilots may be shared,
                   N / 4 to 2 N symbols, and the greedy rule assigns them
block length       20 to 1,000 symbols, log, and at least twice the pilot length
=================  ==============================================================
"""

from typing import NamedTuple

import numpy as np

import cfbook as cf


class Setting(NamedTuple):
    """A network, and the symbols in its coherence block."""

    net: cf.Network
    block_length: int


def draw_settings(count=200, seed=0, *, shared_pilots=False, fewest_antennas=1):
    """A list of settings. A longer list with the same seed starts with the same."""
    return [
        _draw(np.random.default_rng([seed, i]), shared_pilots, fewest_antennas)
        for i in range(count)
    ]


def _draw(rng, shared_pilots, fewest_antennas):
    def real(low, high):
        return low * (high / low) ** rng.random()

    def whole(low, high):
        return int(real(low, high + 1))

    if rng.random() < 1 / 3:
        sizes = [1] * whole(2, 40)
    else:
        sizes = rng.integers(1, rng.integers(2, 11) + 1, whole(1, 8)).tolist()
    N = len(sizes)
    pilot_length = whole(max(N // 4, 1), 2 * N) if shared_pilots else whole(N, 4 * N)
    net = cf.Network.random(
        whole(4, 64),
        sizes,
        int(rng.integers(2**32)),
        radio=cf.Radio(real(0.002, 2), real(0.02, 0.2), pilot_length=pilot_length),
        propagation=cf.Propagation(
            side_km=real(0.2, 2),
            shadowing_db=rng.uniform(0, 10),
            decorrelation_km=0.1 if rng.random() < 1 / 2 else None,
        ),
        cluster_radius_km=real(0.01, 0.1) if rng.random() < 1 / 3 else None,
        antennas=whole(fewest_antennas, 16),
        pilot="greedy" if shared_pilots else None,
    )
    return Setting(net, whole(max(20, 2 * pilot_length), 1000))
