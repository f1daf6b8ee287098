"""A console on 127.0.0.1, before a simulated bench or any other workcell, and a plain client of it."""

import base64
import http.client
import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from unittest.mock import patch
from urllib.parse import urlsplit

import pytest
from support.freezer import Lab, labels_of, robot_with
from support.ros import PATIENCE, until

from mblr_ros.api import order_runner

RECORDS = {"R0": "a b . .", "R1": "c d . .", "R2": "e f . ."}
CONFIRM = {"option": "new_formats", "value": "confirm"}
SKIP = {"option": "missing", "value": "skip"}


def upload(name, content):
    return {
        "name": name,
        "content": base64.b64encode(content.encode() if isinstance(content, str) else content).decode(),
    }


def records_text(racks=RECORDS):
    cells = (
        (rack, *cell)
        for rack, own in racks.items()
        for cell in zip(("A1", "A2", "B1", "B2"), labels_of(own), strict=True)
    )
    return "Rack,Position,Barcode\n" + "".join(f"{rack},{at},{label or ''}\n" for rack, at, label in cells)


def order_of(labels="ace", racks=RECORDS, **fields):
    files = {
        "list": upload("pull.csv", "\n".join(["Barcode", *labels])),
        "records": [upload("freezer.csv", records_text(racks))],
    }
    return files | {"into": ["OUT"], "answers": [CONFIRM]} | fields


class Client:
    def __init__(self, url, token):
        self.url, self.token, self.port = url, token, urlsplit(url).port

    def raw(self, method, path, body=None, **headers):
        """Return the response, with its `data`. A header of None is left out."""
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"} | {
            name.replace("_", "-"): value for name, value in headers.items()
        }
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
            connection.request(
                method, path, body, {name: value for name, value in headers.items() if value is not None}
            )
            response = connection.getresponse()
            response.data = response.read()
            return response

    def ask(self, method, path, fields=None, **headers):
        body = None if method == "GET" else json.dumps({"operator": "Ann"} | (fields or {}))
        response = self.raw(method, f"/api/v1{path}", body, **headers)
        return response.status, json.loads(response.data)

    def get(self, path):
        return self.post(path, method="GET")

    def post(self, path, fields=None, method="POST", **headers):
        status, answer = self.ask(method, path, fields, **headers)
        assert status == 200, answer
        return answer

    def refusal(self, path, fields=None, method="POST", status=409, **headers):
        got, answer = self.ask(method, path, fields, **headers)
        assert got == status, answer
        assert answer.keys() == {"code", "message", "choices"}
        return answer

    def state_when(self, condition):
        states = []

        def holds():
            states[:] = [self.get("/state")]
            return condition(states[0])

        try:
            until(holds)
        except AssertionError:
            pytest.fail(f"the state stayed {states[0]}")
        return states[0]

    def phase(self, *phases):
        return self.state_when(lambda state: state["phase"] in phases)

    def call(self, after=None):
        """The state at the next call."""
        return self.state_when(lambda state: state["call"] and state["call"]["id"] != (after and after["call"]["id"]))

    def go(self, state, **fields):
        return self.post(f"/calls/{state['call']['id']}/answer", fields)


class Bench(Lab):
    """Its person does nothing unless a test says so."""

    def _attendant(self):
        return lambda call: None

    def attend(self):
        self.careful(self.orders.call)
        self.hand_in_deck = False


@contextmanager
def console(folder, robot, in_process=True, demo=None, **settings):
    """Yields a client with the operator's token. Unless it is `in_process`, another process plans, as in earnest."""
    pytest.importorskip("fastapi")
    from mblr_ros.console import board, intake, server

    with ExitStack() as stack:
        for module, name in (
            (order_runner, "_NAP"),
            (board, "_WATCHED"),
            (board, "_UNWATCHED"),
            (server, "_WORK_PERIOD"),
            (server, "_FOLDER_PERIOD"),
        ):
            stack.enter_context(patch.object(module, name, 0.02))
        pool = (lambda *_: ThreadPoolExecutor(1)) if in_process else ProcessPoolExecutor
        stack.enter_context(patch.object(intake, "ProcessPoolExecutor", pool))
        settings = server.Settings(state=folder / "state", **settings)
        served = stack.enter_context(server.serving(robot, settings, demo, robot._wind_down))
        client = Client(served.url, served.tokens.operator)
        client.watcher, client.robot, client.state_folder = (
            Client(served.url, served.tokens.watcher),
            robot,
            folder / "state",
        )
        client.state_when(lambda state: state["phase"] != "lost")
        yield client


@contextmanager
def bench_console(folder, truth=RECORDS, camera=False, **settings):
    with Bench(truth, robot_with(), camera) as bench, console(folder, bench, **settings) as client:
        yield client


def finish(client):
    """Serve each call with care until no order is left."""
    while (state := client.phase("ready", "exchange", "stopped"))["call"]:
        client.robot.attend()
        client.go(state)
    return state
