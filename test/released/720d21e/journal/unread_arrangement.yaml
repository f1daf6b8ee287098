# The release's nodes were killed during `mblr run --goal goal.csv --others stay`,
# before the job had read an arrangement against the racks.
config: small_deck.yaml
shape: [13]
heads: [one, two]
lattice: ['0071', '0072', =1+1, é a, '', 'no', '7', '', '', old, '', '', '']
held: ['', '']
end: ['0072', '0071', =1+1, é a, '', 'no', '7', '', '', old, '', '', '']
report_flags: --place M9=D --place RK1=S1
report_columns: [barcode, status, from_rack, from_position, to_rack, to_position, confirmed, goal_rack, goal_position]
report:
- ['0071', moved, RK1, A1, RK1, A2, true, RK1, A2]
- ['0072', moved, RK1, A2, RK1, A1, true, RK1, A1]
- [=1+1, stayed, RK1, A3, RK1, A3, true, RK1, A3]
- [é a, stayed, S2, A1, S2, A1, true, S2, A1]
- ['no', stayed, S2, B1, S2, B1, true, S2, B1]
- ['7', stayed, S2, B2, S2, B2, true, S2, B2]
- [old, stayed, M9, A3, M9, A3, true, M9, A3]
