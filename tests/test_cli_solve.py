"""`cfbook solve` on many drops and on the wider systems, and what it says."""

import csv
import io
import json
import os
import re
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
import scipy.io

import cfbook as cf
from cfbook.cli import main
from cfbook.cli.flags import parser
from cfbook.cli.messages import FLAGS
from tests.files.makers import save_v73, save_xlsx

NETS = [cf.Network.random(8, [2, 2, 1], seed) for seed in range(6)]
STACK = np.array([net.gain for net in NETS])
ALL = "solve s.npy --groups 2,2,1 --drop all"
ONE = "solve g.csv --groups 2,2,1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("s.npy", STACK)
    np.savetxt("g.csv", STACK[0], delimiter=",")
    return tmp_path


@pytest.fixture
def run(capsys):
    def command(text, status=0):
        assert main(text.split()) == status
        return capsys.readouterr()

    return command


def objects(out):
    return [json.loads(line) for line in out.splitlines()]


def test_all_drops_as_json_and_csv(run):
    out, err = run(f"{ALL} --json --out p.csv")
    assert "Axis 0 is 6 drops, axis 1 is 8 APs, axis 2 is 5 users" in err
    assert "6/6" in err
    for drop, report in enumerate(objects(out)):
        alone = json.loads(run(f"{ALL[:-3]} {drop} --json").out)
        assert list(report) == [*alone, "drop"] and report["drop"] == drop
        assert report["min_rate"] == pytest.approx(alone["min_rate"], rel=1e-3)
        assert report["rates"] == pytest.approx(cf.rates(NETS[drop], report["eta"]))
    with open("p.csv") as file:
        header, *rows = csv.reader(file)
    assert header == ["ap", "group_0", "group_1", "group_2", "drop"]
    assert np.array(rows, float).tolist() == [
        [m, *objects(out)[drop]["eta"][m], drop] for drop, m in np.ndindex(6, 8)
    ]
    assert run(f"{ALL} --json --jobs 2").out == out


@pytest.mark.parametrize(("model", "picture"), [("exact", "c.png"), ("paper", "c.PDF")])
def test_the_summary_and_its_picture(run, folder, model, picture):
    out = run(f"{ALL} --model {model} --cdf {picture}").out
    solutions = [cf.solve(net, model=model) for net in NETS]
    expected = {
        "power control": [sol.min_rate for sol in solutions],
        "equal power": [cf.rates(n, cf.equal_power(n), model).min() for n in NETS],
    }
    for label, rates in expected.items():
        shown = map(float, re.search(rf"{label} +(\S+) +(\S+)", out).groups())
        assert [*shown] == pytest.approx(np.percentile(rates, [50, 5]), rel=2e-3)
    assert f'6 of 6 drops, in nat/s/Hz under the "{model}" model' in out
    assert ("delivered" in out) == (model == "paper")
    assert picture[2:].upper().encode() in (folder / picture).read_bytes()[:4]


def test_bad_drops_are_named_and_the_rest_are_kept(run):
    stack = STACK.copy()
    stack[1, 2, 3], stack[4, :, 0] = np.nan, 0
    np.save("s.npy", stack)
    out, err = run(f"{ALL} --json --out p.csv", status=2)
    assert [report["drop"] for report in objects(out)] == [0, 2, 3, 5]
    assert re.search("drop 1: row 2, column 3.*\n.*drop 4: .*reaches user 0", err)
    assert set(np.loadtxt("p.csv", delimiter=",", skiprows=1)[:, -1]) == {0, 2, 3, 5}
    assert "4 of 6 drops" in run(ALL, status=2).out


@pytest.mark.parametrize("flags", ["--unit db", "--antennas 2 --model paper"])
def test_a_fault_of_every_drop_is_said_once(run, flags):
    err = run(f"{ALL} {flags} --out p.csv", status=2).err
    assert err.count("cfbook: error") == 1 and not os.path.exists("p.csv")


