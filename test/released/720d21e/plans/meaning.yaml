# What the release printed for each command, with --json. Left out: times, notes and bounds, which may improve.
verify deck_plan.json: {buffers: 2, heads: 2, operations: 6, travel: 62.496868, cost: 62.496868}
verify sizes_plan.json: {buffers: 2, heads: 2, operations: 8, travel: 56.142184, cost: 56.142184}
verify racks_plan.json: {buffers: 2, heads: 3, operations: 6, travel: 22.222125, cost: 22.222125}
verify worklist.csv --start scan.csv --goal pull.csv --into M9 --skip-missing: {buffers: 2, heads: 2, operations: 6, travel: 22.222125,
  cost: 22.222125}
? plan scan.csv --goal pull.csv --into M9 --skip-missing --config ../cells/small_deck.yaml --place RK1=S1 --place RK2=S2 --place
  M9=D --planner cycle-following
: format: 1
  shape: [13]
  start: ['0071', '0072', =1+1, é a, null, 'no', '7', null, null, null, null, null, null]
  goal: ['0071', null, null, é a, null, null, '7', 'no', '0072', =1+1, null, null, null]
  positions:
  - [0.0, 0.0]
  - [0.0, 1.0]
  - [0.0, 2.0]
  - [11.111111, 0.0]
  - [11.111111, 1.0]
  - [12.111111, 0.0]
  - [12.111111, 1.0]
  - [6.666667, 13.333333]
  - [6.166667, 14.199359]
  - [5.666667, 15.065384]
  - [7.532692, 13.833333]
  - [7.032692, 14.699359]
  - [6.532692, 15.565384]
  names: ['S1:A1', 'S1:A2', 'S1:A3', 'S2:A1', 'S2:A2', 'S2:B1', 'S2:B2', 'D:A1', 'D:A2', 'D:A3', 'D:B1', 'D:B2', 'D:B3']
  rest: 7
  costs: {operation: 0.0, travel: 1.0, pick: 0.0, put: 0.0, head_change: 0.0}
  buffers: 2
  heads: 2
  operations:
  - {cell: 1, put: null, take: '0072'}
  - {cell: 8, put: '0072', take: null}
  - {cell: 2, put: null, take: =1+1}
  - {cell: 9, put: =1+1, take: null}
  - {cell: 5, put: null, take: 'no'}
  - {cell: 7, put: 'no', take: null}
  travel: 87.287314
  cost: 87.287314
  planner: cycle-following
plan scan.csv --goal pull.csv --into M9 --skip-missing --planner cycle-following:
  format: 1
  shape: [11]
  start: ['0071', '0072', =1+1, é a, null, 'no', '7', null, null, null, null]
  goal: ['0071', null, null, é a, null, null, '7', 'no', '0072', =1+1, null]
  positions:
  - [0.0, 0.0]
  - [0.0, 1.0]
  - [0.0, 2.0]
  - [0.0, 4.0]
  - [0.0, 5.0]
  - [1.0, 4.0]
  - [1.0, 5.0]
  - [0.0, 7.0]
  - [0.0, 8.0]
  - [1.0, 7.0]
  - [1.0, 8.0]
  names: ['RK1:A1', 'RK1:A2', 'RK1:A3', 'RK2:A1', 'RK2:A2', 'RK2:B1', 'RK2:B2', 'M9:A1', 'M9:A2', 'M9:B1', 'M9:B2']
  buffers: 1
  heads: 2
  operations:
  - {cell: 1, put: null, take: '0072'}
  - {cell: 8, put: '0072', take: null}
  - {cell: 2, put: null, take: =1+1}
  - {cell: 9, put: =1+1, take: null}
  - {cell: 5, put: null, take: 'no'}
  - {cell: 7, put: 'no', take: null}
  travel: 32.261297
  cost: 32.261297
  planner: cycle-following
compare scan.csv --goal pull.csv --into M9 --skip-missing --heads 1,2 --planners cycle-following:
- {cell: null, heads: 1, buffers: 1, planner: cycle-following, operations: 6, travel: 32.261297, cost: 32.261297, robot_seconds: null,
  refusal: null, mount: null, imagined: false}
- {cell: null, heads: 2, buffers: 2, planner: cycle-following, operations: 6, travel: 32.261297, cost: 32.261297, robot_seconds: null,
  refusal: null, mount: null, imagined: false}
plan deck_end.xlsx --rack all --planner cycle-following:
  start: ['0071', null, null, é a, null, null, '7', 'no', '0072', =1+1, null, null, null]
  names: ['RK1:A1', 'RK1:A2', 'RK1:A3', 'RK2:A1', 'RK2:A2', 'RK2:B1', 'RK2:B2', 'M9:A1', 'M9:A2', 'M9:A3', 'M9:B1', 'M9:B2',
    'M9:B3']
plan deck_end.json --planner cycle-following:
  start: ['0071', null, null, é a, null, null, '7', 'no', '0072', =1+1, null, null, null]
  names: ['RK1:A1', 'RK1:A2', 'RK1:A3', 'RK2:A1', 'RK2:A2', 'RK2:B1', 'RK2:B2', 'M9:A1', 'M9:A2', 'M9:A3', 'M9:B1', 'M9:B2',
    'M9:B3']
plan ../written/layers_scan.csv --rack all --planner cycle-following:
  start: [null, y, null, null, null, null, null, null, z, x, null, null]
  names: ['a:A1', 'a:A2', 'a:B1', 'a:B2', 'RK2:A1', 'RK2:A2', 'RK2:B1', 'RK2:B2', 'M9:A1', 'M9:A2', 'M9:B1', 'M9:B2']
