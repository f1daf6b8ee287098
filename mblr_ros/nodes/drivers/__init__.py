"""Adapters from the real drivers to the Arm and Gripper protocols."""
