# The release's nodes were killed during `mblr run --consolidate --into S2 --into D --fill rows`,
# before the job had read a consolidation against the racks.
config: small_deck.yaml
shape: [13]
heads: [one, two]
lattice: ['0071', '', '', é a, '', 'no', '7', '', '', old, '', '', '']
held: ['', '']
end: ['', '', '', é a, '0071', 'no', '7', '', '', old, '', '', '']
report_flags: --place M9=D --place RK1=S1
report_columns: [barcode, status, from_rack, from_position, to_rack, to_position, confirmed, goal_rack, goal_position]
report:
- ['0071', moved, RK1, A1, S2, A2, true, S2, A2]
- [é a, stayed, S2, A1, S2, A1, true, S2, A1]
- ['no', stayed, S2, B1, S2, B1, true, S2, B1]
- ['7', stayed, S2, B2, S2, B2, true, S2, B2]
- [old, stayed, M9, A3, M9, A3, true, M9, A3]
