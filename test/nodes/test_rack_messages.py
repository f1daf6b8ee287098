import pytest
from mblr_ros.msg import RackArrangement

from mblr_ros import BadInput
from mblr_ros.model.layout import Layout, Site
from mblr_ros.nodes.conversions import rack_view_from


@pytest.mark.parametrize(
    ("rack", "labels", "stamp", "cause"),
    [("X", "ab", 1, "no rack 'X'"), ("S", "a", 1, "1 labels for 2 cells"), ("S", "ab", 0, "has no stamp")],
)
def test_a_malformed_report_of_a_rack_is_refused(rack, labels, stamp, cause):
    report = RackArrangement(rack=rack, labels=list(labels))
    report.header.stamp.sec = stamp
    with pytest.raises(BadInput, match=cause):
        rack_view_from(report, Layout.deck([Site("S", 1, 2)]))
