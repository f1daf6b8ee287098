"""The console is closed by default."""

import json
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import closing
from http.client import HTTPSConnection
from unittest.mock import Mock, patch
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from support.console import Bench, bench_console, order_of
from support.ros import PATIENCE, until
from support.workcells import deck_file, three_racks

from mblr_ros import BadInput, Code, Fault
from mblr_ros.cli.__main__ import main
from mblr_ros.console.access import LONGEST_BODY, Tokens
from mblr_ros.console.logbook import Logbook
from mblr_ros.console.server import Settings, serving


def operations(client):
    paths = json.loads(client.raw("GET", "/openapi.json", Authorization=None).data)["paths"]
    return [(method.upper(), path.replace("{", "").replace("}", "")) for path, own in paths.items() for method in own]


@pytest.mark.parametrize("given", [None, "Bearer", "Bearer wrong", "Bearer é", "Basic {}", "Bearer {}x"])
def test_every_route_needs_a_token(idle, given):
    header = given and given.format(idle.token)
    answers = [idle.raw(method, path, Authorization=header) for method, path in operations(idle)]
    assert len(answers) > 20
    assert {(one.status, json.loads(one.data)["code"]) for one in answers} == {(401, "NO_TOKEN")}
    assert answers[0].headers["WWW-Authenticate"] == "Bearer"


def test_the_second_token_sees_everything_and_changes_nothing(idle):
    for method, path in operations(idle):
        assert (idle.watcher.raw(method, path).status == 403) == (method != "GET"), path
    assert idle.watcher.get("/session")["role"] == "watcher"
    assert idle.get("/session")["role"] == "operator"


@pytest.mark.parametrize("path", ["/", "/openapi.json", "/api/v1/state"])
@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({"Host": "lab.example"}, "FOREIGN_HOST"),
        ({"Host": "127.0.0.1.lab.example:80"}, "FOREIGN_HOST"),
        ({"Host": "localhost:x.example"}, "FOREIGN_HOST"),
        ({"Origin": "http://lab.example"}, "FOREIGN_ORIGIN"),
        ({"Origin": "http://127.0.0.1:1"}, "FOREIGN_ORIGIN"),
        ({"Origin": "null"}, "FOREIGN_ORIGIN"),
    ],
)
def test_a_foreign_host_or_origin_is_refused(idle, path, headers, code):
    response = idle.raw("GET", path, **headers)
    assert response.status == 403
    assert json.loads(response.data)["code"] == code


@pytest.mark.parametrize("host", ["LOCALHOST:9000", "[::1]:9000", "[::1]", "127.0.0.1"])
def test_a_tunnel_may_change_the_port(idle, host):
    assert idle.raw("GET", "/api/v1/state", Host=host, Origin=f"http://{host}").status == 200


@pytest.mark.parametrize("path", ["/", "/page/main.js", "/api/v1/state", "/absent", "/docs"])
def test_nothing_can_be_framed_or_cached_or_load_from_elsewhere(idle, path):
    response = idle.raw("GET", path, Authorization=None)
    assert response.status == {"/api/v1/state": 401, "/absent": 404, "/docs": 404}.get(path, 200)
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(
        response.headers["Content-Security-Policy"].split("; ")
    )
    assert response.data.startswith(b"<!doctype") == (path == "/")
    assert response.headers["X-Frame-Options"] == "DENY"
    assert response.headers["Cache-Control"] == "no-store"


def test_a_long_body_is_refused_before_it_is_sent(idle):
    assert idle.raw("POST", "/api/v1/drafts", Content_Length=str(LONGEST_BODY + 1)).status == 413


def test_a_body_in_chunks_has_the_same_limit(idle, monkeypatch):
    monkeypatch.setattr("mblr_ros.console.access.LONGEST_BODY", 20)
    assert idle.raw("POST", "/api/v1/robot/resume", iter([b'{"operator":', b'"Ann"}'])).status == 200
    response = idle.raw("POST", "/api/v1/robot/resume", iter([b'{"operator":', b'"Annabel"}']))
    assert (response.status, json.loads(response.data)["code"]) == (413, "TOO_LARGE")


