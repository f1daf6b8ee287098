# The lines that the release's `mblr report JOURNAL` printed.
jobs.jsonl:
- ['1', '2026-12-25T20:24:08.905+00:00', SUCCESS, '4 stayed, 3 moved, 1 skipped']
- ['2', '2026-12-25T20:42:56.070+00:00', OBJECT_DROPPED, '4 stayed, 2 not done, 1 lost']
layers.jsonl:
- ['1', '2026-12-25T20:16:29.915+00:00', SUCCESS, '2 moved, 1 stayed, 1 skipped']
../journal/pull_list_with_a_tube_held.jsonl:
- ['1', '2026-12-25T20:21:39.426+00:00', not ended, '4 stayed, 2 moved, 1 held, 1 skipped']
