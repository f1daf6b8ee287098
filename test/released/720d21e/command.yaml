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
    SCAN: {nargs: '*', required: true, takes: text}
  flags:
    --heads: {takes: numbers}
    --keep-head-free: {nargs: 0, default: false, const: true}
    --planners:
      default: [cycle-switching, dp, auto]
      takes: planners
    --config:
      default: []
      repeats: true
      takes: text
    --mounts: {takes: mounts}
    --json: {nargs: 0, default: false, const: true}
    --csv: {nargs: 0, default: false, const: true}
    --picture:
      default: []
      repeats: true
      takes: text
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
    --into: {repeats: true, takes: text}
    --any-order: {nargs: 0, default: false, const: true}
    --skip-missing: {nargs: 0, default: false, const: true}
    --consolidate: {nargs: 0, default: false, const: true}
    --others:
      choices: [stay, anywhere]
    --goal-sheet: {takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
    --goal-label-column: {takes: text}
    --source-column: {takes: text}
    --source-rack-column: {takes: text}
    --destination-column: {takes: text}
    --destination-rack-column: {takes: text}
    --select-column: {takes: text}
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
  positionals:
    SCAN: {nargs: '*', required: true, takes: text}
  flags:
    --config: {default: dual_robotiq, takes: text}
    --start: {takes: text}
    --speed: {takes: number}
    --seed: {takes: whole}
    --planner: {takes: text}
    --buffers: {takes: whole}
    --time-limit: {takes: number}
    --journal: {takes: text}
    --view: {nargs: 0, default: false, const: true}
    --physics: {nargs: 0, default: false, const: true}
    --record: {takes: text}
    --namespace: {default: /mblr, takes: text}
    --goal: {takes: text}
    --into: {repeats: true, takes: text}
    --any-order: {nargs: 0, default: false, const: true}
    --skip-missing: {nargs: 0, default: false, const: true}
    --consolidate: {nargs: 0, default: false, const: true}
    --others:
      choices: [stay, anywhere]
    --goal-sheet: {takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
    --goal-label-column: {takes: text}
    --source-column: {takes: text}
    --source-rack-column: {takes: text}
    --destination-column: {takes: text}
    --destination-rack-column: {takes: text}
    --select-column: {takes: text}
    --fault:
      choices: [missed_grasp, moved_by_hand, misread, drop, protective_stop, program_stop, trajectory_abort, gripper_silent,
        camera_silent, camera_frozen, passing_hand, slide_stuck]
    --report:
      default: []
      repeats: true
      takes: text
    --final-scan:
      default: []
      repeats: true
      takes: text
experiment:
  positionals:
    NAME:
      required: true
      choices: [dp-vs-opt, dp-1d, dp-2d, mcts, cycles]
  flags:
    --out: {default: ., takes: text}
    --trials: {default: 30, takes: whole}
    --sizes: {takes: text}
    --seed: {default: 0, takes: whole}
    --time-limit: {default: 5.0, takes: number}
markers:
  positionals:
    LABEL: {nargs: +, required: true, takes: text}
  flags:
    --size: {required: true, takes: number}
    --output: {required: true, takes: text}
    --codes: {default: aruco_5x5_1000, takes: text}
    --paper:
      default: a4
      choices: [a4, letter]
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
    SCAN: {nargs: '*', required: true, takes: text}
  flags:
    --config: {takes: text}
    --buffers: {default: 1, takes: whole}
    --heads: {takes: whole}
    --planner: {default: auto, takes: planner}
    --json: {nargs: 0, default: false, const: true}
    --csv: {nargs: 0, default: false, const: true}
    -o:
      default: []
      repeats: true
      takes: text
    --output:
      default: []
      repeats: true
      takes: text
    --final-scan:
      default: []
      repeats: true
      takes: text
    --picture:
      default: []
      repeats: true
      takes: text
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
    --into: {repeats: true, takes: text}
    --any-order: {nargs: 0, default: false, const: true}
    --skip-missing: {nargs: 0, default: false, const: true}
    --consolidate: {nargs: 0, default: false, const: true}
    --others:
      choices: [stay, anywhere]
    --goal-sheet: {takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
    --goal-label-column: {takes: text}
    --source-column: {takes: text}
    --source-rack-column: {takes: text}
    --destination-column: {takes: text}
    --destination-rack-column: {takes: text}
    --select-column: {takes: text}
  exclusive: [--json, --csv]
plugins:
  positionals: {}
  flags: {}
publish:
  positionals:
    FILE: {required: true, takes: text}
    SCAN: {nargs: '*', required: true, takes: text}
  flags:
    --watch: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
report:
  positionals:
    JOURNAL: {required: true, takes: text}
  flags:
    -o:
      default: []
      repeats: true
      takes: text
    --report:
      default: []
      repeats: true
      takes: text
    --final-scan:
      default: []
      repeats: true
      takes: text
    --job: {takes: whole}
    --place: {repeats: true, takes: text}
    --rack: {repeats: true, takes: text}
resume:
  positionals: {}
  flags:
    --namespace: {default: /mblr, takes: text}
run:
  positionals: {}
  flags:
    --dry-run: {nargs: 0, default: false, const: true}
    --fresh: {nargs: 0, default: false, const: true}
    --report:
      default: []
      repeats: true
      takes: text
    --final-scan:
      default: []
      repeats: true
      takes: text
    --namespace: {default: /mblr, takes: text}
    --goal: {takes: text}
    --into: {repeats: true, takes: text}
    --any-order: {nargs: 0, default: false, const: true}
    --skip-missing: {nargs: 0, default: false, const: true}
    --consolidate: {nargs: 0, default: false, const: true}
    --others:
      choices: [stay, anywhere]
    --goal-sheet: {takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
    --goal-label-column: {takes: text}
    --source-column: {takes: text}
    --source-rack-column: {takes: text}
    --destination-column: {takes: text}
    --destination-rack-column: {takes: text}
    --select-column: {takes: text}
see:
  positionals:
    IMAGE: {required: true, takes: text}
  flags:
    --output: {takes: text}
    --picture: {takes: text}
    --shape: {takes: text}
    --codes: {takes: text}
    --colour:
      default: []
      repeats: true
      takes: text
    --empty-colour: {takes: text}
    --empty-image: {takes: text}
    --a1:
      choices: [top-left, top-right, bottom-left, bottom-right]
    --corners: {nargs: +, takes: text}
    --config: {takes: text}
    --calibration: {takes: text}
status:
  positionals: {}
  flags:
    --check: {nargs: 0, default: false, const: true}
    --namespace: {default: /mblr, takes: text}
teach:
  positionals:
    CELL: {required: true, takes: text}
  flags:
    --point:
      nargs: 4
      default: []
      repeats: true
      takes: text
    --joints:
      nargs: 7
      default: []
      repeats: true
      takes: text
    --live:
      nargs: +
      default: []
      takes: text
    --head: {takes: text}
    --slide:
      choices: [up, down]
    --rack: {takes: text}
    --shape: {takes: text}
    --mm: {nargs: 0, default: false, const: true}
    --degrees: {nargs: 0, default: false, const: true}
up:
  positionals:
    SCAN: {nargs: '*', required: true, takes: text}
  flags:
    --config: {default: dual_robotiq, takes: text}
    --start: {takes: text}
    --speed: {takes: number}
    --seed: {takes: whole}
    --planner: {takes: text}
    --buffers: {takes: whole}
    --time-limit: {takes: number}
    --journal: {takes: text}
    --view: {nargs: 0, default: false, const: true}
    --physics: {nargs: 0, default: false, const: true}
    --record: {takes: text}
    --namespace: {default: /mblr, takes: text}
    --goal: {takes: text}
    --into: {repeats: true, takes: text}
    --any-order: {nargs: 0, default: false, const: true}
    --skip-missing: {nargs: 0, default: false, const: true}
    --consolidate: {nargs: 0, default: false, const: true}
    --others:
      choices: [stay, anywhere]
    --goal-sheet: {takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
    --goal-label-column: {takes: text}
    --source-column: {takes: text}
    --source-rack-column: {takes: text}
    --destination-column: {takes: text}
    --destination-rack-column: {takes: text}
    --select-column: {takes: text}
    --no-auto-execute: {nargs: 0, default: false, const: true}
verify:
  positionals:
    PLAN: {required: true, takes: text}
    SCAN: {nargs: '*', required: true, takes: text}
  flags:
    --start: {takes: text}
    --buffers: {takes: whole}
    --heads: {takes: whole}
    --json: {nargs: 0, default: false, const: true}
    --picture:
      default: []
      repeats: true
      takes: text
    --operation-cost: {takes: number}
    --travel-cost: {takes: number}
    --pick-cost: {takes: number}
    --put-cost: {takes: number}
    --head-change-cost: {takes: number}
    --goal: {takes: text}
    --into: {repeats: true, takes: text}
    --any-order: {nargs: 0, default: false, const: true}
    --skip-missing: {nargs: 0, default: false, const: true}
    --consolidate: {nargs: 0, default: false, const: true}
    --others:
      choices: [stay, anywhere]
    --goal-sheet: {takes: text}
    --fill:
      choices: [rows, columns]
    --shape: {takes: text}
    --rack-shape: {repeats: true, takes: text}
    --unread:
      choices: [empty, keep]
    --rack: {repeats: true, takes: text}
    --empty-rack: {repeats: true, takes: text}
    --place: {repeats: true, takes: text}
    --sheet: {takes: text}
    --repeated:
      choices: [first, last]
    --layout:
      choices: [grid, list, bare]
    --numbering:
      choices: [rows, columns]
    --skip-row: {repeats: true, takes: text}
    --empty: {repeats: true, takes: text}
    --literal: {repeats: true, takes: text}
    --separator:
      choices: [semicolon, tab, comma, bar, colon, equals, space, none]
    --encoding: {takes: text}
    --label-column: {takes: text}
    --position-column: {takes: text}
    --rack-column: {takes: text}
    --status-column: {takes: text}
    --goal-label-column: {takes: text}
    --source-column: {takes: text}
    --source-rack-column: {takes: text}
    --destination-column: {takes: text}
    --destination-rack-column: {takes: text}
    --select-column: {takes: text}
