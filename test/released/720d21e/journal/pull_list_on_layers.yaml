# The release's nodes were killed during `mblr run --goal layers.csv --into 2`,
# while the arm was on its way with an object.
config: "two_layers.yaml"
shape: [2, 1, 3]
heads: ["one", "two"]
lattice: ["", "b", "", "", "d", "a"]
held: ["", "c"]
goal: ["", "b", "", "c", "d", "a"]
keep: []
free: []
start: ["a", "b", "c", "", "d", ""]
operations: [[0, "", "a"], [5, "a", ""], [2, "", "c"], [3, "c", ""]]
grasp_events: 3
