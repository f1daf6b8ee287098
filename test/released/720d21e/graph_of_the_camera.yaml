# The camera node, before any driver publishes images.
camera:
  publishes:
  - /diagnostics diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE
  - arrangement mblr_ros/msg/LatticeArrangement RELIABLE TRANSIENT_LOCAL
  - camera/annotated sensor_msgs/msg/Image RELIABLE VOLATILE
