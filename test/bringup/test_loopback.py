from xml.etree import ElementTree

import pytest

from mblr_ros import MblrError
from mblr_ros.bringup import loopback
from mblr_ros.model.errors import BadInput


@pytest.mark.parametrize("profile", ["_PROFILE", "_CYCLONE_PROFILE"])
def test_without_its_profile_a_fake_cell_does_not_start(monkeypatch, tmp_path, profile):
    monkeypatch.delenv("RMW_IMPLEMENTATION", raising=False)
    monkeypatch.setattr(loopback, profile, str(tmp_path / "absent.xml"))
    with pytest.raises(MblrError, match="cannot be kept on this machine"):
        loopback.loopback_environment()


def test_cyclone_gets_one_interface_and_one_peer_in_place_of_the_users(monkeypatch):
    monkeypatch.setenv("RMW_IMPLEMENTATION", "rmw_cyclonedds_cpp")
    monkeypatch.setenv("CYCLONEDDS_URI", "<Discovery><Peers><Peer Address='192.0.2.7'/></Peers></Discovery>")
    settings = ElementTree.parse(loopback.loopback_environment()["CYCLONEDDS_URI"].removeprefix("file://"))
    assert [each.get("address") for each in settings.iterfind(".//{*}NetworkInterface")] == ["127.0.0.1"]
    assert [each.get("Address") for each in settings.iterfind(".//{*}Peer")] == ["127.0.0.1"]
    assert settings.findtext(".//{*}AllowMulticast") == "false"


@pytest.mark.parametrize("middleware", ["rmw_zenoh_cpp", "rmw_connextdds"])
def test_a_middleware_that_cannot_be_confined_is_refused(monkeypatch, middleware):
    monkeypatch.setenv("RMW_IMPLEMENTATION", middleware)
    with pytest.raises(BadInput, match=f"{middleware}.*set RMW_IMPLEMENTATION to rmw_fastrtps_cpp"):
        loopback.loopback_environment()
