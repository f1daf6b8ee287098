import pytest
from support.files import read, written

from mblr_ros import Arrangement, BadInput, ReadOptions, Scan, read_task
from mblr_ros.model.layout import Layout

START = ",1,2,3\nA,c,a,\nB,b,d,"
RACKS = "Rack,Well,Code\nP,A1,a\nP,A2,b\nQ,A1,\nQ,A2,c"
MOVES = "Source rack,Source well,Destination rack,Destination well\n"


def shown(problem):
    return " ".join("*" if cell in problem.free else label or "-" for cell, label in enumerate(problem.goal))


@pytest.mark.parametrize(
    ("start", "goal", "flags", "expected"),
    [
        (START, ",1,2,3\nA,,d,c\nB,,b,a", "", "- d c - b a"),
        (START, "A1,a\nA2,b\nB1,c\nB2,d", "", "a b - c d -"),
        (START, "d\nc\nb\na\n-\n-", "", "d c b a - -"),
        (START, "a,b,\nc,d,", "", "a b - c d -"),
        (START, "a,*,*\n-,-,*", "", "a * * - - *"),
        (START, "Well,Code\nA3,a", "--others stay", "c - a b d -"),
        (START, "Well,Code\nA1,a", "--others anywhere", "a * * * * *"),
        (START, "From,To\nA1,A2\nA2,B3", "", "- c - b d a"),
        (START, "Picks for today\n\ntarget;SRC;Barcode\na03;b01;b", "", "c a b - d -"),
        (START, "Barcode,Destination\nd,A3", "", "c a d b - -"),
        (START, "Source Row,Source Column,Dest Row,Dest Column\nA,1,B,3", "", "- a - b d c"),
        (START, "From,To\nA1,A2", "--others anywhere", "* c * * * *"),
        (START, MOVES + "P,A1,P,A3", "", "- a c b d -"),
        (START, MOVES + "P,A1,N,A2", "--empty-rack N", "- a - b d - - c - - - -"),
        (RACKS, MOVES + "P,A2,Q,A1\nq,A2,p,A2", "", "a c b -"),
        (RACKS, "From,To\nP:A1,Q:A1", "", "- b a c"),
        (RACKS, "Rack,Well,Code\nQ,A1,a\nQ,A2,b\nP,A1,c", "--rack all", "c - a b"),
        (RACKS, "Rack,Well,Code\nQ,A1,c\nP,A2,a\nP,A1,b", "--rack P", "b a"),
        ("Well,Foo,Bar\nA1,x,p\nA2,y,q", ",1,2\nA,q,p", "--label-column Bar", "q p"),
        ("e\u0301,a", "a,\xe9", "", "a e\u0301"),
        ("*,a", "a,*", "", "a *"),
    ],
)
def test_goals(tmp_path, start, goal, flags, expected):
    assert shown(read(tmp_path, start, flags, goal=goal)) == expected


@pytest.mark.parametrize(
    ("start", "goal", "refusal"),
    [
        (START, "A1,a\nA2,B", "line 2: .*'B' in A2, which the start lacks; it has 'b'"),
        (START, "A1,a\nA2,b", "no place for 'c', 'd'.*--others"),
        (START, "A1,a\nC1,b", "line 2: C1 lies outside"),
        (START, "From,To\nA3,B3", "line 2: the source A3 is empty"),
        (START, "From,To\nA1,A3\nA1,B3", "line 3: the source A1 is given twice, first on line 2"),
        (START, "From,To\nA1,A3\nA2,A3", "line 3: the destination A3 is given twice"),
        (START, "From,To\nA1,A2", "line 2: the destination A2 holds 'a'.*--others anywhere"),
        (START, "From,To,Barcode\nA1,A3,a", "line 2: the source A1 holds 'c', not 'a'"),
        (START, "From,To\nA1,A3\nA2,", "line 3: the position is missing"),
        (START, "From,To\nA1,A3\nA0,B3", "line 3: the source is not a position"),
        (START, "Barcode,To\nz,A3", "line 2: the start has no 'z'"),
        (START, MOVES + "P,A1,Q,A3", "line 2: there is no rack .*--empty-rack"),
        (RACKS, MOVES + "P,A1,Z,A1", "line 2: there is no rack 'Z'"),
    ],
)
def test_a_goal_that_does_not_fit_is_refused(tmp_path, start, goal, refusal):
    with pytest.raises(BadInput, match=f"goal.csv: .*{refusal}"):
        read(tmp_path, start, goal=goal)


def test_a_goal_applies_to_an_arrangement_from_a_camera(tmp_path):
    seen = Scan(Arrangement(Layout.lattice((2, 1, 2)), ["b", None, "a", None], keep=frozenset({3})))

    def goal(moves, **options):
        return read_task(seen, written(tmp_path, MOVES + moves), options=ReadOptions(**options)).problem

    problem = goal("right,A1,left,A2", racks=["left", "right"])
    assert (shown(problem), problem.keep) == ("b a - -", {3})
    with pytest.raises(BadInput, match="line 2: 2:A2 must be left alone"):
        goal("1,A1,2,A2")


@pytest.mark.parametrize("goal", ['["b", "a"]', '{"goal": ["b", "a"]}', '{"start": ["b", "a"]}'])
def test_a_goal_file_replaces_the_problem_files_goal(tmp_path, goal):
    start = '{"start": ["a", "b"], "goal": ["a", null], "free": [1]}'
    assert shown(read(tmp_path, start, name="p.json", goal=goal, goal_name="g.json")) == "b a"
