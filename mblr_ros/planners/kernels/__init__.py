"""The planners' inner loops, in C++. Each folder here builds into the module `_<folder>`."""

from pkgutil import extend_path

__path__ = extend_path(__path__, __name__)  # see mblr_ros/__init__.py
