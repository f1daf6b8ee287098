# `takes` names the widest of the sample values in test_command.py that the argument accepted.
cancel:
  positionals: {}
  flags:
    --namespace: {default: /mblr, takes: text}
check:
  positionals:
    CELL: {required: true, takes: text}
  flags:
    --shape: {takes: text}
    --live: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
compare:
  positionals:
    START: {required: true, takes: text}
  flags:
    --heads: {takes: numbers}
    --keep-head-free: {nargs: 0, default: false, const: true}
    --planners: {default: [cycle-switching, dp, auto], takes: planners}
    --config: {default: [], repeats: true, takes: text}
    --json: {nargs: 0, default: false, const: true}
    --csv: {nargs: 0, default: false, const: true}
    --picture: {default: [], repeats: true, takes: text}
    --operation-cost: {takes: number}
    --travel-cost: {takes: number}
    --pick-cost: {takes: number}
    --put-cost: {takes: number}
    --head-change-cost: {takes: number}
    --time-limit: {default: 1.0, takes: number}
    --seed: {default: 0, takes: whole}
    --iterations: {takes: whole}
    --workers: {takes: whole}
    --goal: {takes: text}
    --others: {choices: [stay, anywhere]}
    --goal-sheet: {takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
  exclusive: [--json, --csv]
declare:
  positionals:
    HEAD: {required: true, takes: text}
  flags:
    --holds: {takes: text}
    --empty: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
  exclusive: [--holds, --empty]
  one_is_required: true
demo:
  positionals: {}
  flags:
    --config: {default: dual_robotiq, takes: text}
    --start: {takes: text}
    --speed: {takes: number}
    --seed: {takes: whole}
    --planner: {choices: [cycle-following, cycle-switching, dp, mcts, opt, exact, auto]}
    --buffers: {takes: whole}
    --time-limit: {takes: number}
    --journal: {takes: text}
    --view: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
    --goal: {takes: text}
    --others: {choices: [stay, anywhere]}
    --goal-sheet: {takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
    --fault: {choices: [missed_grasp, moved_by_hand, misread, drop, protective_stop, program_stop, trajectory_abort, gripper_silent, camera_silent]}
experiment:
  positionals:
    NAME: {required: true, choices: [dp-vs-opt, dp-1d, dp-2d, mcts, cycles]}
  flags:
    --out: {default: ., takes: text}
    --trials: {default: 30, takes: whole}
    --sizes: {takes: text}
    --seed: {default: 0, takes: whole}
    --time-limit: {default: 5.0, takes: number}
park:
  positionals: {}
  flags:
    --namespace: {default: /mblr, takes: text}
pause:
  positionals: {}
  flags:
    --namespace: {default: /mblr, takes: text}
plan:
  positionals:
    START: {required: true, takes: text}
  flags:
    --buffers: {default: 1, takes: whole}
    --heads: {takes: whole}
    --planner: {default: auto, choices: [cycle-following, cycle-switching, dp, mcts, opt, exact, auto]}
    --json: {nargs: 0, default: false, const: true}
    --csv: {nargs: 0, default: false, const: true}
    -o: {default: [], repeats: true, takes: text}
    --output: {default: [], repeats: true, takes: text}
    --picture: {default: [], repeats: true, takes: text}
    --operation-cost: {takes: number}
    --travel-cost: {takes: number}
    --pick-cost: {takes: number}
    --put-cost: {takes: number}
    --head-change-cost: {takes: number}
    --time-limit: {default: 1.0, takes: number}
    --seed: {default: 0, takes: whole}
    --iterations: {takes: whole}
    --workers: {takes: whole}
    --goal: {takes: text}
    --others: {choices: [stay, anywhere]}
    --goal-sheet: {takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
  exclusive: [--json, --csv]
publish:
  positionals:
    FILE: {required: true, takes: text}
  flags:
    --watch: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
resume:
  positionals: {}
  flags:
    --namespace: {default: /mblr, takes: text}
run:
  positionals: {}
  flags:
    --dry-run: {nargs: 0, default: false, const: true}
    --fresh: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
    --goal: {takes: text}
    --others: {choices: [stay, anywhere]}
    --goal-sheet: {takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
status:
  positionals: {}
  flags:
    --check: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
teach:
  positionals:
    CELL: {required: true, takes: text}
  flags:
    --point: {nargs: 4, default: [], repeats: true, takes: text}
    --joints: {nargs: 7, default: [], repeats: true, takes: text}
    --live: {nargs: +, default: [], takes: text}
    --head: {takes: text}
    --shape: {takes: text}
    --mm: {nargs: 0, default: false, const: true}
    --degrees: {nargs: 0, default: false, const: true}
up:
  positionals: {}
  flags:
    --config: {default: dual_robotiq, takes: text}
    --start: {takes: text}
    --speed: {takes: number}
    --seed: {takes: whole}
    --planner: {choices: [cycle-following, cycle-switching, dp, mcts, opt, exact, auto]}
    --buffers: {takes: whole}
    --time-limit: {takes: number}
    --journal: {takes: text}
    --view: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
    --goal: {takes: text}
    --others: {choices: [stay, anywhere]}
    --goal-sheet: {takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
    --no-auto-execute: {nargs: 0, default: false, const: true}
verify:
  positionals:
    PLAN: {required: true, takes: text}
  flags:
    --start: {takes: text}
    --buffers: {takes: whole}
    --heads: {takes: whole}
    --json: {nargs: 0, default: false, const: true}
    --picture: {default: [], repeats: true, takes: text}
    --operation-cost: {takes: number}
    --travel-cost: {takes: number}
    --pick-cost: {takes: number}
    --put-cost: {takes: number}
    --head-change-cost: {takes: number}
    --goal: {takes: text}
    --others: {choices: [stay, anywhere]}
    --goal-sheet: {takes: text}
    --shape: {takes: text}
    --unread: {choices: [empty, keep]}
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated: {choices: [first, last]}
    --layout: {choices: [grid, list, bare]}
    --label-column: {takes: text}
    --numbering: {choices: [rows, columns]}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator: {choices: [semicolon, tab, comma, bar, colon, equals, space, none]}
    --encoding: {takes: text}
