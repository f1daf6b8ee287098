"""An order on the simulated bench, as the API shows and steers it."""

import http.client
import io
import json
import threading
import time
from contextlib import closing
from dataclasses import replace
from unittest.mock import patch

import PIL.Image
import pytest
from support.console import (
    CONFIRM,
    RECORDS,
    SKIP,
    Bench,
    bench_console,
    console,
    finish,
    order_of,
    records_text,
    upload,
)
from support.freezer import robot_with
from support.ros import PATIENCE, until
from support.workcells import tray_workcell

from mblr_ros import Arrangement, Code, Fault, Outlook, Sort, Status, simulate
from mblr_ros.api import order_runner
from mblr_ros.api.console_demo import ConsoleDemo
from mblr_ros.console import board
from mblr_ros.console.deck import deck_of
from mblr_ros.console.pace import Pace


def tasks(state, kind):
    return {task["site"]: task for task in state["call"]["tasks"] if task["kind"] == kind}


def site_of(state, rack):
    return next(site for site, task in tasks(state, "put_on").items() if task["rack"] == rack)


def marks(state):
    return {rack["barcode"]: rack["marks"] for rack in state["racks"] if rack["barcode"]}


def scan(racks, name="scan.csv", **fields):
    return {"file": upload(name, records_text(racks))} | fields


def loaded(client, labels="ac"):
    """Queue an order, and load its first racks."""
    client.post("/orders", order_of(labels))
    state = client.call()
    client.robot.attend()
    return state


def at_grip(client, act):
    """Have the job do this once it holds a tube."""
    hear, done = client.robot._direct.rig.on_progress, []

    def on_progress(progress):
        hear(progress)
        if any(progress.held) and not done:
            done.append(True)
            act()

    client.robot._direct.rig.on_progress = on_progress


def test_an_order_from_the_first_call_to_the_report(client):
    assert client.get("/state")["headline"] == "The robot is ready."
    client.post("/orders", order_of())
    first = client.call()
    assert (first["phase"], first["headline"]) == ("exchange", "Please put on 3 racks.")
    assert first["detail"] == "Order 1, “pull”: stage 1 of 2"
    assert {task["scan"] for task in tasks(first, "put_on").values()} == {"wanted"}
    assert first["progress"]["next_racks"] == ["R2"]
    client.robot.attend()
    client.state_when(lambda state: {task["scan"] for task in tasks(state, "put_on").values()} == {"done"})
    assert client.robot.status().total == 0
    client.go(first)
    second = client.call(after=first)
    assert client.robot.snapshot().scanned == ()  # the arm has worked in each since
    assert marks(second) == {"R0": ".o..", "R1": ".o..", "OUT": "dd+."}
    assert (second["progress"]["done"], second["progress"]["total"]) == (2, 3)
    assert second["progress"]["seconds_left"] < first["progress"]["seconds_left"]
    assert client.get(f"/tubes?site={site_of(first, 'OUT')}")[1] == {"position": "A2", "barcode": "c"}
    assert client.refusal(f"/calls/{first['call']['id']}/answer")["code"] == "CALL_CLOSED"
    last = finish(client)
    assert (last["headline"], last["detail"]) == ("Order 1, “pull”, is finished.", "3 of 3 tubes are in place.")
    assert client.robot.judge(client.robot.orders.report(1)) == 3
    found = client.get("/whereabouts?barcode=e")
    assert (found["places"], found["history"][0]["event"]) == (["OUT:B1"], "recorded")


def test_a_pause_shows_what_is_held_and_what_is_to_go(client):
    client.post("/orders", order_of("abc"))
    state = client.call()
    client.robot.attend()
    at_grip(client, lambda: client.post("/robot/pause"))
    client.go(state)
    paused = client.state_when(lambda state: state["phase"] == "paused" and "h" in marks(state)["OUT"])
    held = [gripper["barcode"] for gripper in paused["grippers"] if gripper["barcode"]]
    assert marks(paused)["OUT"] == "".join("h" if label in held else "+" for label in "abc") + "."
    assert "".join(marks(paused).values()).count("g") == 3 - len(held)
    assert paused["progress"]["seconds_to_call"] > 0
    assert client.get(f"/whereabouts?barcode={held[0]}")["places"] == ["a gripper"]
    client.post("/robot/resume")
    assert finish(client)["orders"][0]["tubes_done"] == 3


