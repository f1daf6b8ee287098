# The command with which the release wrote each file. jobs.jsonl has a job that was killed and then finished, and one
# that a dropped tube stopped. layers.jsonl is from `mblr demo` on three racks, which became the layers of a lattice.
finished.csv: report jobs.jsonl --job 1 --place M9=D --place RK1=S1 -o
finished.json: report jobs.jsonl --job 1 -o
stopped.csv: report jobs.jsonl --place M9=D --place RK1=S1 -o
stopped.xlsx: report jobs.jsonl --place M9=D --place RK1=S1 -o
stopped.json: report jobs.jsonl --place M9=D --place RK1=S1 -o
stopped_scan.xlsx: report jobs.jsonl --place M9=D --place RK1=S1 --final-scan
stopped_scan.json: report jobs.jsonl --place M9=D --place RK1=S1 --final-scan
cut_off.json: report ../journal/pull_list_with_a_tube_held.jsonl --place M9=D --place RK1=S1 -o
layers.csv: report layers.jsonl --rack a --rack RK2 --rack M9 -o
unnamed_layers.csv: report layers.jsonl -o
layers_scan.csv: report layers.jsonl --rack a --rack RK2 --rack M9 --final-scan
first_release.json: report ../../8b2c5f4/journal/killed.jsonl -o
worklist.csv: plan ../plans/deck_plan.json --planner cycle-following -o
seen.json: see photo.png --shape 2x2 --output
