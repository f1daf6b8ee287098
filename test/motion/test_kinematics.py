import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation
from support.motion import miscalibrated
from support.workcells import tray_document, written

from mblr_ros import BadInput
from mblr_ros.devices.ur.models import UR_MODELS
from mblr_ros.devices.ur.settings import UrArm
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.geometry.poses import nearest_turn, pose, roll_pitch_yaw
from mblr_ros.motion.kinematics import BRANCHES, Kinematics, as_poses, carry


def random_joints(count, seed=0):
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, (count, 6))


def distance(solutions, joints):
    apart = np.abs(nearest_turn(np.array(solutions), joints) - joints).max(axis=-1)
    return np.where(np.isnan(apart), np.inf, apart).min(axis=0)


def test_the_zero_pose_of_a_ur5e():
    flange = Kinematics(UrArm(model="ur5e")).flange(np.zeros((1, 6)))
    assert flange[3, :, 0] == pytest.approx([-0.8172, -0.2329, 0.0628])


@pytest.mark.parametrize("model", UR_MODELS)
def test_both_directions_agree_with_ur_analytic_ik(model):
    theirs = getattr(pytest.importorskip("ur_analytic_ik"), model)
    kinematics, joints = Kinematics(UrArm(model=model)), random_joints(30)
    flanges = kinematics.flange(joints)
    ours = np.array([kinematics.inverse(flanges, branch) for branch in range(BRANCHES)])
    for index, matrix in enumerate(as_poses(flanges)):
        assert np.allclose(matrix, theirs.forward_kinematics(*joints[index]), atol=1e-9)
        solutions = [np.ravel(solution) for solution in theirs.inverse_kinematics(matrix)]
        assert len(solutions) == np.isfinite(ours[:, index, 0]).sum()
        assert all(distance(ours[:, index], solution) < 1e-6 for solution in solutions)


@pytest.mark.parametrize("model", UR_MODELS)
def test_one_branch_returns_the_joints(model):
    kinematics, joints = Kinematics(UrArm(model=model)), random_joints(100)
    solutions = [kinematics.inverse(kinematics.flange(joints), branch) for branch in range(BRANCHES)]
    assert distance(solutions, joints).max() < 1e-6


def test_the_calibrated_chain_is_the_product_of_its_origins():
    arm, joints = miscalibrated(UrArm(model="ur10e"), 1), random_joints(1)
    expected = np.eye(4)
    for origin, angle in zip(arm.origins, joints[0], strict=True):
        step = np.eye(4)
        step[:3, :3] = (Rotation.from_euler("xyz", origin[3:]) * Rotation.from_rotvec([0, 0, angle])).as_matrix()
        step[:3, 3] = origin[:3]
        expected = expected @ step
    assert np.allclose(as_poses(Kinematics(arm).flange(joints))[0], expected)


def test_the_inverse_is_exact_on_a_calibrated_chain():
    nominal = UrArm(model="ur5e")
    kinematics = Kinematics(miscalibrated(nominal, 2))
    joints = np.radians([0, -80, 100, -110, -70, 0]) + random_joints(100) / 8
    flanges = kinematics.flange(joints)
    assert np.abs(flanges - Kinematics(nominal).flange(joints))[3].max() > 0.001
    assert distance([kinematics.inverse(flanges, branch) for branch in range(BRANCHES)], joints).max() < 1e-6


def test_out_of_reach_has_no_solution():
    kinematics = Kinematics(UrArm(model="ur3e"))
    far = Kinematics(UrArm(model="ur20")).flange(np.zeros((1, 6)))
    assert all(np.isnan(kinematics.inverse(far, branch)).all() for branch in range(BRANCHES))


def test_point_motion_matches_differences():
    kinematics, points, tick = Kinematics(UrArm(model="ur5e")), np.array([[0.1, -0.05, 0.2], [0, 0, 0]]), 1e-4
    joints, rates, changes = (random_joints(20, seed) for seed in range(3))
    before, now, after = (
        carry(kinematics.flange(joints + rates * t + changes * t * t / 2), points) for t in (-tick, 0, tick)
    )
    velocity, acceleration = kinematics.point_motion(points, joints, rates, changes)
    assert np.allclose(velocity, (after - before) / (2 * tick), atol=1e-5)
    assert np.allclose(acceleration, (after - 2 * now + before) / tick**2, atol=1e-4)


@pytest.mark.parametrize("angles", [(0.3, -1.1, 2.5), (0.4, np.pi / 2, 1.0), (3.0, -np.pi / 2, -2.0)])
def test_angles_survive_a_round_trip(angles):
    assert np.allclose(pose(rpy=roll_pitch_yaw(pose(rpy=angles)[:3, :3])), pose(rpy=angles))


@pytest.mark.parametrize("angle", ["roll", "pitch", "yaw"])
def test_a_calibration_that_turns_a_joint_by_degrees_is_refused(tmp_path, angle):
    def load_turned_by(radians):
        links = ("shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3")
        origins = [
            dict(zip(("x", "y", "z", "roll", "pitch", "yaw"), each, strict=True)) for each in UR_MODELS["ur5e"].origins
        ]
        origins[2][angle] += radians
        (tmp_path / "arm.yaml").write_text(yaml.safe_dump({"kinematics": dict(zip(links, origins, strict=True))}))
        arm = {"model": "ur5e", "calibration": "arm.yaml"}
        return load_workcell(written(tmp_path, tray_document("dual_robotiq", arm=arm)))

    assert load_turned_by(0.04).arm.calibrated_origins
    with pytest.raises(BadInput, match="its forearm is too far"):
        load_turned_by(0.06)