def test_unproved_drops_are_kept_with_one_warning(run):
    np.save("s.npy", STACK[:2])
    out, err = run(f"{ALL} --json --method apg-paper")
    assert [report["converged"] for report in objects(out)] == [False, False]
    assert err.count("cfbook: warning") == 1 and "2 drop(s) were not proved" in err


@pytest.mark.parametrize("command", [ONE, ALL])
def test_an_interrupt_keeps_the_old_output(run, folder, monkeypatch, command):
    write = Path.write_bytes

    def half(path, content):
        write(path, content[:10])
        if content:
            raise KeyboardInterrupt

    (folder / "p.csv").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", half)
    run(f"{command} --out p.csv", status=130)
    assert (folder / "p.csv").read_text() == "old" and len(os.listdir()) == 3


@pytest.mark.parametrize(
    ("flags", "changes"),
    [
        ("--antennas 4 --beam zero-forcing", {"antennas": 4, "beam": "zero-forcing"}),
        ("--beam conjugate --pilots 0,1,0", {"beam": "conjugate", "pilot": [0, 1, 0]}),
        (
            "--pilots greedy --pilot-length 2",
            {"pilot": "greedy", "radio": cf.Radio(pilot_length=2)},
        ),
    ],
)
def test_wider_systems(run, flags, changes):
    for net, report in zip(
        NETS, objects(run(f"{ALL} --json {flags}").out), strict=True
    ):
        wide = net.replace(**changes)
        assert report["rates"] == pytest.approx(cf.rates(wide, report["eta"]))
        assert report["min_rate"] == pytest.approx(cf.solve(wide).min_rate, rel=1e-3)


@pytest.mark.parametrize("labels", ["1,2,1", "20,7,020", "red,Red,red"])
def test_pilots_are_only_labels(run, labels):
    command = f"{ONE} --json --pilot-length 2 --pilots"
    net = NETS[0].replace(radio=cf.Radio(pilot_length=2), pilot=[1, 0, 1])
    report = json.loads(run(f"{command} {labels}").out)
    assert report["rates"] == pytest.approx(cf.rates(net, report["eta"]))


@pytest.mark.parametrize("kind", [bool, float])
@pytest.mark.parametrize("name", ["7.mat", "73.mat", "s.npz", "s.json", "s.xlsx"])
def test_serving_sets_beside_the_gains(run, folder, name, kind):
    def logical(file):
        file["D"].attrs["MATLAB_class"] = np.bytes_("logical")

    mask = np.arange(24).reshape(8, 3) % 4 > 0
    arrays = {"beta": STACK[0], "D": mask.astype(kind)}
    lists = {key: (array * 1).tolist() for key, array in arrays.items()}
    scipy.io.savemat("7.mat", arrays)
    np.savez("s.npz", **arrays)
    save_v73(folder / "73.mat", lists, logical if kind is bool else lambda file: None)
    (folder / "s.json").write_text(json.dumps(arrays, default=np.ndarray.tolist))
    save_xlsx(folder / "s.xlsx", **lists)
    best = cf.solve(NETS[0].replace(serving=mask)).min_rate
    beside = f"solve {name} --groups 2,2,1"
    for command in (beside, f"{ONE} --serving {name}"):
        report = json.loads(run(f"{command} --serving-variable D --json").out)
        assert report["min_rate"] == pytest.approx(best) and not report["left_out"]
    error = run(f"{beside} --serving-variable E", 2).err
    assert "--serving-variable" in error and "'D'" in error
    if kind is bool and name[-3:] in ("mat", "npz"):  # it is no rival of the gains
        assert "Left out: variable 'D'" in run(beside).out


