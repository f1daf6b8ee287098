from drivers.conftest import bench, context

__all__ = ["bench", "context"]
