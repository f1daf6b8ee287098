# What the release printed for each command, with --json.
verify plan.json: {buffers: 2, heads: 3, operations: 6, travel: 10.06449510224598, cost: 10.06449510224598}
verify every_key.json: {buffers: 2, heads: 2, operations: 4, travel: 45.0, cost: 27.25}
verify worklist.csv --start start.csv: {buffers: 1, heads: 2, operations: 6, travel: 10.06449510224598, cost: 10.06449510224598}
verify worklist.xlsx --start start.csv: {buffers: 1, heads: 2, operations: 6, travel: 10.06449510224598, cost: 10.06449510224598}