def test_while_the_arm_works_nobody_is_called_and_no_scan_is_taken(client):
    state, seen = loaded(client), []

    def look():
        seen.append(client.phase("working"))
        seen.append(client.refusal("/racks/scan", scan({"R2": "e f . ."})))
        seen.append(client.refusal("/racks/barcode", {"barcode": "R2"}))

    at_grip(client, look)
    client.go(state)
    assert finish(client)["orders"][0]["tubes_done"] == 2
    assert (seen[0]["call"], seen[1]["code"], seen[2]["code"]) == (None, "BUSY", "NO_CALL")


def test_a_stop_holds_the_tubes_until_the_next_word(client):
    state = loaded(client)
    at_grip(client, lambda: client.post("/robot/stop"))
    client.go(state)
    stopped = client.phase("stopped")
    assert (stopped["headline"], stopped["trouble"]["code"]) == ("The robot has been stopped.", "CANCELLED")
    assert any(client.robot.world.held)
    assert client.refusal("/robot/job/finish")["code"] == "OF_AN_ORDER"
    assert finish(client)["orders"][0]["tubes_done"] == 2


def test_a_stop_between_the_word_and_the_job_keeps_the_arm_still(client):
    state, planned = loaded(client), order_runner.goal_of

    def slowly(*given):
        client.post("/robot/stop")
        return planned(*given)

    with patch.object(order_runner, "goal_of", slowly):
        client.go(state)
        assert client.call(after=state)["trouble"]["causes"] == ["The robot was stopped before it began."]
    assert client.robot.world.grasp_events == 0


def test_a_job_that_begins_just_as_the_stop_comes_is_cancelled_too(client):
    order = []
    with (
        patch.object(client.robot, "cancel", lambda: order.append("cancel")),
        patch("mblr_ros.OrderQueue.withdraw", lambda _: order.append("withdraw")),
    ):
        client.post("/robot/stop")
    assert order == ["cancel", "withdraw", "cancel"]


def test_a_stop_waits_for_no_other_request(client):
    held_up, release = [], threading.Event()
    with patch.object(client.robot, "resume", lambda: (held_up.append(True), release.wait(PATIENCE))):
        others = [threading.Thread(target=client.post, args=["/robot/resume"]) for _ in range(45)]
        for other in others:
            other.start()
        until(lambda: len(held_up) >= 40)
        assert client.post("/robot/stop")["phase"] == "ready"
        assert all(other.is_alive() for other in others)
        release.set()
        for other in others:
            other.join()


def test_a_dropped_tube_is_shown_on_the_deck_and_taken_up_again(client):
    state = loaded(client, "a")
    client.robot.inject_fault("drop")
    client.go(state)
    stopped = client.phase("stopped")
    assert stopped["headline"] == "A tube has been dropped."
    (where,) = stopped["trouble"]["positions"]
    assert stopped["trouble"]["causes"][0].endswith(f"nearest to {where}.")
    assert [task["scan"] for task in tasks(stopped, "stay").values()] == ["wanted"] * 2
    assert "is lost" in stopped["progress"]["findings"][0]
    assert not any(task["doubt"] for task in stopped["call"]["tasks"])
    assert " stays on " in client.post("/racks/barcode", {"barcode": "R0"})["text"]
    client.robot.attend()
    state = client.state_when(lambda state: [task["scan"] for task in tasks(state, "stay").values()].count("done") == 1)
    (doubted,) = (task for task in state["call"]["tasks"] if task["scan"] == "wanted")
    assert doubted["doubt"].endswith("shows it as it was before the arm's work; scan it again.")
    client.robot.scan(doubted["site"])
    client.state_when(lambda state: {task["scan"] for task in tasks(state, "stay").values()} == {"done"})
    assert finish(client)["orders"][0]["tubes_done"] == 1
    assert len(client.get("/orders/1")["findings"]) == 2


def test_a_silent_gripper_stops_the_order_until_it_answers(client):
    state = loaded(client)
    client.robot.inject_fault("gripper_silent", after=0, seconds=-1)
    client.go(state)
    stopped = client.phase("stopped")
    assert stopped["trouble"]["code"] == "GRIPPER_FAULT"
    client.robot.inject_fault("clear")
    assert (
        "There is no gripper 'nine'"
        in client.refusal("/robot/gripper", {"gripper": "nine", "barcode": None})["message"]
    )
    assert finish(client)["orders"][0]["tubes_done"] == 2


