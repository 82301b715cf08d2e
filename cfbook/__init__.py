"""Max-min power control for multigroup multicast cell-free massive MIMO.

The model is that of M. Farooq, M. Juntti and L.-N. Tran, "Power Control for Multigroup
Multicast Cell-Free Massive MIMO Downlink", EUSIPCO 2021. Equation numbers are theirs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cfbook.beams import beam_moments
from cfbook.estimation import estimate_quality, estimate_variance, mmse_estimate
from cfbook.grouping import strongest_aps, subgroups
from cfbook.moments import LinkMoments
from cfbook.network import Network, equal_power, small_network
from cfbook.propagation import Propagation
from cfbook.radio import Radio, from_db, net_mbps, noise_power, to_db
from cfbook.rate_models import RateModel, rate_model, rates
from cfbook.simulation import (
    complex_normal,
    effective_channels,
    simulate_rates,
    simulate_terms,
)
from cfbook.solvers import solve, solve_quietly
from cfbook.solvers.certificate import Certificate, certify, single_user_bound
from cfbook.solvers.projection import project
from cfbook.solvers.result import ConvergenceWarning, Solution
from cfbook.solvers.smoothing import Smoothed, softmin, softmin_weights
from cfbook.solvers.targets import TargetFit, meet_targets

__all__ = [
    "Certificate",
    "ConvergenceWarning",
    "Drops",
    "FileWarning",
    "LinkMoments",
    "Network",
    "Propagation",
    "Radio",
    "RateModel",
    "Smoothed",
    "Solution",
    "TargetFit",
    "beam_moments",
    "certify",
    "complex_normal",
    "effective_channels",
    "equal_power",
    "estimate_quality",
    "estimate_variance",
    "from_db",
    "load_drops",
    "load_moments",
    "load_network",
    "meet_targets",
    "mmse_estimate",
    "net_mbps",
    "noise_power",
    "project",
    "rate_model",
    "rates",
    "simulate_rates",
    "simulate_terms",
    "single_user_bound",
    "small_network",
    "softmin",
    "softmin_weights",
    "solve",
    "solve_quietly",
    "strongest_aps",
    "subgroups",
    "to_db",
]

# A first solve reads no file, so files/ is loaded on first use.
_FROM_FILES = ("Drops", "FileWarning", "load_drops", "load_moments", "load_network")
if TYPE_CHECKING:
    from cfbook.files import Drops, FileWarning, load_drops, load_moments, load_network
else:

    def __getattr__(name: str) -> object:
        if name == "files":
            return import_module("cfbook.files")
        if name in _FROM_FILES:
            return getattr(import_module("cfbook.files"), name)
        raise AttributeError(f"module 'cfbook' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
