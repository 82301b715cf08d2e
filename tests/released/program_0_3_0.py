"""A user's program, written for cfbook 0.3.0. It writes files in the current folder.

The folder 0.3.0/ has the pickle that it wrote under that release (commit 0c335cc), and
in results.json what `run` and `signatures` returned. Never edit any of them to suit a
change: they are the promise.
"""

import json
import pickle
from pathlib import Path

import numpy as np

import cfbook as cf
from cfbook.rate_models import MODELS
from tests.released.program import command

OPEN = cf.Network.random(
    7, [2, 1, 2], 4, propagation=cf.Propagation(side_km=0.4), pilot=[0, 1, 0]
)
NET = OPEN.replace(antennas=2, pilot_share=[1, 0.3, 1, 0.05, 1])
ETA = np.random.default_rng(3).dirichlet(np.ones(3), 7)


def simulated_moments():
    g = cf.complex_normal(np.random.default_rng(1), (7, 5, 3))
    own = np.eye(3)[NET.group]
    serving = np.arange(21).reshape(7, 3) % 5 > 0
    return cf.LinkMoments(own + g / 2, np.abs(g) ** 2 / 4, NET.group, serving)


LINKS = simulated_moments()


class Weighted(cf.RateModel):
    """Group 1 is to get twice the SINR of the others."""

    def coefficients(self, net):
        exact = cf.rate_model(net)
        return exact.b / np.sqrt(1 + (net.group == 1)), exact.own, exact.other


def operations(form):
    mu, w = np.sqrt(ETA) * form.net.serving, np.arange(1.0, 6.0)
    parts = sum(v[..., None] * chosen for v, chosen in form.interference_parts())
    return np.concatenate(
        [
            np.ravel(values)
            for values in (
                form.b,
                form.useful_signal(mu * [1, -1, 1]),
                form.interference(mu),
                form.rates(mu),
                form.interference_coefficients(np.arange(3), np.arange(3)),
                parts,
                form.signal_gradient(w),
                form.interference_slope(w),
                form.contamination_slope(mu, w),
                form.contamination_rows(),
                form.sharing.users,
                form.sharing.groups,
                cf.Smoothed(form, mu, 10).gradient(),
                cf.single_user_bound(form),
                cf.certify(form, mu, w).upper_bound,
                isinstance(form, cf.RateModel),
            )
        ]
    )


def numbers():
    """What must stay the same, up to rounding."""
    return {
        "quality": cf.estimate_quality(NET),
        "rates": cf.rates(NET, ETA),
        "simulation": cf.simulate_rates(NET, ETA, 300, 1),
        "equal power on moments": cf.equal_power(LINKS),
        "rates of moments": cf.rates(LINKS, cf.equal_power(LINKS)),
        "operations": operations(cf.rate_model(NET)),
        "operations on moments": operations(cf.rate_model(LINKS)),
    }


def optima():
    """What must stay the same within tol = 1e-3."""
    return {
        "network": cf.solve(NET).min_rate,
        "network with an option": cf.solve(NET, max_iterations=50).min_rate,
        "moments": cf.solve(LINKS).min_rate,
        "moments with an option": cf.solve(LINKS, restart=False).min_rate,
        "moments by bisection": cf.solve(LINKS, "bisection").min_rate,
        "own model": cf.solve(OPEN.replace(pilot=None), model="weighted").min_rate,
    }


def solved_files():
    """The JSON of `cfbook solve` for the formats and flags that 0.3.0 added."""
    losses = np.c_[np.arange(7), np.arange(7), -cf.to_db(NET.gain)]
    header = "pos_x,pos_y,a,b,c,d,e"
    np.savetxt("losses.dat", losses, "%.2f", ",", header=header, comments="")
    np.savez("both.npz", beta=NET.gain, mask=LINKS.serving)
    lines = [
        "losses.dat --unit loss-db --skip-columns pos* --groups 2,1,2 --pilots x,y,x",
        "both.npz --variable beta --serving both.npz --serving-variable mask "
        "--groups 2,1,2 --model weighted",
    ]
    return {line: json.loads(command(f"solve {line} --json")) for line in lines}


def store():
    """Pickle a network, moments, and the solution of each."""
    stored = [NET, LINKS, cf.solve(NET), cf.solve(LINKS)]
    Path("stored.pickle").write_bytes(pickle.dumps(stored))


def run():
    MODELS["weighted"] = Weighted
    try:
        results = {"numbers": numbers(), "optima": optima(), "solved": solved_files()}
        store()
    finally:
        del MODELS["weighted"]
    return json.loads(json.dumps(results, default=np.ndarray.tolist))
