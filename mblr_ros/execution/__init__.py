"""What to do next and what is held. Knows the hardware only through the protocols in hardware.py."""