@pytest.mark.parametrize("drop", ["0", "all"])
def test_what_is_left_out_is_named_in_json_too(run, folder, drop):
    rows = (f"ap{m},{','.join(map(str, row))}\n" for m, row in enumerate(STACK[0]))
    (folder / "g.csv").write_text("My gains\nAP,a,b,c,d,e\n" + "".join(rows))
    assert json.loads(run(f"{ONE} --json --drop {drop}").out)["left_out"] == [
        {"place": "line 1", "reason": "title"},
        {"place": "line 2", "reason": "header"},
        {"place": "column 'AP'", "reason": "labels"},
    ]


def test_each_drop_has_its_own_strongest_aps(run):
    out = run(f"{ALL} --json --strongest-aps 1").out
    for net, report in zip(NETS, objects(out), strict=True):
        pairs = set(zip(net.gain.argmax(axis=0), net.group, strict=True))
        assert set(zip(*np.nonzero(report["eta"]), strict=True)) == pairs


def test_serving_sets_from_a_file(run):
    mask = np.arange(24).reshape(8, 3) % 4 > 0
    np.save("m.npy", mask)
    np.savetxt("m.txt", mask)
    options = {"fmt": "%d", "delimiter": ",", "comments": ""}
    np.savetxt("m.csv", np.c_[range(8), mask], header="ap,a,b,c", **options)
    best = cf.solve(cf.load_network("g.csv", [2, 2, 1], serving=mask)).min_rate
    for name in ("m.npy", "m.txt", "m.csv"):
        report = json.loads(run(f"{ONE} --json --serving {name}").out)
        assert not np.array(report["eta"])[~mask].any()
        assert report["min_rate"] == pytest.approx(best)
    assert "75% of the pairs" in run(f"{ONE} --serving m.npy").out
    assert "other than the input" in run(f"{ONE} --serving m.csv --out m.csv", 2).err
    np.save("m.npy", mask[1:])
    assert ": --serving must have shape (8, 3)" in run(f"{ONE} --serving m.npy", 2).err


def test_a_word_in_the_serving_file_is_not_blamed_on_the_gains(run, folder):
    (folder / "m.csv").write_text("1,1,1,ok\n" * 8)
    error = run(f"{ONE} --serving m.csv", 2).err
    assert "must be 0 or 1" in error and "--skip-columns" not in error


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_link_into_a_missing_folder_is_refused_before_solving(run, folder):
    (folder / "out.csv").symlink_to(folder / "gone" / "out.csv")
    assert "cannot write in" in run(f"{ONE} --out out.csv", 2).err


def test_ways_to_give_groups(run):
    sizes = parser().parse_args("solve g --groups 2x10,5,3X1".split()).groups
    assert sizes == [10, 10, 5, 1, 1, 1]
    np.save("mixed.npy", STACK[0][:, [4, 0, 2, 1, 3]])
    report = json.loads(run("solve mixed.npy --user-groups 2,0,1,0,1 --json").out)
    rates = cf.rates(NETS[0], report["eta"])[[4, 0, 2, 1, 3]]
    assert report["rates"] == pytest.approx(rates)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--pilot-length 2", "--pilots greedy or a list, or use --pilot-length 3 or"),
        ("--pilots 0,1", "--pilots must list"),
        ("--pilots 1,2,3 --pilot-length 2", "3 different labels; use --pilot-length 3"),
        ("--pilots 1,,2", "give labels"),
        ("--serving-variable D", "leave out --serving-variable"),
        ("--serving-variable D --strongest-aps 1", "use one of"),
        ("--pilots best", "greedy"),
        ("--beam enhanced", "--beam enhanced needs --antennas 2"),
        ("--antennas 0", "--antennas must"),
        ("--antennas 2 --model paper", "Use --model exact"),
        ("--pilot-length 0", "--pilot-length must"),
        ("--pilot-power-w 0", "--pilot-power-w"),
        ("--tol 0", "--tol must"),
        ("--strongest-aps 0", "--strongest-aps must"),
        ("--strongest-aps 1 --serving g.csv", "not allowed with"),
        ("--serving g.csv", "AP 0 and group 0 must be 0 or 1"),
        ("--serving s.npy", "must be a real matrix"),
        ("--serving none.csv", "--serving none.csv: "),
        ("--user-groups 0,0,1,1,2", "not allowed with"),
        ("--groups 0x5", "40x1"),
        ("--groups 100001x1", "the limit is"),
        ("--groups 99999999999x1", "the limit is"),
        ("--drop first", "or all"),
        ("--missing blank", "or empty"),
        ("--drop all --jobs 0", "--jobs must"),
        ("--cdf c.png", "needs --drop all"),
        ("--drop all --cdf c.txt", ".png"),
        ("--drop all --cdf c.png --out c.png", "another output"),
        ("--drop all --cdf none/c.png", "cannot write"),
    ],
)
def test_errors_name_flags(run, flags, message):
    out, err = run(f"{ONE} {flags}", status=2)
    assert not out and err.count("\n") == 1 and message in err
    assert not re.search(r"(?<!missing)=", err) and len(os.listdir()) == 2


