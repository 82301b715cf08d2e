import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import cfbook as cf
from cfbook import experiments as ex
from cfbook.cli import main
from tests.networks import reference_case

NET, CASE = reference_case("tiny")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("g.csv", NET.gain, delimiter=",")
    return tmp_path


def rows(path):
    with open(path) as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("model", ["exact", "paper"])
def test_solve_as_json_and_csv(capsys, model):
    assert (
        main(f"solve g.csv --groups 2,1 --model {model} --json --out p.csv".split())
        == 0
    )
    report = json.loads(capsys.readouterr().out)
    assert report["min_rate"] == pytest.approx(CASE[model]["optimum"][0], rel=1e-3)
    assert report["upper_bound"] >= CASE[model]["optimum"][0]
    assert report["equal_power_min_rate"] == pytest.approx(
        min(CASE["equal_power_rates"])
    )
    assert report["rates"] == pytest.approx(cf.rates(NET, report["eta"], model))
    assert report["worst_users"] == [1, 2]
    assert (
        np.loadtxt("p.csv", delimiter=",", skiprows=1)[:, 1:].tolist() == report["eta"]
    )


def test_solve_gains_divided_by_the_noise_in_milliwatts(capsys):
    np.save("n.npy", NET.gain / (1e3 * NET.radio.noise_power_w))
    flags = "--noise-power-w 1 --downlink-power-w 200 --pilot-power-w 200"
    assert main(f"solve n.npy --groups 2,1 {flags}".split()) == 0
    out = capsys.readouterr().out
    assert "minimum rate   0.0146" in out and "Worst in group 0: user 1" in out


def test_stopping_short_is_one_warning(capsys):
    assert main(["solve", "g.csv", "--groups=2,1", "--method=apg-paper", "--json"]) == 0
    out, err = capsys.readouterr()
    assert not json.loads(out)["converged"]
    assert err.startswith("cfbook: warning:") and err.count("\n") == 1


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("solve g.csv", "--groups"),
        ("solve g.csv --groups two", "as in 10,10"),
        ("solve g.csv --groups 3,0", "groups[1]"),
        ("solve g.csv --groups 2,2", "adds up to 4"),
        ("solve none.csv --groups 2,1", "error: none.csv: "),
        ("solve g.csv --groups 2,1 --noise-power-w 0", "--noise-power-w must"),
        ("solve g.csv --groups 2,1 --out g.csv", "other than the input"),
        ("solve g.csv --groups 2,1 --out none/p.csv", "cannot write"),
        ("reproduce --out g.csv/r", "cannot make"),
        ("reproduce --out r --drops 0", "drops"),
        ("reproduce --out r --seed -1", "seed"),
        ("reproduce --out r --jobs 0", "jobs"),
        ("reproduce --out r --only figs", "'cdf'"),
    ],
)
def test_an_error_is_one_line_and_changes_nothing(capsys, folder, command, message):
    before = (folder / "g.csv").read_bytes()
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert not out and err.count("\n") == 1 and message in err
    assert os.listdir() == ["g.csv"] and (folder / "g.csv").read_bytes() == before


def test_reproduce_checks_its_folder_before_the_work(capsys, monkeypatch):
    def refuse(path, content):
        raise PermissionError(13, "refused")

    monkeypatch.setattr("pathlib.Path.write_bytes", refuse)
    monkeypatch.setattr(ex, "sweep", lambda *_: pytest.fail("the work has begun"))
    assert main("reproduce --out r --only cdf".split()) == 2
    assert "cannot write in r: refused" in capsys.readouterr().err


def test_reproduce_writes_every_experiment(folder, capsys, monkeypatch):
    # Bisection is slow on the paper's sizes, and chapter 8 runs it on them.
    monkeypatch.setattr(ex, "FIG_1", [ex.Scenario(4, 2, 2)])
    monkeypatch.setattr(ex, "TABLE_1", [ex.Scenario(100, 1, 2)])
    assert main(["reproduce", "--out=a", "--drops=1", "--seed=3"]) == 0
    assert "100%" in capsys.readouterr().err
    for name in ("convergence", "runtime", "cdf"):
        assert (folder / f"a/{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"a/{name}.pdf").read_bytes().startswith(b"%PDF")
        record = json.loads((folder / f"a/{name}.json").read_text())
        assert record["seed"] == 3 and record["versions"]["numpy"] == np.__version__
    assert len(os.listdir("a")) == 12
    assert rows("a/runtime.csv")[0]["published_seconds"] == "54.77"
    assert {row["method"] for row in rows("a/convergence.csv")} == {
        "apg-paper",
        "bisection",
    }

    cdf = rows("a/cdf.csv")
    assert list(cdf[0]) == ["scenario", "drop", "user", "scheme", "rate"]
    assert len(cdf) == 4 * (20 + 40) and {r["scheme"] for r in cdf} == set(ex.SCHEMES)
    net = ex.FIG_2[0].network(seed=3)
    assert float(cdf[0]["rate"]) == pytest.approx(cf.rates(net, cf.equal_power(net))[0])

    assert main("reproduce --out b --drops 1 --seed 3 --only cdf --jobs 2".split()) == 0
    assert rows("b/cdf.csv") == cdf and len(os.listdir("b")) == 4


def test_an_interrupted_experiment_leaves_no_file(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(ex, "sweep", interrupted)
    assert main("reproduce --out r --only cdf".split()) == 130
    assert os.listdir("r") == []


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a process group")
def test_ctrl_c_again_and_again_while_the_workers_start_leaves_nothing():
    np.save("s.npy", [cf.Network.random(100, [100], seed).gain for seed in range(20)])
    arguments = "-m cfbook solve s.npy --groups 100 --drop all --jobs 2 --out p.csv"
    with subprocess.Popen(
        [sys.executable, *arguments.split(), "--method", "bisection"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            # Two workers, and the process that multiprocessing keeps for cleaning up.
            while len(psutil.Process(process.pid).children()) < 3:
                assert process.poll() is None
                time.sleep(0.05)
            for _ in range(5):
                os.killpg(process.pid, signal.SIGINT)
                time.sleep(0.1)
            # Every child holds standard error open, so this waits for them too.
            err = process.communicate(timeout=60)[1].decode()
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    assert process.returncode == 130 and "Traceback" not in err and "leaked" not in err
    assert not os.path.exists("p.csv")