def test_a_grip_that_fails_half_way_names_the_tube_that_the_gripper_may_hold(client):
    state, grippers = loaded(client, "a"), client.robot._direct.grippers

    def fail():
        raise Fault(Code.GRIPPER_FAULT, "it is silent")

    with patch.object(type(grippers[0]), "grip", lambda _: fail()):
        client.go(state)
        stopped = client.phase("stopped")
    (doubted,) = (gripper for gripper in stopped["grippers"] if gripper["is_unknown"])
    assert doubted["barcode"] == "a"
    assert marks(stopped)["R0"] == "?o.."
    client.robot.spend(1)
    holds = next(filter(None, client.robot.world.held), None)
    declared = client.post("/robot/gripper", {"gripper": doubted["name"], "barcode": holds})
    assert not any(gripper["is_unknown"] for gripper in declared["grippers"])


def test_a_barcode_is_judged_at_once_for_every_page_and_starts_nothing(client):
    first = loaded(client, "ace")
    client.go(first)
    state = client.call(after=first)
    (leaving, *_), coming = tasks(state, "take_off").values(), site_of(state, "R2")
    told = {
        code: client.post("/racks/barcode", {"barcode": code}) for code in (leaving["rack"], "OUT", "a", "R9", "r2")
    }
    assert [(own["text"], own["is_wrong"]) for own in told.values()] == [
        (f"{leaving['rack']} is right. Take it off {leaving['site']}.", False),
        (f"OUT stays on {site_of(first, 'OUT')}.", False),
        ("a is a tube, which is in OUT:A1.", False),
        ("R9 is the wrong rack.", True),
        (f"R2 is right. Put it on {coming}.", False),
    ]
    assert client.refusal("/racks/barcode", {"barcode": " "})["message"] == "The barcode is blank."
    seen = client.watcher.get("/state")
    assert (seen["notice"], seen["call"]["id"]) == (told["r2"], state["call"]["id"])
    assert {task["rack"] for task in seen["call"]["tasks"] if task["is_checked"]} == {leaving["rack"], "R2"}
    client.go(state)
    again = client.call(after=state)
    assert again["notice"] is None
    assert not any(task["is_checked"] for task in again["call"]["tasks"])
    assert again["trouble"]["causes"] == ["Rack 'R2' has not been scanned."]


def test_a_wrong_racks_scan_is_told_at_once_and_taken_back(client):
    client.post("/orders", order_of())
    client.call()
    assert client.post("/racks/barcode", {"barcode": "R2"})["text"] == "R2 is the wrong rack, and comes later."
    assert not client.post("/racks/scan", scan({"R0": "a b . ."}))["is_wrong"]
    assert client.post("/racks/scan", scan({"R2": "e f . ."}))["is_wrong"]
    assert client.get("/state")["headline"] == "R2 is the wrong rack. Take it away."
    client.refusal("/racks/taken-away", {"barcode": "S1"}, status=404)
    state = client.post("/racks/taken-away", {"barcode": "R2"})
    assert (state["wrong_racks"], state["notice"]) == ([], None)
    assert {task["rack"] for task in state["call"]["tasks"] if task["scan"] == "done"} == {"R0"}


def test_a_scan_without_a_rack_goes_by_the_row_unless_its_name_is_another_racks(client):
    def scanned(name, rack):
        client.post("/racks/scan", {"file": upload(name, "A1,x\nA2,y\n"), "rack": rack})
        return set(client.robot.snapshot().strays)

    client.post("/orders", order_of())
    client.call()
    assert scanned("r1.csv", "R0") == {"r1"}
    assert scanned("R2.csv", "R0") == {"r1", "R2"}
    assert scanned("0017.csv", "R0") == {"r1", "R2", "R0"}
    assert "can be named after" in client.refusal("/racks/scan", scan({}, rack="../R0"))["message"]


def test_a_scan_that_cannot_be_read_puts_no_rack_in_doubt_and_an_old_one_is_not_believed(client):
    first = loaded(client, "ace")
    client.go(first)
    client.call(after=first)
    two = {"file": upload("OUT.csv", "Position,Left,Right\nA1,a,w\nA2,c,x\n")}
    doubt = client.refusal("/racks/scan", two)
    assert doubt["message"].startswith("OUT.csv: ")
    assert not any(site.doubt for site in client.robot.status().racks)
    client.post("/racks/scan", two | {"answers": doubt["choices"][:1]})
    assert not any(site.doubt for site in client.robot.status().racks)
    client.post("/racks/scan", scan({"OUT": "a c . ."}, modified=round(1000 * (time.time() + 60))))
    refusal = client.refusal("/racks/scan", scan({"OUT": "a c x ."}, modified=10**12))
    assert refusal["code"] == "SCAN_REFUSED"
    assert "older than the one before it" in refusal["message"]


