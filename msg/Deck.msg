# The racks of a deck. Every other message numbers the cells row-major through these racks, one after the other.
# The lists are empty if the cell file has a lattice and no racks.
string[] racks
uint32[] rows
uint32[] columns
