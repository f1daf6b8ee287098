"""The simulated workcell in MuJoCo. It needs the extra `physics`."""