def test_the_method_that_ran_is_reported(run, monkeypatch):
    assert "by newton:" in run(ONE).out
    monkeypatch.setattr("cfbook.solvers.newton.MAX_COLUMNS", 4)
    assert "by apg:" in run(ONE).out and "by apg:" in run(ALL).out
    assert json.loads(run(f"{ONE} --json").out)["method"] == "apg"
    assert "Use --method apg" in run(f"{ONE} --method newton", status=2).err


def test_every_flag_that_a_message_can_name_exists(capsys):
    for command in ("solve", "reproduce"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
    documented = re.findall(r"--[\w-]+", capsys.readouterr().out)
    assert set(FLAGS.values()) <= set(documented)


def test_a_file_of_several_drops_needs_a_choice(run):
    error = run("solve s.npy --groups 2,2,1", status=2).err
    assert re.search("with --drop, from 0 to 5.*--drop all$", error)


def test_the_powers_are_printed_and_forgotten_pilots_are_named(run):
    np.save("mw.npy", STACK[0] / cf.noise_power() / 1000)
    command = "solve mw.npy --groups 2,2,1 --noise-power-w 1 --downlink-power-w 200"
    out, err = run(command)
    assert "Powers: 200 W at each AP, 0.2 W for each pilot, 1 W of noise" in out
    assert re.fullmatch("cfbook: warning: .*1,000 times.*--pilot-power-w 200;.*\n", err)
    assert not run(f"{command} --pilot-power-w 0.2").err
    assert not run(f"{ONE} --downlink-power-w 1").err
    out, err = run(f"{command} --pilot-power-w 200 --json")
    report = json.loads(out)
    powers = [report[f"{name}_power_w"] for name in ("downlink", "pilot", "noise")]
    assert powers == [200, 200, 1] and not err
    assert report["min_rate"] == pytest.approx(cf.solve(NETS[0]).min_rate)


@pytest.mark.parametrize("name", ["b.xlsx", "b.MAT", "b.npy", "b.npz", "b.json"])
def test_csv_text_is_not_written_over_another_format(run, folder, name):
    (folder / name).write_text("old")
    assert "use a name such as b.csv" in run(f"{ONE} --out {name}", status=2).err
    assert (folder / name).read_text() == "old"


def test_a_path_is_not_rewritten(run):
    assert "error: beam=3_a.csv: " in run("solve beam=3_a.csv --groups 1", 2).err


@pytest.mark.parametrize("name", ["a--b_c", "x tol=3", "Raise tol", "a: beam  must"])
def test_no_name_of_the_user_is_rewritten(capsys, folder, name):
    def error(*arguments):
        assert main(["solve", *arguments]) == 2
        return capsys.readouterr().err

    (folder / "n.csv").write_text(f"a,b,{name}\n1e-12,1e-12,wall")
    assert f"no column {name + '!'!r}" in error(
        "n.csv", "--groups=2", f"--skip-columns={name}!"
    )
    assert repr(name) in error("n.csv", "--groups=2", "--skip-columns=c")
    assert f"arguments: {name} (" in error("n.csv", name, "--groups=2")
    path = name.replace(":", "") + ".npz"
    np.savez(path, **{name: STACK})
    for drop in ("0", "all"):
        said = error(path, "--groups=5", "--pilots=0,1", "--drop", drop)
        assert f"{path}, variable {name!r}, drop 0: --pilots must" in said


def test_what_was_chosen_is_printed(run):
    scipy.io.savemat("g.mat", {"beta": STACK[0].T, "m": 8})
    command = "solve g.mat --groups 2,2,1 --transpose"
    said = "Reading variable 'beta'\nLeft out: variable 'm' (not chosen)\n"
    said += "The columns are 8 APs and the rows are 5 users\n"
    assert run(command).out.startswith(said) and run(f"{command} --json").err == said


def test_names_reach_the_screen_as_text_and_never_the_csv(folder, monkeypatch):
    text = "a,u,g\n=1+1,\u674e,1e-11\n=1+1,\x1b[2J,2e-11\n"
    (folder / "l.csv").write_text(text, encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main("solve l.csv --groups 2 --long a,u,g --out p.csv".split()) == 0
    assert rb"Users, from 0: '\u674e', '\x1b[2J'" in sys.stdout.buffer.getvalue()
    assert (folder / "p.csv").read_text().startswith("ap,group_0\n0,")


def test_a_warning_about_the_file_is_one_line(run):
    np.save("floor.npy", np.maximum(cf.to_db(STACK[0]), -125))
    out, err = run("solve floor.npy --groups 2,2,1 --unit db --json")
    assert err.startswith("cfbook: warning:") and err.endswith("--missing=-125\n")
    assert json.loads(out)["converged"]


def test_only_a_long_solve_shows_progress(run, monkeypatch):
    monkeypatch.setattr("cfbook.cli.solving.QUIET_SECONDS", 1e9)
    assert run(ONE).err == ""
    monkeypatch.setattr("cfbook.cli.solving.QUIET_SECONDS", 0)
    assert re.search(r"solving: [1-9]\d* iterations", run(ONE).err)


def test_abbreviations_of_the_first_release_keep_their_meaning():
    released = {
        **{"groups": "3", "unit": "db", "variable": "v", "drop": "1", "transpose": ""},
        **{"model": "paper", "method": "apg", "tol": "0.1", "json": "", "out": "o"},
        **{"downlink-power-w": "1", "pilot-power-w": "1", "noise-power-w": "1"},
        **{"pilot-length": "5"},
    }

    parse = parser().parse_args

    def parsed(flag, value):
        return parse(f"solve g --groups 1 --{flag} {value}".split())

    for flag, value in released.items():
        for prefix in (flag[:size] for size in range(1, len(flag))):
            if sum(other.startswith(prefix) for other in released) == 1:
                assert parsed(prefix, value) == parsed(flag, value)


def test_abbreviations_of_serving_keep_their_meaning():
    for size in range(4, 10):
        command = ["solve", "g", "--groups=1", "--serving"[:size], "m"]
        assert parser().parse_args(command).serving == Path("m")


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"cfbook {version('cfbook')}\n"


def test_the_printed_bound_is_never_below_the_optimum(tmp_path, capsys):
    for net in NETS:
        np.save(path := tmp_path / "g.npy", net.gain)
        assert main(["solve", str(path), "--groups", "2,2,1", "--tol", "1e-7"]) == 0
        printed = float(re.search(r"proved bound +(\S+)", capsys.readouterr().out)[1])
        optimum = cf.solve(net, tol=1e-7).min_rate
        assert optimum <= printed < 1.002 * optimum
