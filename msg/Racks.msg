# Which rack stands on each site, as far as the executor knows. Each list has an entry for every site.
string[] sites

# Empty where the rack's barcode is not known.
string[] barcodes

# Whether the site has been declared to have no rack.
bool[] vacant

# Why the arm would not work in that rack, and what to do about it. Empty if there is no such reason.
string[] doubts
