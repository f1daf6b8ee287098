"""Breaks one guard at a time in the code that moves, grips and releases, and lists those that no test notices."""
