# One stop at a cell: take its object, then put a held one. An empty string is "nothing".
uint32 cell
string put
string take
