"""Sort objects in a lattice with an arm that carries several at once. Importing this loads no ROS."""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

# In a checkout, the generated interfaces and the kernels lie in the installed copy of the package.
__path__ = extend_path(__path__, __name__)

from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, Cancelled, Doubt, IllegalPlan, MblrError, PlanningFailed
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import Replay, replay
from mblr_ros.model.tool import Tool
from mblr_ros.planners.registry import PLANNERS
from mblr_ros.planners.solve import plan

if TYPE_CHECKING:
    from mblr_ros.api.check import CheckSection, WorkcellCheck, check_workcell
    from mblr_ros.api.comparing import compare
    from mblr_ros.api.connected import connect
    from mblr_ros.api.formats import Preview, preview_list, preview_scan
    from mblr_ros.api.job import Job
    from mblr_ros.api.markers import write_markers
    from mblr_ros.api.order import Order, read_freezer, read_order
    from mblr_ros.api.order_queue import OrderQueue, OrderStatus
    from mblr_ros.api.plan_files import verify, write_plan
    from mblr_ros.api.reading import read_goal, read_list, read_scans
    from mblr_ros.api.running import RunningWorkcell
    from mblr_ros.api.scan_feed import ScanFeed
    from mblr_ros.api.see import PhotoReading, read_photo
    from mblr_ros.api.simulated import simulate
    from mblr_ros.api.tasks import Task, read_task
    from mblr_ros.api.teach import TaughtRack, read_joints, teach_rack
    from mblr_ros.execution.job import JobProgress, JobResult, JobState
    from mblr_ros.execution.status import SiteStatus, Snapshot, Status
    from mblr_ros.files.cell_file import load_workcell
    from mblr_ros.files.format_files import load_format, save_format
    from mblr_ros.files.goal_file import GoalOptions
    from mblr_ros.files.order_report import OrderLine, OrderReport
    from mblr_ros.files.report import Report, ReportLine, read_reports
    from mblr_ros.files.scan import ReadOptions, Scan
    from mblr_ros.files.scan_file import write_scan
    from mblr_ros.goals.lists import MoveList
    from mblr_ros.goals.types import Arrange, Categorize, Consolidate, Goal, Pick, Pull, Sort
    from mblr_ros.model.arrangement import Arrangement, Held
    from mblr_ros.model.layout import Layout, Rack, Site
    from mblr_ros.model.table_format import TableFormat
    from mblr_ros.nodes.client import Client as Client
    from mblr_ros.orders.calls import Answer, Call
    from mblr_ros.orders.course import OrderPlan
    from mblr_ros.orders.record import Stage
    from mblr_ros.orders.summary import Outlook
    from mblr_ros.orders.terms import OrderOptions
    from mblr_ros.orders.whereabouts import Whereabouts
    from mblr_ros.runtime.faults import Code, Fault
    from mblr_ros.view.comparison import Trial
    from mblr_ros.workcell.description import Workcell

# These load only when asked for, so that a planner or a node starts without the rest.
_MODULES = {
    "api.check": "CheckSection WorkcellCheck check_workcell",
    "api.comparing": "compare",
    "api.connected": "connect",
    "api.formats": "Preview preview_list preview_scan",
    "api.job": "Job",
    "api.markers": "write_markers",
    "api.order": "Order read_freezer read_order",
    "api.order_queue": "OrderQueue OrderStatus",
    "api.plan_files": "verify write_plan",
    "api.reading": "read_goal read_list read_scans",
    "api.running": "RunningWorkcell",
    "api.scan_feed": "ScanFeed",
    "api.see": "PhotoReading read_photo",
    "api.simulated": "simulate",
    "api.tasks": "Task read_task",
    "api.teach": "TaughtRack read_joints teach_rack",
    "execution.job": "JobProgress JobResult JobState",
    "execution.status": "SiteStatus Snapshot Status",
    "files.cell_file": "load_workcell",
    "files.format_files": "load_format save_format",
    "files.goal_file": "GoalOptions",
    "files.order_report": "OrderLine OrderReport",
    "files.report": "Report ReportLine read_reports",
    "files.scan": "ReadOptions Scan",
    "files.scan_file": "write_scan",
    "goals.lists": "MoveList",
    "goals.types": "Arrange Categorize Consolidate Goal Pick Pull Sort",
    "model.arrangement": "Arrangement Held",
    "model.layout": "Layout Rack Site",
    "model.table_format": "TableFormat",
    "nodes.client": "Client",
    "orders.calls": "Answer Call",
    "orders.course": "OrderPlan",
    "orders.record": "Stage",
    "orders.summary": "Outlook",
    "orders.terms": "OrderOptions",
    "orders.whereabouts": "Whereabouts",
    "runtime.faults": "Code Fault",
    "view.comparison": "Trial",
    "workcell.description": "Workcell",
}

# `Client` is public too, but a star import must load no ROS.
__all__ = [
    "PLANNERS",
    "Answer",
    "Arrange",
    "Arrangement",
    "BadInput",
    "Call",
    "Cancelled",
    "Categorize",
    "CheckSection",
    "Code",
    "Consolidate",
    "Costs",
    "Doubt",
    "Fault",
    "Goal",
    "GoalOptions",
    "Held",
    "IllegalPlan",
    "Job",
    "JobProgress",
    "JobResult",
    "JobState",
    "Layout",
    "MblrError",
    "MoveList",
    "Operation",
    "Order",
    "OrderLine",
    "OrderOptions",
    "OrderPlan",
    "OrderQueue",
    "OrderReport",
    "OrderStatus",
    "Outlook",
    "PhotoReading",
    "Pick",
    "Plan",
    "PlanningFailed",
    "Preview",
    "Problem",
    "Pull",
    "Rack",
    "ReadOptions",
    "Replay",
    "Report",
    "ReportLine",
    "RunningWorkcell",
    "Scan",
    "ScanFeed",
    "Site",
    "SiteStatus",
    "Snapshot",
    "Sort",
    "Stage",
    "Status",
    "TableFormat",
    "Task",
    "TaughtRack",
    "Tool",
    "Trial",
    "Whereabouts",
    "Workcell",
    "WorkcellCheck",
    "check_workcell",
    "compare",
    "connect",
    "load_format",
    "load_workcell",
    "plan",
    "preview_list",
    "preview_scan",
    "read_freezer",
    "read_goal",
    "read_joints",
    "read_list",
    "read_order",
    "read_photo",
    "read_reports",
    "read_scans",
    "read_task",
    "replay",
    "save_format",
    "simulate",
    "teach_rack",
    "verify",
    "write_markers",
    "write_plan",
    "write_scan",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
