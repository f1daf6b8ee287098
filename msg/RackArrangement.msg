# What stands in each cell of one rack of a deck.

# The stamp is when the picture was taken. It must be set, since the racks' reports are of different ages.
std_msgs/Header header

# The rack's name in the cell file.
string rack

# One for each cell of the rack, row-major. An empty string is an empty cell.
string[] labels

# Cells of the rack that the camera could not read, numbered from 0. Their labels are ignored: unread is not empty.
uint32[] unread
