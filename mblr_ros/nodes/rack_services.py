"""The executor node's services for scans and for a person's word on the racks, and its topic `racks`."""

import secrets
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from mblr_ros.execution.rack_keeper import RackKeeper
from mblr_ros.execution.status import SiteStatus
from mblr_ros.execution.watchers import Delivery
from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.model.layout import Layout
from mblr_ros.msg import Racks
from mblr_ros.nodes import questions
from mblr_ros.nodes.conversions import cells_from, labels_from
from mblr_ros.perception.loading import checked_barcode, site_called
from mblr_ros.perception.rack_scan import RackScan, shape_key
from mblr_ros.perception.scan_rule import Ruling
from mblr_ros.perception.view import View
from mblr_ros.ros.qos import LATCHED
from mblr_ros.ros.servers import serve_on_threads
from mblr_ros.srv import LoadRack, ScanRack


class RackServices:
    """They answer while a job runs, since that is when a change matters most."""

    def __init__(self, node: Node, keeper: RackKeeper, layout: Layout) -> None:
        self._keeper, self._layout = keeper, layout
        self._topic, self._told = node.create_publisher(Racks, "racks", LATCHED), tuple[SiteStatus, ...]()
        questions.serve_beside(node, questions.SCANS, Delivery, keeper.hear)
        questions.serve_beside(node, questions.PICTURE, float | None, keeper.picture_since)
        serve_on_threads(node, LoadRack, "load_rack", lambda request: _response(LoadRack, self._load, request))
        serve_on_threads(node, ScanRack, "scan_rack", lambda request: _response(ScanRack, self._scan, request))

    def publish(self, racks: tuple[SiteStatus, ...]) -> None:
        if racks != self._told:
            sites, barcodes, vacant, doubts = map(list, zip(*racks, strict=True))
            self._told = racks
            self._topic.publish(Racks(sites=sites, barcodes=barcodes, vacant=vacant, doubts=doubts))

    def _load(self, request: Any) -> str:
        if request.unload:
            return self._keeper.unload(request.barcode or request.site)
        return self._keeper.load(request.barcode, request.site)

    def _scan(self, request: Any) -> str:
        layout, barcode = self._layout, request.barcode and checked_barcode(self._layout, request.barcode)
        site = layout.sites[site_called(layout, request.site)] if request.site or not barcode else None
        view = View(labels_from("the scan", request.labels))
        view = view.without(cells_from("the scan's unread", request.unread, len(view.labels)))
        fitting = (one for one in layout.sites if one.rows * one.columns == len(view.labels) and site in (None, one))
        views = dict.fromkeys(map(shape_key, fitting), view)
        flaw = "" if views else f"{len(view.labels)} labels fit no rack there"
        scan = RackScan(secrets.token_hex(8), views, barcode, site.name if site else None, flaw=flaw)
        (verdict,) = self._keeper.hear(Delivery((scan,))).verdicts
        if verdict.ruling not in (Ruling.VALID, Ruling.SAME):
            raise BadInput(verdict.message)
        return verdict.message


def _response(service: Any, answer: Callable[[Any], str], request: Any) -> Any:
    try:
        return service.Response(success=True, message=answer(request))
    except MblrError as error:
        return service.Response(success=False, message=str(error))
