"""The page in a real browser, before the simulated bench. test/system/test_console.py does a whole order."""

import threading
from unittest.mock import patch

import pytest
from support.browser import chromium
from support.console import order_of, records_text
from support.page import Page
from support.ros import PATIENCE

from mblr_ros.console import board, robot_routes

pytestmark = pytest.mark.slow

ESCAPE = "\ue00c"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser") / "net.json") as browser:
        yield browser


@pytest.fixture
def page(browser, client):
    yield Page(browser, client.url).sign_in("Ann", client.token)
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []
    for handle in browser.window_handles[1:]:
        browser.switch_to.window(handle)
        browser.close()
    browser.switch_to.window(browser.window_handles[0])


def actions(client):
    return [own["action"] for own in reversed(client.get("/actions"))]


def test_a_hand_held_scanner_presses_no_button_and_the_keyboard_does(page, client):
    client.post("/orders", order_of("ace"))
    first = client.call()
    client.robot.attend()
    page.focus("Hands clear")
    page.type("R0\n\n")
    page.see("R0 is right")
    page.press("Put on")
    page.focus("I cannot find")
    page.type("NEW\n\n")
    page.press("Close")
    assert actions(client)[1:] == ["check the barcode R0"]
    page.focus("Hands clear")
    page.type("\n")
    client.call(after=first)
    page.type(ESCAPE)
    page.wait(lambda: actions(client)[2:] == ["go on", "stop the robot"])


def test_a_new_calls_button_is_not_under_a_second_tap_at_once(page, client):
    watch = """new MutationObserver(() => {
      const own = document.querySelector(".deeds .starter");
      if (own) (window.firstSeen ??= {})[own.dataset.key] ??= own.disabled;
    }).observe(document.querySelector("#panel"), {childList: true})"""
    page.script(watch)
    client.post("/orders", order_of())
    page.press("Hands clear")
    page.see("Rack 'R0' has not been scanned.")
    assert list(page.script("return window.firstSeen").values()) == [True, True]
    page.press("Put on")
    page.press("It is right as it stands")
    page.press("Hands clear")
    page.wait(lambda: "go on; R0 stands on S1" in actions(client))
    small = """return [...document.querySelectorAll("button, nav a, input")].filter((own) => {
      const box = own.getBoundingClientRect();
      return own.checkVisibility() && Math.min(box.width, box.height) < 48;
    }).map((own) => own.outerHTML)"""
    assert page.script(small) == []


def test_a_plan_is_taken_down_when_its_order_changes_and_the_queue_is_steered(page, client):
    client.post("/orders", order_of("b", name="first"))
    page.press("New order")
    page.drop("#list-zone", "second.csv", "Barcode\na\n")
    page.drop("#records-zone", "freezer.csv", records_text())
    page.see("gives no destinations")
    page.type("OUT\n")
    page.see("Known format")
    page.type("2")
    assert "Queue the order" not in page.text()
    page.press("Queue the order")
    page.see("Order 2 is queued")
    page.press("Orders")
    for button, expected in (("Up", "2. second"), ("Hold", "On hold"), ("Release", "Needs you"), ("Rush", "1. first")):
        page.press(button)
        page.see(expected, "#queue article")
    page.press("Cancel")
    page.press("Cancel the order")
    page.see("1. first", "#history")
    page.see("cancel order 1", "#actions")
    page.type("c\n")
    page.see("c is in rack R1, position A1.")


def test_many_pages_share_one_stream_and_none_shows_an_old_state(page, browser, client, monkeypatch):
    streams, events = [], robot_routes._events

    def counted(*given, **named):
        streams.append(given[0])
        return events(*given, **named)

    monkeypatch.setattr(robot_routes, "_events", counted)
    others = [Page(browser, client.url) for _ in range(2)]
    page.close()
    others[-1].press("Pause")
    for other in others:
        other.see("The robot is paused.")
    others[0].wait(lambda: len(streams[0].listeners) == 1)
    late = """const [state, done] = arguments, channel = new BroadcastChannel("state"), shown = [];
    new MutationObserver(() => {
      shown.push(document.querySelector("#headline").textContent);
      if (shown.includes("new")) done(shown);
    }).observe(document.querySelector("#headline"), {childList: true});
    channel.postMessage({rank: -1, state: {...state, headline: "old"}, at: Date.now() - 60000});
    channel.postMessage({rank: -1, state: {...state, headline: "new"}, at: Date.now() + 500});"""
    others[0].see("The robot is paused.")
    assert "old" not in browser.execute_async_script(late, client.get("/state"))
    monkeypatch.setattr(board, "LOST_AFTER", 0.3)
    release, own = threading.Event(), client.robot.snapshot
    with patch.object(client.robot, "snapshot", lambda: (release.wait(PATIENCE), own())[1]):
        others[0].see("The console has lost the robot.")
        assert others[0].marks() == {}
        release.set()
    others[0].see("The robot is paused.")
    assert others[0].marks() != {}
    with patch.object(streams[0], "_publish", lambda always=False: None):  # as when a cable is pulled
        others[1].see("This page has lost the console's server.")


def test_a_wrong_token_is_told_and_the_watchers_has_no_button_that_acts(page, client):
    client.post("/orders", order_of())
    page.press("Ann")
    page.press("Sign this device out")
    page.see("Sign in")
    page.type("wrong\n")
    page.see("not this robot's token")
    page.type(f"{client.watcher.token}\n")
    page.see("Put on")
    assert page.script("return [...document.querySelectorAll('#panel button, .halt button')].every((b) => b.disabled)")
