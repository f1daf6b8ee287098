# What stands in each cell of a lattice.

# The stamp is when the picture was taken. Zero means "when it arrives".
std_msgs/Header header

# 1 to 3 sides, such as [8, 12].
uint32[] shape

# One for each cell, row-major. An empty string is an empty cell.
string[] labels

# Cells the camera could not read. Their labels are ignored: unread is not empty.
uint32[] unread
