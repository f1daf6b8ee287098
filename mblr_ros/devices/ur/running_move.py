"""One trajectory that the controller has been sent, and how to stop it smoothly.

A cancel would hold the arm at once, and a plain new goal would start from the measured state, which lags the command.
So the move is replaced by a copy of itself that soon brakes. The copy is stamped to have begun in the past, and the
controller enters it at the very point that it has reached in the move.

That is exact at full speed. With the slider down, the stamp is right only for the expected time of arrival, and a late
copy makes the setpoint jump. A controller that starts from its last command is then left to blend into the copy.

A copy that came after its braking point would pull the command back. One that is late is made anew, and never sent.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.ur.status import UrStatus
from mblr_ros.devices.ur.trajectory_controller import GOAL_TIME, Setpoint, TrajectoryController, begin_at, stamp_of
from mblr_ros.motion.braking import Brakes, time_at
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.ros.calls import PendingGoal
from mblr_ros.ros.node import ros_time

# All in seconds on the wall's clock.
_FEEDBACK_WITHIN = 0.3  # the controller sends it every 0.05 s
_TRANSPORT = 0.002
_MAKING = 0.025  # the time that the first ramp is given to be worked out and leave
_LEAD = (0.04, 0.2)  # the least and the most time that it is then given to reach the controller
_KEEP_TRYING = 3.0
_CATCHING_UP = 0.1
_SHORTEST_RAMP = 0.1
_LONGEST_BLEND = 0.25
_SETTLING = 0.2
_ANSWER = 1.0

_STANDSTILL, _SIMULATED = 0.001, 1.2  # rates of the controller's clock
_SLIDER_MOVED = 0.05
_REJECTIONS = 3  # a ramp that arrives after its own end is rejected, and the move goes on
_GROWTH = 8  # the most by which the time for making a ramp is multiplied after a late one
# A blend cuts across this many seconds of the trajectory, and needs a share of the braking limits for itself.
_BLEND, _BLEND_SHARE, _BLENDS_UP_TO = 0.08, 0.75, 0.6


class Progress(NamedTuple):
    """At its time `stamp`, the controller was `time` seconds into the trajectory, and ran at `rate` of full speed."""

    stamp: float
    time: float
    rate: float
    slider: float

    def at(self, stamp: float) -> float:
        return self.time + self.rate * (stamp - self.stamp)


class Stopping(NamedTuple):
    """What every move needs in order to stop."""

    context: DriverContext
    controller: TrajectoryController
    status: UrStatus
    brakes: Brakes
    period: float


class RunningMove:
    def __init__(self, stopping: Stopping, trajectory: Trajectory, goal: Any) -> None:
        context, self._controller, self._status, self._brakes, self._period = stopping
        self._node, self._clock, self._trajectory = context.node, context.clock, trajectory
        self._setpoints: list[Setpoint] = []  # the first, and the last two
        self._clock_offset = math.inf
        self._sent_at, self._sent_stamp, self._heard_at = self._clock.now(), self._ros_now(), -math.inf
        self._round_trip = 0.0
        self.goal = PendingGoal(self._node, self._clock, self._controller.client, goal, self._hear)

    def answered(self) -> bool:
        """Ask until it is true. How long that took tells how much time a ramp will need to get through."""
        self._round_trip = self._clock.now() - self._sent_at
        return self.goal.accepted is not None

    def stop(self) -> None:
        """Bring the arm to rest on its path. Whatever happens, no goal is left with the controller."""
        goals = [self.goal]
        try:
            self._brake(goals)
        finally:
            for goal in goals:
                goal.cancel()
            self._clock.until(lambda: all(goal.over for goal in goals), _ANSWER)

    def _brake(self, goals: list[PendingGoal]) -> None:
        if self._status.slider < _STANDSTILL:
            self._await_end(self.goal, 0.0)
            return
        rejected, allowance, deadline = 0, _MAKING, self._clock.now() + _KEEP_TRYING
        while rejected < _REJECTIONS and self._clock.now() < deadline and (progress := self._await_progress()):
            began = self._clock.now()
            ramp, seconds = self._send_ramp(progress, allowance)
            goals.append(ramp)
            if not self._await_news(lambda: goals[-1].accepted is not None, allowance + _ANSWER):
                return
            if ramp.accepted:
                self._await_end(ramp, seconds)
                return
            if ramp.withheld:
                # One long delay may not come again, and the arm would run on for as long as is allowed for it.
                allowance = float(np.clip(2 * (self._clock.now() - began), allowance, _GROWTH * allowance))
            else:
                rejected += 1

    def _await_news(self, heard: Callable[[], bool], seconds: float) -> bool:
        """If this whole process was held up, the time is over before the spinning thread has had its turn."""
        return self._clock.until(heard, seconds) or self._clock.until(heard, _CATCHING_UP)

    def _runs(self, goal: PendingGoal) -> bool:
        """Whether the goal may yet move the arm. During a safety stop, a ramp would only start the arm later."""
        return not (goal.over or self._status.stop) and self._controller.client.server_is_ready()

    def _await_end(self, goal: PendingGoal, seconds: float) -> None:
        """Wait for the goal's end, or until the slider has brought the arm to rest. It may be turned down meanwhile."""
        self._clock.until(lambda: not self._runs(goal) or self._status.slider < _STANDSTILL, 3 * seconds + GOAL_TIME)
        self._clock.until(lambda: not self._runs(goal), _SETTLING)

    def _hear(self, feedback: Any) -> None:
        if setpoint := self._controller.setpoint(feedback, self._status.slider):
            # The controller may run on another machine. The feedback that came quickest tells the offset best.
            self._clock_offset = min(self._clock_offset, self._ros_now() - setpoint.stamp)
            self._setpoints = [*self._setpoints[:1], *self._setpoints[1:][-1:], setpoint]
            self._heard_at = self._clock.now()
            self._clock.wake()

    def _await_progress(self) -> Progress | None:
        """None if the move is over, or the controller does not say where it is, or outruns any stop in a simulation."""

        def heard_or_over() -> bool:
            return self._clock.now() - self._heard_at <= _FEEDBACK_WITHIN or not self._runs(self.goal)

        if not self._await_news(heard_or_over, _FEEDBACK_WITHIN) or not self._runs(self.goal):
            return None
        setpoints, heard_at, slider = self._setpoints, self._heard_at, self._status.slider
        earlier, last = setpoints[-2:][0], setpoints[-1]
        time, rate = self._time_of(last), slider
        if time > _SIMULATED * (heard_at - self._sent_at) + 2 * self._period:
            return None
        # Not every controller obeys the slider, so its rate is measured unless the slider has just moved.
        if last.stamp > earlier.stamp and abs(earlier.slider - slider) < 0.01:
            rate = (time - self._time_of(earlier)) / (last.stamp - earlier.stamp)
        return Progress(last.stamp, time, max(rate, _STANDSTILL), slider)

    def _time_of(self, setpoint: Setpoint) -> float:
        return time_at(self._trajectory, setpoint.positions, setpoint.velocities)

    def _send_ramp(self, progress: Progress, allowance: float) -> tuple[PendingGoal, float]:
        """The goal that will bring the arm to rest, and how many seconds it needs. Near its end, that is the move.

        The ramp is withheld unless it can leave within the `allowance`, as it might arrive after its braking point.
        """
        rate, lead = progress.rate, float(np.clip(2 * self._round_trip, *_LEAD))
        least_offset = self._least_clock_offset()
        leaves_by = self._ros_now() + allowance
        braking_at = progress.at(self._arrival(leaves_by, least_offset) + lead)
        since, blend = progress.time - lead, min(_BLEND, rate * _LONGEST_BLEND)
        blends = rate <= _BLENDS_UP_TO and self._controller.starts_from_desired_state
        shortest, share = (blend, _BLEND_SHARE) if blends else (rate * _SHORTEST_RAMP, 1.0)
        ramp = self._brakes.stop(self._trajectory, since, braking_at, shortest, share / rate**2)
        if ramp is None:
            return self.goal, (self._trajectory.duration - progress.time) / rate
        goal = self._controller.goal(ramp)

        def align() -> bool:
            arrival = self._arrival(self._ros_now(), self._clock_offset)
            reached = progress.at(arrival) - since
            if blends:
                # The controller skips ahead by this much when it starts from its last command.
                begin_at(goal, ramp, reached + (2 - rate) * self._period, blend)
            else:
                goal.trajectory.header.stamp = stamp_of(arrival - reached)
            same_rate = abs(self._status.slider - progress.slider) < _SLIDER_MOVED
            return self._runs(self.goal) and same_rate and self._ros_now() <= leaves_by

        sent = PendingGoal(self._node, self._clock, self._controller.client, goal, on_sending=align)
        return sent, (since + ramp.duration - progress.time) / rate

    def _least_clock_offset(self) -> float:
        """If all feedback was held up, the controller is further on than it seems.

        But it began the move only after that was sent. If this leaves room for the clocks to agree, they are taken to.
        """
        first = self._setpoints[0]
        if_begun_at_once = self._sent_stamp - (first.stamp - self._time_of(first))
        return min(self._clock_offset, max(if_begun_at_once, 0.0))

    def _arrival(self, leaving: float, clock_offset: float) -> float:
        """The controller's time at which it would begin a goal that is `leaving` at this time of ours."""
        return leaving - clock_offset + _TRANSPORT + self._period / 2

    def _ros_now(self) -> float:
        return float(ros_time(self._node, self._clock).nanoseconds / 1e9)
