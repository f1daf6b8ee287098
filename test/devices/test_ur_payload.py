from types import SimpleNamespace

import pytest
from geometry_msgs.msg import Inertia, Vector3
from support.peers import ScriptedService
from support.ros import until
from ur_msgs.srv import SetPayload

from mblr_ros.devices.ur import payload as module
from mblr_ros.devices.ur.payload import PayloadSender, filled
from mblr_ros.motion.payload import Payload

TIMEOUT = 0.7
MOMENTS = {"ixx": 0.1, "iyy": 0.2, "izz": 0.3, "ixy": 0.04, "ixz": 0.05, "iyz": 0.06}


def payload(mass):
    return Payload(mass, (0, 0, 0.25), tuple(MOMENTS.values()))


@pytest.fixture
def sender(bench):
    return PayloadSender(bench.context, TIMEOUT)


@pytest.fixture
def driver(bench, sender):
    driver = ScriptedService(bench, SetPayload, bench.names.io("set_payload"))
    bench.each_tick.append(sender.advance)
    until(sender.client.service_is_ready, "the service")
    return driver


@pytest.fixture
def sent(monkeypatch):
    """Each payload that is put into a request, whichever form is installed."""
    payloads = []
    monkeypatch.setattr(module, "filled", lambda request, given: payloads.append(given) or filled(request, given))
    return payloads


def test_each_of_the_three_forms_is_filled():
    """Only one form can be installed, so these are plain holders with the fields that the drivers' source reads."""
    center = Vector3(z=0.25)
    oldest, longer = ({"mass": 0.0, "center_of_gravity": Vector3(), **more} for more in ({}, dict.fromkeys(MOMENTS)))
    assert vars(filled(SimpleNamespace(**oldest), payload(2))) == {"mass": 2, "center_of_gravity": center}
    assert vars(filled(SimpleNamespace(**longer), payload(2))) == {"mass": 2, "center_of_gravity": center, **MOMENTS}
    assert filled(SimpleNamespace(payload=Inertia()), payload(2)).payload == Inertia(m=2.0, com=center, **MOMENTS)


def test_nobody_waits_and_the_latest_payload_goes_next(bench, sender, driver, sent):
    driver.deaf = True
    for mass in (2, 3, 4):
        sender.set(payload(mass))
    assert bench.ticks == 0
    bench.run(0.1)
    driver.deaf = False
    bench.run(0.1)
    assert ([request.mass for request in driver.requests], sender.trouble) == ([2, 4], "")
    assert sent == [payload(2), payload(4)]


def test_a_refused_payload_is_not_repeated_once_a_newer_one_is_due(bench, sender, driver):
    driver.success = False
    sender.set(payload(2))
    sender.set(payload(3))
    bench.run(0.1)
    assert [request.mass for request in driver.requests] == [2, 3]


def test_a_new_job_does_not_wait_for_the_last_ones_answer(bench, sender, driver):
    driver.deaf = True
    sender.set(payload(2))
    bench.run()
    sender.begin_job()
    sender.set(payload(3))
    bench.run()
    assert len(sender.client._pending_requests) == 1


def test_an_arm_that_ignores_the_inertia_is_sent_none(bench, sender, driver, sent):
    driver.success = False
    sender.set(payload(2))
    bench.run()
    driver.success = True
    bench.run(0.1)
    sender.set(payload(3))
    assert ([(each.mass, any(each.inertia)) for each in sent], sender.trouble) == ([(2, 1), (2, 0), (3, 0)], "")


@pytest.mark.parametrize(
    ("fault", "told", "tries"), [({"success": False}, "refused", 2), ({"deaf": True}, "ur_msgs differs", 1)]
)
def test_a_failure_is_a_warning_and_the_next_job_tries_again(bench, sender, driver, sent, fault, told, tries):
    vars(driver).update(fault)
    sender.set(payload(2))
    bench.run(TIMEOUT + 0.1)
    sender.set(payload(3))
    assert (told in sender.trouble, len(sent)) == (True, tries)
    sender.begin_job()
    sender.set(payload(4))
    assert (sender.trouble, sent[-1]) == ("", payload(4))


def test_a_driver_without_the_service_is_not_asked(bench, sender, sent):
    sender.set(payload(2))
    bench.run(TIMEOUT + 0.1)
    sender.advance()
    assert (sent, sender.trouble) == ([], "")
