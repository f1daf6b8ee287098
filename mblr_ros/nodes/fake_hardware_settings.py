"""The fake hardware node's parameters."""

from mblr_ros.bringup.processes import FAKE_SPEEDS
from mblr_ros.devices.common.fake_joint_states import ENCODER_NOISE
from mblr_ros.devices.ur.fake_servo import SERVO_LAG
from mblr_ros.model.checks import LARGEST_SEED
from mblr_ros.ros.parameters import Setting, flag, number, text, whole

FAKE_HARDWARE_SETTINGS = (
    Setting("start", "", "A file with the objects in the lattice. Default: none.", text, fixed=True),
    Setting("speed", 1.0, "How many times faster than real time the workcell moves.", number(*FAKE_SPEEDS), fixed=True),
    Setting("seed", 0, "Seeds the faults.", whole(0, LARGEST_SEED), fixed=True),
    Setting("slider", 100.0, "The pendant's speed slider, in percent.", number(0, 100, "percent")),
    Setting("mock", False, "Act as the UR driver's mock hardware: start upright, and publish no safety.", flag, True),
    Setting("camera", True, "Publish arrangements. Switch it off to feed the topic from elsewhere.", flag, fixed=True),
    Setting("scanner", "", "A folder into which a simulated scanner writes its files.", text, fixed=True),
    Setting(
        "barcodes", "", "For that scanner, a JSON list with the barcode of the rack on each site.", text, fixed=True
    ),
    Setting("bench", "", "For that scanner, a file that keeps all the racks, in place of the start.", text, fixed=True),
    Setting("driver_namespace", "fake", "Where the drivers' interfaces are.", text, fixed=True),
    Setting("loopback_modbus_port", 0, "The port of 127.0.0.1 for network grippers.", whole(0, 65535), fixed=True),
    Setting("servo_lag", SERVO_LAG, "By how many seconds the arm trails its setpoint.", number(0, 1, "seconds"), True),
    Setting("encoder_noise", ENCODER_NOISE, "The deviation of the joints' noise.", number(0, 0.01, "radians"), True),
    Setting("interpolate_from_desired_state", False, "The trajectory controller's own parameter.", flag, fixed=True),
    Setting("inactive_controllers", "", "The controllers that are inactive, separated by spaces.", text),
    Setting("reply_delay", 0.0, "How many seconds a network gripper takes to answer.", number(0, 60, "seconds")),
    Setting("physics", False, "Simulate in MuJoCo, and publish images in place of arrangements.", flag, fixed=True),
    Setting("motion_log", "", "With physics, a file that takes the motion, for a film.", text, fixed=True),
    Setting("arm_namespace", "", "Simulate no arm, and follow the UR driver in this namespace.", text, fixed=True),
)