def test_errors_of_every_kind_are_json_with_a_code(idle):
    assert idle.refusal("/absent", status=404)["code"] == "NOT_FOUND"
    assert idle.refusal("/state", status=405)["code"] == "METHOD_NOT_ALLOWED"
    allowed = [set(idle.raw("PUT", path).headers["Allow"].split(", ")) for path in ("/api/v1/orders", "/")]
    assert allowed == [{"GET", "POST"}, {"GET", "HEAD"}]
    assert "Allow" not in idle.raw("GET", "/absent").headers
    assert idle.refusal("/demo/files", method="GET", status=404)["code"] == "NOT_FOUND"
    for code, status in ((Code.LINK_LOST, 503), (Code.BUSY, 409)):
        with patch.object(idle.robot, "pause", side_effect=Fault(code, "no")):
            assert idle.refusal("/robot/pause", status=status)["code"] == code.name
    assert [(own["operator"], own["refusal"]) for own in idle.get("/actions?count=1")] == [
        ("Ann", "The robot has not answered.")
    ]
    assert idle.refusal("/robot/resume", {"operator": ""}, status=422)["message"].startswith("body.operator: ")
    assert json.loads(idle.raw("POST", "/api/v1/drafts", b"{").data)["code"] == "INVALID_REQUEST"
    assert idle.refusal("/orders/7", method="GET", status=404)["code"] == "NOT_FOUND"
    assert idle.refusal("/tubes?site=S9", method="GET", status=404)["code"] == "NOT_FOUND"


def test_it_listens_on_loopback_alone(idle):
    listening = [own.laddr for own in psutil.net_connections() if own.status == "LISTEN"]
    assert {address.ip for address in listening if address.port == idle.port} == {"127.0.0.1"}


