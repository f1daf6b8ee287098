import io
import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from matplotlib.image import imread
from support.browser import chromium, requested_urls, wait_for
from support.files import MARKUP, shuffled

from mblr_ros import BadInput
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot
from mblr_ros.view.live import LiveView

WORKCELL = load_workcell("dual_robotiq").with_shape((2, 3))


@pytest.fixture
def view():
    pytest.importorskip("viser")
    with closing(LiveView(WORKCELL)) as view:
        yield view


def test_a_missing_viser_is_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "viser", None)
    with pytest.raises(BadInput, match="pip install viser"):
        LiveView(WORKCELL)


def test_it_listens_on_loopback_until_closed(view):
    psutil = pytest.importorskip("psutil")
    port = int(view.url.rpartition(":")[2])

    def listening():
        sockets = [each for each in psutil.net_connections() if each.pid == os.getpid()]
        return {each.laddr.ip for each in sockets if each.status == "LISTEN" and each.laddr.port == port}

    assert listening() == {"127.0.0.1"}
    socket.create_connection(("127.0.0.1", port)).close()
    view.close()
    view.show_status("late", 0, 0, "")
    assert listening() == set()


def test_many_threads_may_feed_it(view):
    def feed(seed):
        view.show_arrangement((2, 3), shuffled(6, seed, empty=seed % 3), [seed % 6])
        view.show_held([str(seed), ""])
        view.show_joints(np.full(6, seed / 10))
        view.show_route(range(seed % 9))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(feed, range(40)))
    view.show_arrangement((2, 3), ["a", *[None] * 5])
    drawn = [view._server.scene.get_handle_by_name(f"/objects/label{cell}") for cell in range(6)]
    assert [handle and handle.text for handle in drawn] == ["a", *[None] * 5]


def orange_pixels(browser):
    """The second head is the only orange thing in the scene."""
    red, green, blue = imread(io.BytesIO(browser.get_screenshot_as_png()))[..., :3].T
    return ((red > 0.5) & (green < 0.6 * red) & (blue < 0.6 * green)).sum()


@pytest.mark.slow
def test_the_page_shows_the_robot_and_faults_and_asks_for_nothing_outside(view, tmp_path):
    view.show_arrangement((2, 3), [*MARKUP, "試料", None], [5])
    view.show_held([MARKUP[1], None])
    view.show_racks(["棚<b>"])
    assert view._server.scene.get_handle_by_name("/title0").text == "棚<b>"
    view.show_route([0, 4, 2])
    view.show_status("fault", 3, 9, MARKUP[0])
    with chromium(tmp_path / "net.json") as browser:
        browser.get(view.url)
        body = browser.find_element("tag name", "body")
        wait_for(browser, lambda: all(text in body.text for text in ("fault: 3 of 9", MARKUP[0], MARKUP[1])))
        without_arm = orange_pixels(browser)
        view.show_joints(Robot(WORKCELL).rest_joints)
        view.show_arrangement((9,), shuffled(9))
        wait_for(browser, lambda: orange_pixels(browser) > without_arm + 1000 and "the lattice is 2x3" in body.text)
        assert not browser.find_elements("css selector", "img[src=x], p b")
    urls = requested_urls(tmp_path / "net.json")
    assert urls and {url.split("/")[2] for url in urls} == {view.url.split("/")[2]}
