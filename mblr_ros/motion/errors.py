"""The motion layer's exception."""

from mblr_ros.model.errors import BadInput


class MotionRefused(BadInput):
    """No motion was found that is in reach, within limits and clear. The arm has not moved."""
