"""For each code with which a job can stop: what has happened, and what the person at the bench can do."""

import mblr_ros as mblr

_SERVICE = "If it happens again, call whoever looks after the robot."
_AGAIN = f"Go on, and the robot will look and plan again. {_SERVICE}"

STOPS: dict[mblr.Code, tuple[str, str]] = {
    mblr.Code.BAD_INPUT: ("The robot cannot do this work as it is.", "Put right what is named here, and go on."),
    mblr.Code.PLANNING_FAILED: ("The robot could not work out its moves.", _AGAIN),
    mblr.Code.ILLEGAL_PLAN: ("The robot has refused its own plan.", _AGAIN),
    mblr.Code.MOTION_REFUSED: (
        "The arm has no safe way to a tube.",
        f"Check that the right racks stand on the deck, and go on. {_SERVICE}",
    ),
    mblr.Code.START_MISMATCH: (
        "The racks are not as the robot expected.",
        "Check that each rack stands on its site, the right way round, and go on.",
    ),
    mblr.Code.SCENE_CHANGED: (
        "A tube has been moved by someone else.",
        "Put back any tube that you have taken out, keep clear of the deck, and go on.",
    ),
    mblr.Code.CANCELLED: (
        "The robot has been stopped.",
        "It keeps hold of its tubes. Leave the racks where they are, and go on when you are ready.",
    ),
    mblr.Code.BUSY: ("Another program is using the robot.", "Wait until that has finished, and go on."),
    mblr.Code.ARM_FAULT: (
        "The arm has not followed its move.",
        f"Check that nothing is in its way, and that its pendant shows no error. Then go on. {_SERVICE}",
    ),
    mblr.Code.ARM_STOPPED: (
        "The arm has made a safety stop.",
        "Remove what has caused it. On the arm's pendant, clear the stop and start the program again. Then go on.",
    ),
    mblr.Code.GRIPPER_FAULT: (
        "A gripper does not work as it should.",
        f"Check its cable and its air supply, and go on. {_SERVICE}",
    ),
    mblr.Code.GRASP_FAILED: (
        "The robot could not pick up a tube.",
        "Check that the tube stands straight and moves freely, and that its cap is free of frost. Then go on.",
    ),
    mblr.Code.OBJECT_DROPPED: (
        "A tube has been dropped.",
        "Put it into any empty position on the deck. If you cannot find it, go on without it.",
    ),
    mblr.Code.HEAD_UNKNOWN: (
        "The robot cannot tell what a gripper holds.",
        "Look at the gripper, say what you see, and go on.",
    ),
    mblr.Code.CAMERA_FAULT: (
        "The robot is not sure what stands on the deck.",
        "Scan the racks again. If the robot has a camera, check that it is on and has a clear view. Then go on.",
    ),
    mblr.Code.JOURNAL_FAULT: (
        "The robot cannot keep its records.",
        "Its computer's disk may be full. Go on once whoever looks after the robot has made room.",
    ),
    mblr.Code.CLOCK_FAULT: ("The simulation's clock stands still.", "Start the simulation again, and go on."),
    mblr.Code.LINK_LOST: ("A part of the robot's software has stopped or restarted.", _AGAIN),
    mblr.Code.INTERNAL_ERROR: ("The robot's software has a fault.", _AGAIN),
    mblr.Code.CELL_HIDDEN: ("Something hides a rack from the camera.", "Take it away, and go on."),
    mblr.Code.SLIDE_FAULT: (
        "A gripper is stuck on its way up or down.",
        "Check its air supply, and that nothing jams it. It must be all the way up before you go on.",
    ),
}
