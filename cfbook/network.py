"""Access points (APs), groups of users and the gains between them (chapter 1)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import (
    Argument,
    ArgumentError,
    Array,
    Indices,
    Mask,
    Seed,
    generator,
    integer,
    one_of,
    positive,
    real_array,
    refuse,
)
from cfbook._checks.network import (
    checked_gain,
    checked_group,
    checked_pilot,
    checked_pilot_share,
    checked_positions,
    checked_serving,
    checked_sizes,
)
from cfbook.beams import beam_moments
from cfbook.propagation import Propagation
from cfbook.radio import Radio, from_db

# Room for rounding in shares that add up to one, single precision included.
BUDGET_SLACK = 1e-6

PAPER_RADIO = Radio()
PAPER_PROPAGATION = Propagation()

# The arguments pilot, serving and pilot_share can be left to a rule: None or "greedy".
# For each that was, a network remembers the rule and the array that it gave.
Rules = dict[str, tuple[str | None, np.ndarray]]


class Topology:
    """Who serves whom: what a :class:`Network` shares with chapter 12's moments."""

    group: Indices
    serving: Mask

    @property
    def n_aps(self) -> int:
        """M, the number of APs."""
        return self.serving.shape[0]

    @property
    def n_users(self) -> int:
        """K, the users of all groups together."""
        return self.group.size

    @property
    def n_groups(self) -> int:
        """N, the number of groups."""
        return self.serving.shape[1]

    @property
    def group_sizes(self) -> list[int]:
        """The number of users in each group."""
        return np.bincount(self.group).tolist()

    @property
    def membership(self) -> Array:
        """(K, N) ones where user k is in group n, and zeros elsewhere."""
        return np.eye(self.n_groups)[self.group]

    def checked_eta(self, eta: ArrayLike) -> Array:
        """Return a copy of the power shares `eta`, (M, N), if they are feasible."""
        eta = real_array("eta", eta)
        shape = (self.n_aps, self.n_groups)
        if eta.shape != shape:
            raise ValueError(
                f"eta must have shape {shape}, a row for each AP and a column for "
                f"each group; got {eta.shape}"
            )
        refuse("eta", eta, eta < 0, "a share of power cannot be negative; use 0 to 1")
        fix = "that AP does not serve that group. Use 0 there, or change serving"
        refuse("eta", eta, (eta > 0) & ~self.serving, fix)
        used = eta.sum(axis=1)
        if used.max() > 1 + BUDGET_SLACK:
            raise ValueError(
                f"eta[{used.argmax()}, :] adds up to {used.max():.7g}, over that AP's "
                "budget; scale the row so that it adds up to at most 1"
            )
        return eta

    def _keep(self, **values: object) -> None:
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
            object.__setattr__(self, name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._keep(**state)  # copied and unpickled arrays are writable


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Network(Topology):
    """M APs that serve K users in N groups. It keeps read-only copies of its arrays.

    The defaults are the paper's system; chapters 9 to 11 use the other values.

    Args:
        gain: (M, K) large-scale gains zeta, as linear ratios of power, not dB.
        group: (K,) each user's group, 0 to N - 1, in any order.
        radio: Powers, noise and pilot length.
        antennas: The antennas of each AP, L.
        beam: "normalised", "conjugate", "enhanced" or "zero-forcing"; see
            :func:`beam_moments`.
        pilot: (N,) each group's pilot, below ``radio.pilot_length``, or "greedy" to
            share the pilots by :func:`cfbook.grouping.greedy_pilots`. By default
            each group has its own. The attribute is always the (N,) array.
        serving: (M, N) booleans: whether AP m serves group n. By default all do.
        pilot_share: (K,) the share q of ``radio.pilot_power_w`` with which each user
            sends its pilot, above 0 and at most 1. By default 1.
        ap_positions_km: (M, 2), for maps only.
        user_positions_km: (K, 2), for maps only.
        _rules: For :meth:`replace` only.

    >>> Network([[1e-11, 2e-12], [3e-13, 4e-11]], group=[0, 1])
    Network(2 APs, groups of [1, 1])
    """

    gain: Array
    group: Indices
    radio: Radio
    ap_positions_km: Array | None
    user_positions_km: Array | None
    antennas: int
    beam: str
    pilot: Indices
    serving: Mask
    pilot_share: Array
    _rules: Rules

    def __init__(
        self,
        gain: ArrayLike,
        group: ArrayLike,
        radio: Radio = PAPER_RADIO,
        *,
        antennas: int = 1,
        beam: str = "normalised",
        pilot: ArrayLike | str | None = None,
        serving: ArrayLike | None = None,
        pilot_share: ArrayLike | None = None,
        ap_positions_km: ArrayLike | None = None,
        user_positions_km: ArrayLike | None = None,
        _rules: Rules | None = None,
    ) -> None:
        if not isinstance(radio, Radio):
            raise ValueError(f"radio must be a cfbook.Radio; got {radio!r}")
        given = _with_rules_restored(
            _rules or {}, pilot=pilot, serving=serving, pilot_share=pilot_share
        )
        gain = checked_gain(gain, radio)
        M, K = gain.shape
        group = checked_group(group, K, "If the rows of gain are users, transpose it")
        self._keep(
            gain=gain,
            group=group,
            radio=radio,
            antennas=integer("antennas", antennas),
            beam=beam,
            pilot=checked_pilot(given["pilot"], gain, group, radio.pilot_length),
            serving=checked_serving(given["serving"], gain, group, radio),
            pilot_share=checked_pilot_share(given["pilot_share"], gain, radio),
            ap_positions_km=checked_positions("ap_positions_km", ap_positions_km, M),
            user_positions_km=checked_positions(
                "user_positions_km", user_positions_km, K
            ),
        )
        rules = {
            name: (rule, getattr(self, name))
            for name, rule in given.items()
            if rule is None or isinstance(rule, str)
        }
        self._keep(_rules=rules)
        beam_moments(beam, antennas, self.n_pilots)  # refuses too few antennas

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Earlier releases stored fewer fields. Those missing take their defaults.
        if "pilot_share" not in state:
            state = vars(Network(**state))
        self._keep(**state)

    def replace(self, **changes: Any) -> "Network":
        """A checked copy, with some of the constructor's arguments changed.

        Pilots, pilot shares and serving sets that were given as arrays are kept. Those
        left to the default, or to "greedy", are worked out afresh for the copy.

        >>> small_network().replace(antennas=4)
        Network(6 APs, groups of [3, 2], 4 antennas, normalised beams)
        """
        arguments = [field.name for field in fields(Network) if field.name != "_rules"]
        for name in changes:
            one_of("an argument of replace", name, arguments)
        kept = {name: rule for name, rule in self._rules.items() if name not in changes}
        return replace(self, _rules=kept, **changes)

    @classmethod
    def random(
        cls,
        n_aps: int,
        group_sizes: Sequence[int],
        seed: Seed = 0,
        *,
        radio: Radio = PAPER_RADIO,
        propagation: Propagation = PAPER_PROPAGATION,
        cluster_radius_km: float | None = None,
        antennas: int = 1,
        beam: str = "normalised",
        pilot: ArrayLike | str | None = None,
        serving: ArrayLike | None = None,
        pilot_share: ArrayLike | None = None,
    ) -> "Network":
        """Drop APs and users uniformly on the square and draw their gains.

        With one seed, adding APs keeps the users, the earlier APs and, unless the
        shadowing is correlated, their gains.

        Args:
            n_aps: The number of APs, M.
            group_sizes: Users in each group; columns follow this order.
            seed: The only source of randomness.
            radio: Powers, noise and pilot length.
            propagation: The area, the path loss and the shadowing.
            cluster_radius_km: If given, each group's users are uniform on a disc of
                this radius, placed at random inside the square.
            antennas, beam, pilot, serving, pilot_share: As for :class:`Network`.
        """
        n_aps = integer("n_aps", n_aps)
        sizes = checked_sizes("group_sizes", group_sizes)
        group = np.repeat(np.arange(len(sizes)), sizes)
        ap_rng, user_rng, shadow_rng = map(
            np.random.default_rng, generator(seed).integers(2**63, size=3)
        )
        side = propagation.side_km
        aps = ap_rng.uniform(0, side, (n_aps, 2))
        if cluster_radius_km is None:
            users = user_rng.uniform(0, side, (group.size, 2))
        else:
            users = _clusters(group, cluster_radius_km, side, user_rng)
        distance = propagation.distances_km(aps, users)
        gain = from_db(propagation.draw_gain_db(distance, shadow_rng, aps, users))
        return cls(
            gain,
            group,
            radio,
            antennas=antennas,
            beam=beam,
            pilot=pilot,
            serving=serving,
            pilot_share=pilot_share,
            ap_positions_km=aps,
            user_positions_km=users,
        )

    @property
    def n_pilots(self) -> int:
        """The number of different pilots in use."""
        return len(set(self.pilot.tolist()))

    def __repr__(self) -> str:
        parts = [f"{self.n_aps} APs", f"groups of {self.group_sizes}"]
        if (self.antennas, self.beam) != (1, "normalised"):
            noun = "antennas" if self.antennas > 1 else "antenna"
            parts.append(f"{self.antennas} {noun}, {self.beam} beams")
        if self.n_pilots < self.n_groups:
            parts.append(f"pilots in use: {self.n_pilots}")
        if not self.serving.all():
            parts.append(f"{self.serving.sum()} of {self.serving.size} links served")
        if self.pilot_share.min() < 1:
            parts.append(f"pilot shares from {self.pilot_share.min():.2g}")
        return f"Network({', '.join(parts)})"


def _with_rules_restored(rules: Rules, **arguments: Any) -> dict[str, Any]:
    """`arguments`, with the rule in place of each array that a rule gave.

    ``dataclasses.replace`` passes a network's arrays back to the constructor. The gains
    or the groups may have changed, so such an array must be worked out afresh.
    """
    for name, (rule, array) in rules.items():
        if arguments[name] is array:
            arguments[name] = rule
    return arguments


def require_network(net: object) -> None:
    """Refuse anything but a :class:`Network`, such as moments, which have no gains."""
    if not isinstance(net, Network):
        raise ArgumentError(
            Argument("net"),
            f" must be a Network, which has gains and pilots; got {type(net).__name__}."
            " A LinkMoments works with rates, solve, meet_targets and equal_power",
        )


def small_network() -> Network:
    """The book's running example: 6 APs and groups of 3 and 2, on a 400 m square.

    The seed is one that spreads the eleven points out, so that a map can label them.
    """
    square = Propagation(side_km=0.4, wrap_around=False)
    return Network.random(6, [3, 2], seed=346, propagation=square)


def equal_power(net: Topology) -> Array:
    """Equal power allocation (EPA): (M, N) shares, each 1 / N.

    With serving sets, an AP splits its budget equally among the groups that it
    serves, and an AP that serves none sends nothing.
    """
    return net.serving / np.maximum(net.serving.sum(axis=1, keepdims=True), 1)


def _clusters(
    group: Indices, radius: float, side: float, rng: np.random.Generator
) -> Array:
    if positive("cluster_radius_km", radius) > side / 2:
        raise ValueError(
            f"cluster_radius_km must be at most half the side, {side / 2}; got {radius}"
        )
    centres = rng.uniform(radius, side - radius, (group.max() + 1, 2))
    reach = radius * np.sqrt(rng.random(group.size))
    angle = rng.uniform(0, 2 * np.pi, group.size)
    return centres[group] + reach[:, None] * np.c_[np.cos(angle), np.sin(angle)]
