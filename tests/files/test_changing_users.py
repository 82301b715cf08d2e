"""A long table in which each drop has the users that it lists."""

import numpy as np
import pytest

import cfbook as cf
from cfbook.cli import main
from cfbook.files.limits import LIMITS
from tests.files.said import refused

pytestmark = pytest.mark.filterwarnings("error::cfbook.FileWarning")

DB = cf.to_db(cf.Network.random(2, [60], seed=0).gain).round(2)
LONG = {"long": "ap,user,db,drop", "unit": "db"}


@pytest.fixture
def saved(tmp_path):
    def save(*drops):
        rows = [
            f"{d},a{m},u{k},{DB[m, k] - d}"
            for d, users in enumerate(drops)
            for m in range(2)
            for k in users
        ]
        (tmp_path / "g.csv").write_text("\n".join(["drop,ap,user,db", *rows]))
        return tmp_path / "g.csv"

    return save


@pytest.mark.parametrize("missing", [None, "empty"])
def test_each_drop_has_its_own_users_in_the_files_order(saved, missing):
    path = saved([0, 1, 2], [3, 2, 1], [0, 1], [0, 1, 2, 3], [4, 0, 3])
    drops = cf.load_drops(path, [2, 1], missing=missing, **LONG)
    for d, users in {0: [0, 1, 2], 1: [1, 2, 3], 4: [0, 3, 4]}.items():
        np.testing.assert_allclose(cf.to_db(drops[d].gain), DB[:, users] - d)
    assert drops.notes[-3:] == [
        "In drop 0, group 0 is 'u0', 'u1'; group 1 is 'u2'",
        "In drop 1, group 0 is 'u1', 'u2'; group 1 is 'u3'",
        "In drop 4, group 0 is 'u0', 'u3'; group 1 is 'u4'",
    ]
    assert ("Missing links: 0 of 18" in drops.notes) == bool(missing)
    with refused(r"drop 2: it lists 2 users \('u0', 'u1'\), but --groups adds up to 3"):
        drops[2]
    with refused("drop 3: it lists 4 users"):
        drops[3]


def test_a_drop_that_lists_everyone_keeps_the_order_of_first_appearance(saved):
    drops = cf.load_drops(saved([1, 2], [0, 2, 1]), user_groups=[1, 0, 1], **LONG)
    np.testing.assert_allclose(cf.to_db(drops[1].gain), DB[:, [1, 2, 0]] - 1)
    assert drops.notes[-1] == "In drop 1, group 0 is 'u2'; group 1 is 'u1', 'u0'"


def test_a_count_that_fits_no_drop_is_refused_once(saved):
    with refused("--groups adds up to 5; its drops list 3, 4 users"):
        cf.load_drops(saved([0, 1, 2], [1, 2, 3, 4]), [5], **LONG)


def test_a_missing_link_is_named_by_the_users_of_its_own_drop(saved):
    path = saved([0, 1], [2, 3])
    path.write_text(path.read_text().rpartition("\n")[0])
    with refused("drop 1: the link from 'a1' to 'u3' is missing"):
        cf.load_network(path, [2], drop=1, **LONG)


def test_new_users_in_every_drop_do_not_count_towards_the_limit(saved, monkeypatch):
    monkeypatch.setitem(LIMITS, "numbers", 500)
    drops = cf.load_drops(saved(*np.arange(60).reshape(20, 3)), [3], **LONG)
    np.testing.assert_allclose(cf.to_db(drops[19].gain), DB[:, 57:] - 19)


@pytest.mark.parametrize(("drop", "told"), [("1", ["1"]), ("all", ["0", "1"])])
@pytest.mark.parametrize("form", [[], ["--json"]])
def test_the_command_says_who_is_in_which_group(saved, capsys, drop, told, form):
    flags = f"--groups 2,1 --unit db --long {LONG['long']} --drop {drop}".split()
    assert main(["solve", str(saved([0, 1, 2], [1, 2, 3])), *flags, *form]) == 0
    said = "".join(capsys.readouterr())
    assert [d for d in "01" if f"In drop {d}," in said] == told
    assert "In drop 1, group 0 is 'u1', 'u2'; group 1 is 'u3'" in said
