"""One module a planner, each with `solve(request) -> Outcome`."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)  # see mblr_ros/__init__.py
