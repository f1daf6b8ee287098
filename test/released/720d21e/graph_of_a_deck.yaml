# What the nodes of `mblr up --config cells/small_deck.yaml` have beyond those in graph.yaml.
planner:
  hears:
  - rack_arrangement mblr_ros/msg/RackArrangement BEST_EFFORT VOLATILE
  - rack_arrangement mblr_ros/msg/RackArrangement RELIABLE TRANSIENT_LOCAL
  - rack_arrangement mblr_ros/msg/RackArrangement RELIABLE VOLATILE
executor:
  hears:
  - fake/io_and_status_controller/io_states ur_msgs/msg/IOStates BEST_EFFORT VOLATILE
  - rack_arrangement mblr_ros/msg/RackArrangement BEST_EFFORT VOLATILE
  - rack_arrangement mblr_ros/msg/RackArrangement RELIABLE TRANSIENT_LOCAL
  - rack_arrangement mblr_ros/msg/RackArrangement RELIABLE VOLATILE
fake_hardware:
  publishes:
  - fake/io_and_status_controller/io_states ur_msgs/msg/IOStates RELIABLE VOLATILE
  services:
  - fake/io_and_status_controller/set_io ur_msgs/srv/SetIO
