"""Showing trays, plans and the robot: as text, pictures and pages."""
