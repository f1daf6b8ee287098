# Two kinds of parts, a cell to leave alone, and rows further apart than columns.
shape: [2, 4]
start: [nut, bolt, nut, gauge, bolt, null, nut, bolt]
goal: [bolt, bolt, bolt, gauge, nut, nut, nut, null]
positions: [[0, 0], [0, 40], [0, 80], [0, 120], [90, 0], [90, 40], [90, 80], [90, 120]]
keep: [A4]
costs:
  operation: 100
  travel: 1
