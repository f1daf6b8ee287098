"""Reads an arrangement from a camera's image. It needs the extra `vision`."""
