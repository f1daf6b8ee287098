from importlib.util import find_spec

# `make test` installs the extra `vision`. Under colcon it is optional.
collect_ignore_glob = [] if find_spec("cv2") else ["*"]
