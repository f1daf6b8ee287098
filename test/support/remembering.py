"""Geometry that remembers its answers. Small trays repeat their moves, so thousands of jobs become affordable."""

import hashlib

import numpy as np

from mblr_ros.motion.robot import Robot

MOST_ANSWERS = 60_000


def digest(*values):
    parts = (value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode() for value in values)
    return hashlib.blake2b(b"|".join(parts), digest_size=16).digest()


class Answers(dict):
    def recall(self, key, work_out):
        if key not in self:
            if len(self) >= MOST_ANSWERS:
                self.clear()
            self[key] = work_out()
        return self[key]

    def wrap(self, function):
        """Only for a function whose answer depends on its arguments alone."""
        return lambda *arguments: self.recall(digest(*arguments), lambda: function(*arguments))


class RememberingRobot(Robot):
    def __init__(self, workcell):
        super().__init__(workcell)
        self.collision, self.tool_motion = Answers().wrap(self.collision), Answers().wrap(self.tool_motion)
        self.head_pose, self.may_hide = Answers().wrap(self.head_pose), Answers().wrap(self.may_hide)
        self.shadows = Answers()
        self._programs, moves, move = Answers(), Answers(), self._segment_planner.move

        def remembered_moves(legs, *, climb=True):
            keys = [digest(climb, *vars(leg).values()) for leg in legs]
            known = {key: moves[key] for key in keys if key in moves}
            new = {key: leg for key, leg in zip(keys, legs, strict=True) if key not in known}
            for key, made in zip(new, move(list(new.values()), climb=climb), strict=True):
                known[key] = moves.recall(key, lambda made=made: made)
            return [known[key] for key in keys]

        self._segment_planner.move = remembered_moves

    def program(self, arrangement, operations, **settings):
        key = digest(tuple(arrangement), tuple(operations), *settings, *settings.values())
        return self._programs.recall(key, lambda: Robot.program(self, arrangement, operations, **settings))
