# The release's nodes were killed during `mblr run --goal pull.csv --into M9 --fill columns --skip-missing --place M9=D --place RK1=S1`,
# before the job had read a pull list against the racks.
config: small_deck.yaml
shape: [13]
heads: [one, two]
lattice: ['0071', '0072', =1+1, é a, '', 'no', '7', '', '', old, '', '', '']
held: ['', '']
resumed_by: mblr run
end: ['0071', '', =1+1, é a, '', '', '7', 'no', '', old, '0072', '', '']
report_flags: --place M9=D --place RK1=S1
report_columns: [barcode, status, from_rack, from_position, to_rack, to_position, confirmed, goal_rack, goal_position]
report:
- ['0071', stayed, RK1, A1, RK1, A1, true, RK1, A1]
- ['0072', moved, RK1, A2, M9, B1, true, M9, B1]
- [=1+1, stayed, RK1, A3, RK1, A3, true, RK1, A3]
- [é a, stayed, S2, A1, S2, A1, true, S2, A1]
- ['no', moved, S2, B1, M9, A1, true, M9, A1]
- ['7', stayed, S2, B2, S2, B2, true, S2, B2]
- [old, stayed, M9, A3, M9, A3, true, M9, A3]
- [0099, skipped, null, null, null, null, false, null, null]
