"""A real headless Chromium that can reach nothing but this machine."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest


def _program(setting, *names):
    path = os.environ.get(setting) or next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip(f"{names[0]} is not on PATH and {setting} is not set")
    return path


@contextmanager
def chromium(net_log):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = _program("MBLR_CHROMIUM", "chromium", "chromium-browser", "google-chrome")
    for flag in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--window-size=900,700",
        "--enable-unsafe-swiftshader",
        "--no-proxy-server",
        f"--log-net-log={net_log}",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.ChromeService(_program("MBLR_CHROMEDRIVER", "chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        yield browser


def wait_for(browser, condition):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(browser, 90, poll_frequency=0.1).until(lambda _: condition())


def requested_urls(net_log):
    """What pages and their workers asked for, reached or not. The log is complete once the browser has closed."""
    events = [json.loads(line.rstrip(",]")) for line in net_log.read_text().splitlines() if '"initiator"' in line]
    requests = [event["params"] for event in events]
    return {request["url"] for request in requests if not request["initiator"].startswith(("not an origin", "chrome"))}