def test_a_photo_serves_as_a_scan_once_its_corner_is_known(tmp_path):
    pytest.importorskip("zxingcpp")
    from support.undersides import Underside

    image = Underside((2, 3), pixels=90, behind=(30, 60), margins=(1, 1, 1, 1)).photo([*"abc", None, *"ef"], [])
    PIL.Image.fromarray(image).save(data := io.BytesIO(), "jpeg", quality=90)
    photo = {"file": upload("IMG_1.JPG", data.getvalue()), "rack": "R0"}
    with Bench({"R0": "a b c . e f"}, robot_with(3, (2, 3))) as bench, console(tmp_path, bench) as client:
        bench.load("R0", "S1")
        assert client.refusal("/racks/scan", photo)["code"] == "PHOTO_SETTINGS"
        client.post("/racks/scan", photo | {"photo": {"a1": "top-left", "every_tube_has_a_code": True}})
        assert marks(client.get("/state")) == {"R0": "ooo.oo"}
        assert "The upload holds no scan" in client.refusal("/racks/scan", {"file": upload("a.heic", "x")})["message"]


def test_racks_that_must_cool_are_counted_down(client):
    client.post("/orders", order_of())
    call = replace(client.call() and client.robot.orders.call, id="cooling", wait=95)
    with patch("mblr_ros.OrderQueue.call", call):
        state = client.state_when(lambda state: state["call"] and state["call"]["id"] == "cooling")
    assert state["headline"] == "Take the racks off, and let them cool."
    assert 0 < state["call"]["cooling_seconds"] <= 100


def test_a_rack_that_is_not_found_or_only_seems_turned_needs_no_terminal(tmp_path):
    with bench_console(tmp_path, RECORDS | {"R0": ". . b a"}) as client:
        client.post("/orders", order_of("ac"))
        first = client.call()
        client.go(first, not_found={"R1": ""})
        second = client.call(after=first)
        client.robot.attend()
        client.go(second)
        third = client.call(after=second)
        assert "seems to be turned round" in third["trouble"]["causes"][0]
        client.robot.attend()
        client.go(third, places={"R0": site_of(third, "R0")})
        assert finish(client)["orders"][0]["tubes_done"] == 1
        assert "R1 is not found" in [own["action"] for own in client.get("/actions")]


def test_with_a_camera_no_scan_is_asked_for(tmp_path):
    with bench_console(tmp_path, camera=True) as client:
        state = loaded(client)
        assert {task["scan"] for task in state["call"]["tasks"]} == {"none"}
        assert finish(client)["orders"][0]["tubes_done"] == 2


def test_a_restarted_console_asks_again_even_if_only_the_deck_is_left_to_clear(tmp_path):
    with Bench(RECORDS) as bench:
        with console(tmp_path, bench) as client:
            first = loaded(client, "ace")
            client.go(first)
            client.call(after=first)
            client.post("/orders/1/actions/cancel")
            last = client.state_when(lambda state: state["headline"] == "Please clear the marked sites.")
        until(lambda: not bench.orders.is_run)
        with console(tmp_path, bench) as client:
            client.call(after=last)
            assert client.post("/racks/barcode", {"barcode": "R7"})["is_wrong"]
            assert all(rack["is_vacant"] for rack in finish(client)["racks"])


def test_what_keeps_the_orders_from_running_is_shown_until_it_is_mended(client):
    with patch.object(client.robot, "_starts_by_itself", lambda: True):
        assert client.get("/state")["phase"] == "ready"
        client.post("/orders", order_of())
        assert "auto_execute could start the arm" in client.phase("blocked")["detail"].lower()
    client.call()


def test_an_old_state_is_never_given_for_the_present_one(client, monkeypatch, caplog):
    monkeypatch.setattr(board, "LOST_AFTER", 0.3)
    state, release = loaded(client), threading.Event()
    with patch.object(client.robot, "snapshot", lambda own=client.robot.snapshot: (release.wait(PATIENCE), own())[1]):
        lost = client.phase("lost")
        assert (lost["racks"], lost["call"], lost["progress"]) == ([], None, None)
        assert client.refusal(f"/calls/{state['call']['id']}/answer", status=503)["code"] == "LINK_LOST"
        assert client.refusal("/racks/scan", scan({"R0": "a b . ."}), status=503)["code"] == "LINK_LOST"
        assert client.post("/robot/stop")["phase"] == "lost"
        assert len(client.get("/orders")) == 1
        release.set()
    monkeypatch.undo()
    assert client.call()["call"]["id"] == state["call"]["id"]
    with patch("mblr_ros.OrderQueue.status", side_effect=KeyError("a fault")) as status:
        blocked = client.phase("blocked")
        until(lambda: status.call_count > 3)
    assert caplog.text.count("the console has a fault") == 1
    assert (blocked["call"], blocked["detail"]) == (None, "The console has a fault: KeyError('a fault')")


