"""The goal types, and how each becomes a Problem."""
