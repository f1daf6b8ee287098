import csv
import itertools

import pytest
from support.files import mblr

from mblr_ros.experiments import paper
from mblr_ros.experiments.paper import EXPERIMENTS, expected_largest_share
from mblr_ros.model.cycles import find_cycles

pytestmark = pytest.mark.slow


def run(capsys, folder, name, *flags):
    return mblr(capsys, "experiment", name, "--out", folder, "--sizes", "4,9", "--trials", 2, *flags)


def read_rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_experiment_saves_rows_and_a_plot(capsys, tmp_path, name):
    status, out, err = run(capsys, tmp_path / "new", name)
    rows = read_rows(tmp_path / "new" / f"{name}.csv")
    assert status == 0 and "100%" in err
    assert {(row["cells"], row["seed"]) for row in rows} == set(itertools.product("49", "01"))
    assert all(0 < float(row["share"]) <= 1 and row["series"] in out for row in rows)
    assert (tmp_path / "new" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_the_seed_fixes_the_trials(capsys, tmp_path):
    costs = []
    for seed in (0, 0, 7):
        run(capsys, tmp_path, "dp-1d", "--seed", seed)
        costs.append([row["cost"] for row in read_rows(tmp_path / "dp-1d.csv")])
    assert costs[0] == costs[1] != costs[2]


def test_an_interrupt_keeps_the_finished_trials_and_the_earlier_run(capsys, tmp_path, monkeypatch):
    def measure(trial):
        if trial.seed:
            raise KeyboardInterrupt
        yield {"series": "one", "share": 1}

    monkeypatch.setitem(paper.EXPERIMENTS, "cycles", EXPERIMENTS["cycles"]._replace(measure=measure))
    (tmp_path / "cycles.csv").write_text("earlier")
    assert run(capsys, tmp_path, "cycles")[0] == 130
    assert len(read_rows(tmp_path / "cycles.partial.csv")) == 1
    assert (tmp_path / "cycles.csv").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["figure-9"], "dp-vs-opt"),
        (["mcts", "--trials", 0], "trials"),
        (["mcts", "--sizes", "a"], "sizes are written like"),
        (["mcts", "--sizes", "1"], "each size"),
        (["mcts", "--time-limit", "nan"], "time limit"),
        (["dp-2d", "--sizes", "10"], "10 cells do not make one"),
        (["mcts", "--out", __file__], "cannot be made"),
    ],
)
def test_bad_input_names_the_cause(capsys, tmp_path, arguments, cause):
    status, _, err = run(capsys, tmp_path, *arguments)
    assert status == 2 and cause in err


def test_the_exact_mean_agrees_with_all_permutations_and_with_the_constant():
    largest = [max(map(len, find_cycles(homes)), default=1) for homes in itertools.permutations(range(6))]
    assert expected_largest_share(6) == pytest.approx(sum(largest) / len(largest) / 6)
    assert expected_largest_share(1000) == pytest.approx(0.6243, abs=5e-4)