def test_the_stream_has_each_change_and_a_heartbeat(client):
    headers = {"Authorization": f"Bearer {client.watcher.token}", "Accept": "text/event-stream"}
    with closing(http.client.HTTPConnection("127.0.0.1", client.port, timeout=PATIENCE)) as connection:
        connection.request("GET", "/api/v1/events", headers=headers)
        states = (json.loads(line[6:]) for line in connection.getresponse() if line.startswith(b"data: "))
        assert next(states) == next(states) == client.get("/state")
        client.robot.pause()
        assert next(state for state in states if state["phase"] != "ready")["phase"] == "paused"
    assert client.raw("GET", "/api/v1/events").data.count(b"event: state\n") == 1


@pytest.mark.parametrize("action", ["finish", "abandon"])
def test_a_stopped_job_of_no_order_is_finished_or_given_up(tmp_path, action):
    workcell = tray_workcell("triple_vacuum", (1, 3))
    with (
        simulate(workcell, Arrangement(workcell.layout, list("cab")), iterations=3) as robot,
        console(tmp_path, robot) as client,
    ):
        assert not client.get("/deck")["takes_orders"]
        robot.inject_fault("protective_stop", after=1, seconds=-1)
        robot.submit(Sort()).wait(check=False)
        stopped = client.phase("stopped")
        assert (stopped["headline"], stopped["call"]) == ("The arm has made a safety stop.", None)
        assert stopped["racks"][0]["marks"].count("o") == 2
        assert (stopped["progress"]["order"], stopped["trouble"]["causes"] != []) == (None, True)
        robot.inject_fault("clear")
        client.post(f"/robot/job/{action}")
        client.phase("ready")
        assert (robot._job.wait().report.counts["moved"] == 3) == (action == "finish")


def test_racks_that_stand_above_each_other_are_drawn_side_by_side():
    workcell = tray_workcell("triple_vacuum", (2, 2))
    assert deck_of(workcell).sites[0].x == (0, 1, 0, 1)
    first, _, last = deck_of(robot_with().workcell).sites
    assert (last.x[0] > first.x[0], last.y[0] > first.y[0]) == (True, True)
    shelves = replace(workcell, lattice=replace(workcell.lattice, shape=(2, 2, 2), layer_offset=(0, 0, 0.2)))
    lower, upper = deck_of(shelves).sites
    assert max(lower.x) + 1 < min(upper.x)


def test_the_pace_is_that_of_the_arm_at_work():
    def hear(state, left, now, job="one"):
        pace.hear(
            Status(state, False, 0, 0, (), (), (), None, job), Outlook({}, frozenset(), frozenset(), 0, left), now
        )
        return pace.slowness

    pace = Pace()
    assert [hear("running", 20, 0), hear("running", 18, 20), hear("running", 16, 40)] == [1, 1, 10]
    assert [hear("paused", 16, 50), hear("running", 16, 900), hear("running", 14, 990, "two")] == [10, 10, 10]
    pace.hear(Status("running", False, 0, 0, (), (), (), None), None, 1000)
    assert pace.slowness == 10


def test_the_demo_has_an_example_and_a_person_who_gives_no_word(tmp_path):
    with ConsoleDemo(robot_with().workcell, 1000) as demo, console(tmp_path, demo, demo=demo) as client:
        assert client.refusal("/demo/play/attend")["code"] == "NO_CALL"
        listed, records = client.get("/demo/files")
        client.post("/orders", order_of(list=listed, records=[records], answers=[CONFIRM, SKIP]))
        first = client.call()
        assert client.post("/demo/play/wrong_rack")["wrong_racks"] == ["FZ99"]
        client.post("/racks/taken-away", {"barcode": "FZ99"})
        client.post("/demo/play/protective_stop")
        assert client.post("/demo/play/attend")["call"]["id"] == first["call"]["id"]
        client.go(first)
        assert client.phase("stopped")["trouble"]["code"] == "ARM_STOPPED"
        assert "No rack is being exchanged" in client.refusal("/demo/play/wrong_rack")["message"]
        while (state := client.phase("ready", "exchange", "stopped"))["call"]:
            client.go(client.post("/demo/play/attend"))
        assert state["detail"] == "3 of 4 tubes are in place."
