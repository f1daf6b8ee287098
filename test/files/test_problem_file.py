import pytest
from support.files import read, written

from mblr_ros import BadInput, read_task


def test_yaml_labels_stay_as_typed(tmp_path):
    labels = ("y", "no", "on", "007", "1e3", "0363132553", "1_000", "12:30", "2031-02-03", "true", "1.10")
    content = f"start: [{', '.join(labels)}, 'null', null, ~, '']"
    assert read(tmp_path, content, name="p.yaml").start == (*labels, "null", None, None, None)


def test_json_numbers_stay_as_typed(tmp_path):
    assert read(tmp_path, '[1e3, 1.10, 7, "007", "[[[[[[[[[["]', name="p.json").start[:4] == ("1e3", "1.10", "7", "007")


def test_every_key_reaches_the_problem(tmp_path):
    content = """
    start: [[a, null], [b, k]]
    goal: [h, null, null, null]
    positions: [0, 1, 2.5, 4]
    names: [in, out, left, right]
    rest: out
    arm: B1
    held: [h]
    keep: [3]
    free: [1, left]
    costs: {operation: 2, head_change: 0.5, table: [&r [0, 1, 2, 3], *r, *r, *r]}
    """
    task = read_task(written(tmp_path, content, "p.yml"))
    problem, costs = task.problem, task.costs
    assert (problem.shape, problem.rest, problem.arm, problem.held) == ((2, 2), 1, 2, ("h",))
    assert (problem.keep, problem.free, problem.positions[2, 0], problem.cell_name(3)) == ({3}, {1, 2}, 2.5, "right")
    assert (costs.operation, costs.travel, costs.head_change, costs.table[3, 2]) == (2, 1, 0.5, 2)


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))
ALIAS_CHAIN = "start: [&a0 [x]" + "".join(f", &a{n} [*a{n - 1}]" for n in range(1, 2000)) + "]"


@pytest.mark.parametrize(
    ("name", "content", "refusal"),
    [
        ("p.json", '{"start": ["a"], "gaol": []}', "unknown key 'gaol'.*did you mean 'goal'"),
        ("p.json", '{"start": ["a"], "costs": {"xyz": 1}}', "unknown key 'xyz' in costs"),
        ("p.json", '{"start": ["a"], "start": ["b"]}', "'start' is given twice"),
        ("p.json", '{"start": ["a",\n]}', "line [12], column"),
        ("p.json", '{"start": [true]}', r"start\[0\] must be text"),
        ("p.json", '{"start": ["\\ud800"]}', "not UTF-8"),
        ("p.json", '{"start": "abc"}', "start must be a list"),
        ("p.json", '{"goal": ["a"]}', "'start' is missing"),
        ("p.json", '{"start": []}', "0 cells"),
        ("p.json", '{"start": [["a"], ["b", "c"]]}', "differ in length"),
        ("p.json", '{"start": ["a"], "shape": [2, 2]}', "has 4 cells"),
        ("p.json", '{"start": ["a"], "keep": ["Z9"]}', "no cell 'Z9'"),
        ("p.json", '{"start": ["a"], "unread": [0]}', "A1 could not be read"),
        ("p.json", '{"start": ["a"], "costs": {"travel": NaN}}', "from 0 to"),
        ("p.json", "7", "must be a mapping"),
        pytest.param("p.json", "[" * 100_000, "limit of 8 levels", id="deep json"),
        pytest.param("p.yaml", "[" * 100_000, "nest", id="deep yaml"),
        pytest.param("p.yaml", ALIAS_BOMB, "limit", id="alias bomb"),
        pytest.param("p.yaml", ALIAS_CHAIN, "limit", id="alias chain"),
        ("p.yaml", "start: [a]\n---\nstart: [b]", "2 YAML documents"),
        ("p.yaml", "start: [a\ngoal: b", "line 2: not valid YAML"),
        ("p.yaml", "# nothing", "empty"),
    ],
)
def test_a_fault_is_named(tmp_path, name, content, refusal):
    with pytest.raises(BadInput, match=f"{name}: .*{refusal}"):
        read(tmp_path, content, name=name)


def test_the_shape_flag_fills_in_but_never_overrules(tmp_path):
    assert read(tmp_path, '["a", "b"]', "--shape 2x1", "p.json").shape == (2, 1)
    with pytest.raises(BadInput, match="1x2 by shape, 2x1 by --shape"):
        read(tmp_path, '{"shape": [1, 2], "start": ["a", "b"]}', "--shape 2x1", "p.json")
