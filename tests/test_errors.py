"""Errors and warnings carry the arguments that they mention."""

import pickle

import pytest

import cfbook as cf
from cfbook._checks import ArgumentError

NET = cf.small_network()


def in_brackets(argument):
    return f"<{argument.name}:{argument.value}>"


@pytest.mark.parametrize(
    ("call", "argument", "spelled"),
    [
        (lambda: cf.Radio(pilot_power_w=0), "pilot_power_w", "<pilot_power_w:None> m"),
        (lambda: NET.replace(beam="enhanced"), "beam", "needs <antennas:2> or"),
        (lambda: NET.replace(radio=cf.Radio(pilot_length=1)), "pilot", "length:2>"),
        (lambda: NET.replace(pilot=[0, 20]), "pilot", "longer <pilot_length:None>"),
        (lambda: cf.solve(NET.replace(antennas=2), model="paper"), "model", ":exact>"),
        # A value that looks like an argument stays text.
        (lambda: NET.replace(beam="tol=1"), "beam", "got 'tol=1'"),
    ],
)
def test_an_error_knows_its_arguments_even_after_pickling(call, argument, spelled):
    with pytest.raises(ArgumentError) as caught:
        call()
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, ValueError) and error.args == (str(caught.value),)
    assert error.argument == argument and spelled in error.spelled(in_brackets)


def test_an_error_knows_the_user_at_fault():
    with pytest.raises(ArgumentError) as caught:
        NET.replace(gain=NET.gain * [1, 1, 1, 0, 1])
    assert pickle.loads(pickle.dumps(caught.value)).user == 3


def test_a_warning_knows_its_arguments():
    with pytest.warns(cf.ConvergenceWarning) as caught:
        cf.solve(NET, "apg", max_iterations=1)
    assert caught[0].message.spelled(in_brackets).startswith("<method:apg> proved")
