"""A pneumatic slide on the UR's digital pins."""