def test_the_tokens_are_made_once_and_kept_private(tmp_path):
    tokens = Tokens.kept_in(folder := tmp_path / "new" / "state")
    assert Tokens.kept_in(folder) == tokens != Tokens.kept_in(tmp_path / "other")
    assert {path.stat().st_mode & 0o077 for path in (folder, *folder.iterdir())} == {0}


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.chmod(0o640), "other users may read"),
        (lambda path: path.write_text(""), "holds no token"),
        (lambda path: path.write_text("é" * 40), "holds no token"),
        (lambda path: shutil.copy(path.with_stem("watcher"), path), "are the same"),
        (lambda path: (path.unlink(), path.mkdir(0o700)), "cannot be used"),
    ],
)
def test_a_spoiled_token_is_refused(tmp_path, spoil, cause):
    Tokens.kept_in(tmp_path)
    spoil(tmp_path / "operator.token")
    with pytest.raises(BadInput, match=cause):
        Tokens.kept_in(tmp_path)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"host": "192.0.2.1"}, "--without-tls"),
        ({"host": "::", "allow_host": ["robot"]}, "--without-tls"),
        ({"host": "0.0.0.0", "without_tls": True}, "--allow-host"),
        ({"host": "robot"}, "takes an IP address"),
        ({"tls_cert": "cert.pem"}, "go together"),
        ({"port": 65536}, "--port"),
    ],
)
def test_another_address_needs_tls_or_a_waiver(tmp_path, settings, cause):
    """Settings alone open no socket."""
    with pytest.raises(BadInput, match=cause):
        Settings(state=tmp_path, **settings)
    assert Settings(state=tmp_path, host="192.0.2.1", without_tls=True).without_tls
    assert Settings(state=tmp_path, host="0.0.0.0", allow_host=["robot"], tls_cert="a", tls_key="b").tls_cert


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_it_speaks_tls_under_the_name_that_is_allowed(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    settings = Settings(state=tmp_path, tls_cert=cert, tls_key=key, allow_host=["Robot.Lab"])
    with Bench({"R0": "a . . ."}) as bench:
        with pytest.raises(BadInput, match=r"the certificate .* cannot be used"), serving(bench, settings):
            pass
        making = "req -x509 -newkey ed25519 -nodes -subj /CN=x -addext subjectAltName=IP:127.0.0.1"
        subprocess.run(["openssl", *making.split(), "-out", cert, "-keyout", key], check=True, capture_output=True)
        with serving(bench, settings) as served:
            name, _, port = served.url.rpartition(":")
            with closing(
                HTTPSConnection("127.0.0.1", port, context=ssl.create_default_context(cafile=cert))
            ) as connection:
                connection.request("GET", "/", headers={"Host": "robot.lab"})
                assert connection.getresponse().status == 200
    assert name == "https://Robot.Lab"


def test_it_listens_on_the_loopback_of_ipv6_too(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6")
    with Bench({"R0": "a . . ."}) as bench, serving(bench, Settings(state=tmp_path, host="::1")) as served:
        assert build_opener(ProxyHandler({})).open(served.url).status == 200


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(BadInput, match="choose another --port"):  # noqa: SIM117
        with bench_console(tmp_path, port=taken.getsockname()[1]):
            pass


def test_flags_of_the_demo_need_it(capsys):
    assert main(["serve", "--speed", "2"]) == 2
    assert "are for --demo" in capsys.readouterr().err


def test_the_demos_speed_has_its_range(tmp_path, capsys, unattended):
    assert main(["serve", "--demo", "--speed", "0", "--port", "0", "--state", str(tmp_path)]) == 2
    assert "the speed" in capsys.readouterr().err


@pytest.fixture
def unattended(monkeypatch):
    """`mblr serve` ends as soon as it has started, and leaves this process's signals and threads as they are."""
    for name in ("Clock", "interrupt_once", "sys.setswitchinterval"):
        monkeypatch.setattr(f"mblr_ros.cli.serve.{name}", Mock())
    monkeypatch.setattr("mblr_ros.cli.serve.connect", lambda _: Bench({"R0": "a . . ."}))


@pytest.mark.parametrize(("is_demo", "is_terminal"), [(True, True), (True, False), (False, True)])
def test_only_the_demos_token_is_printed_and_only_on_a_terminal(tmp_path, capsys, unattended, is_demo, is_terminal):
    demo = ["--demo", "--config", str(deck_file(tmp_path, three_racks((2, 2))))] if is_demo else []
    with patch("sys.stdout.isatty", lambda: is_terminal):
        assert main(["serve", "--port", "0", "--state", str(tmp_path), *demo]) == 0
    assert (Tokens.kept_in(tmp_path).operator in capsys.readouterr().out) == (is_demo and is_terminal)


def test_the_robot_is_closed_only_once_the_console_has_done_with_it(tmp_path, monkeypatch, unattended):
    """The order's thread is still at work when the console ends, and only a cancel of its job lets it go."""
    bench, working, cancelled, events = Bench({"R0": "a . . ."}), threading.Event(), threading.Event(), []

    def work(_):
        working.set()
        cancelled.wait(PATIENCE)
        until(lambda: job.cancel.call_count > 1 or events)  # it has begun a further job
        events.append("worked")

    job = bench._job = Mock(**{"cancel.side_effect": cancelled.set})
    bench._resources.callback(events.append, "closed")
    monkeypatch.setattr("mblr_ros.console.working.OrderWork.run", work)
    monkeypatch.setattr("mblr_ros.cli.serve.connect", lambda _: bench)
    monkeypatch.setattr("mblr_ros.cli.serve.Clock", lambda _: Mock(until=lambda *_: working.wait(PATIENCE)))
    assert main(["serve", "--port", "0", "--state", str(tmp_path)]) == 0
    assert events == ["worked", "closed"]


def test_each_action_is_recorded_with_its_operator_and_no_token(client):
    client.post("/orders", order_of() | {"operator": "Zoë\n<b>"})
    client.refusal("/calls/old/answer")
    assert client.raw("POST", "/api/v1/robot/pause").status == 200
    assert [(own["operator"], own["action"], bool(own["refusal"])) for own in client.get("/actions")] == [
        ("", "pause the robot", False),
        ("Ann", "go on", True),
        ("Ann", "go on", False),
        ("Zoë\n<b>", "queue pull.csv", False),
    ]
    assert client.raw("GET", "/").data.startswith(b"<!doctype")
    assert client.token not in (client.state_folder / "actions.jsonl").read_text()


def test_without_a_record_only_stop_and_pause_are_carried_out(client):
    (client.state_folder / "actions.jsonl").mkdir()
    assert client.post("/robot/stop")["phase"] == "ready"
    assert client.post("/robot/pause")["phase"] == "paused"
    assert client.refusal("/robot/resume", status=507)["code"] == "NOT_RECORDED"
    assert client.robot.status().pause_requested


def test_a_line_that_a_crash_has_torn_costs_no_other(tmp_path):
    logbook = Logbook(path := tmp_path / "actions.jsonl")
    logbook.write("Ann", "first")
    path.write_text(path.read_text() + '{"time": ')
    logbook.write("Ann", "second")
    assert [own.action for own in logbook.latest(5)] == ["second", "first"]
