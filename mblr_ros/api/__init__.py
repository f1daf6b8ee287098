"""The use cases, which the command and a Python program share. `mblr_ros` exports their public names."""
