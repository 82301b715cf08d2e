"""The achievable rate: :func:`rates`, and the operations behind it.

interface    the operations, which are all that a solver sees
closed_form  `RateModel`, which computes them from three arrays of coefficients
formulas     those coefficients for the "exact" and "paper" models
simulated    the same operations for `LinkMoments`
rescaled     any of these, with budgets and rate targets
pairs        fast sums over each group's users
"""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from cfbook._checks import Argument, ArgumentError, Array, one_of
from cfbook.moments import LinkMoments
from cfbook.network import Network, Topology
from cfbook.rate_models.closed_form import RateModel
from cfbook.rate_models.formulas import ExactModel, PaperModel
from cfbook.rate_models.interface import Operations
from cfbook.rate_models.simulated import MomentModel

# The models that have a name. A program may add its own.
MODELS: dict[str, type[RateModel]] = {"exact": ExactModel, "paper": PaperModel}
Model = str | type[RateModel]

# Programs rely on isinstance(rate_model(net), RateModel) for moments too.
RateModel.register(MomentModel)


@overload
def rate_model(net: Network, model: Model = ...) -> RateModel: ...
@overload
def rate_model(net: Topology, model: Model = ...) -> Operations: ...
def rate_model(net: Topology, model: Model = "exact") -> Operations:
    """The :class:`RateModel` of `net`: "exact", "paper", or a subclass of your own.

    A :class:`LinkMoments` in place of a network has only the model "exact". It has the
    same operations, but no `own`, `other`, `coefficients` or `interference_rows`.
    """
    if isinstance(net, LinkMoments):
        one_of("model", model, ["exact"], before="with simulated moments, ")
        return MomentModel(net)
    if not isinstance(net, Network):
        raise ArgumentError(
            Argument("net"),
            " must be a Network(gain, group) or a LinkMoments(mean, variance, group); "
            f"got {type(net).__name__}",
        )
    if isinstance(model, type) and issubclass(model, RateModel):
        return model(net)
    return MODELS[one_of("model", model, MODELS)](net)


def rates(net: Topology, eta: ArrayLike, model: Model = "exact") -> Array:
    """Each user's achievable rate ``ln(1 + a_k**2 / c_k)``.

    Args:
        net: A :class:`Network`, or a :class:`LinkMoments`.
        eta: (M, N) shares of each AP's power; a row adds up to at most 1.
        model: "exact", "paper" (the paper's equation (10)) or a `RateModel` subclass.

    Returns:
        (K,) rates in nat/s/Hz, in the order of the gain's columns.

    >>> rates(Network([[1e-11]], [0]), [[1.0]]).round(3)
    array([0.883])
    """
    return rate_model(net, model).rates(np.sqrt(net.checked_eta(eta)))
