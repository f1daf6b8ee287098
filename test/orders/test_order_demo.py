"""What the demo of an order refuses, where that needs no nodes."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.freezer import Lab

from mblr_ros import BadInput, MblrError, Pull
from mblr_ros.api.order_demo import OrderDemo, order_demo
from mblr_ros.files.bench_file import read_bench, write_bench

RECORDS = {"R0": "a b . ."}


@pytest.fixture
def lab():
    with Lab(RECORDS) as lab:
        yield lab


def test_the_demo_fails_a_false_report_and_a_run_that_did_harm(lab, tmp_path):
    lab.orders.add(lab.order(RECORDS, Pull(["a"], into="OUT")))
    lab.run()
    bench, stock, report = tmp_path / "bench.json", lab.bench.stock, lab.orders.report()
    demo = OrderDemo(SimpleNamespace(truth=lambda: lab.world, do=lab.do, truly_held=None), tmp_path, bench)
    write_bench(bench, stock)
    demo.judge(report)
    bench.write_text(bench.read_text().replace('"a"', '"z"'))
    with pytest.raises(MblrError, match="the report has 'a' in OUT:A1, which is false"):
        demo.judge(report)
    demo.nodes.truth = lambda: SimpleNamespace(violations=["a tube fell"])
    with pytest.raises(MblrError, match="failed the run: a tube fell"):
        demo.judge(report)


@pytest.mark.parametrize(
    ("journal", "refusal"), [("file", "is not the journal of an order's demo"), ("file/new", "cannot be made")]
)
def test_the_demo_needs_a_journal_of_its_own(lab, tmp_path, journal, refusal):
    (tmp_path / "file").touch()
    order = lab.order(RECORDS, Pull(["a"], into="OUT"))
    with pytest.raises(BadInput, match=refusal), order_demo("tube_picker", order, tmp_path / journal, speed=1):
        pass


@pytest.mark.parametrize("text", ["{", "[]"])
def test_a_damaged_bench_is_refused(tmp_path, text):
    (tmp_path / "bench.json").write_text(text)
    with pytest.raises(BadInput, match="does not hold a simulated bench"):
        read_bench(tmp_path / "bench.json")


def test_the_simulated_person_gives_up_on_a_problem_that_stays(lab):
    lab.orders.add(lab.order(RECORDS, Pull(["a"], into="OUT")))
    lab.run()
    call = replace(lab.calls[-1], problems=("it is stuck",), changes=(), scan=())
    for _ in range(12):
        lab.careful(call)
    with pytest.raises(MblrError, match="cannot mend this: it is stuck"):
        lab.careful(call)
