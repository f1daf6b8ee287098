# The release's executor was killed in the second job of killed.jsonl, while the arm moved with both heads full.
# `start`, `goal` and `operations` are that job's. `held` and `lattice` are what its fake hardware showed at the kill.
shape: [2, 3]
heads: [left, right]
start: [b, "007", "=1+1", é a, "no", "7"]
goal: ["7", "no", "", "", "007", b]
keep: []
free: [2, 3]
operations:
  - [4, "", "no"]
  - [1, "", "007"]
  - [4, "007", ""]
  - [5, "", "7"]
  - [1, "no", ""]
  - [0, "", b]
  - [5, b, ""]
  - [0, "7", ""]
grasp_events: 2
held: ["007", "no"]
lattice: [b, "", "=1+1", é a, "", "7"]
