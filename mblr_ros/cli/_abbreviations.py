"""Keeps the abbreviations of flags that the first two releases accepted, such as `--pla` for `--planner`.

Those releases took any prefix that fitted one flag only, so each new flag made some prefixes ambiguous. The parser now
takes whole flags alone, and a prefix is looked up here, among the flags of those releases. Never add to these tables.
"""

from collections.abc import Sequence

_READING = "shape unread rack empty-rack sheet repeated layout label-column numbering empty literal separator encoding"
_GOAL = f"{_READING} goal others goal-sheet"
_COSTS = "operation-cost travel-cost pick-cost put-cost head-change-cost"
_SEARCH = "time-limit seed iterations workers"
_FAKE = f"{_GOAL} config start speed seed planner buffers time-limit journal view namespace"
_FIRST_RELEASE = {
    "cancel": "namespace",
    "check": "shape live namespace",
    "compare": f"{_GOAL} {_COSTS} {_SEARCH} heads keep-head-free planners config json csv picture",
    "declare": "holds empty namespace",
    "demo": f"{_FAKE} fault",
    "experiment": "out trials sizes seed time-limit",
    "park": "namespace",
    "pause": "namespace",
    "plan": f"{_GOAL} {_COSTS} {_SEARCH} buffers heads planner json csv output picture",
    "publish": f"{_READING} watch namespace",
    "resume": "namespace",
    "run": f"{_GOAL} dry-run fresh namespace",
    "status": "check namespace",
    "teach": "point joints live head shape mm degrees",
    "up": f"{_FAKE} no-auto-execute",
    "verify": f"{_GOAL} {_COSTS} start buffers heads json picture",
}

_MORE_READING = "fill rack-shape place skip-row position-column rack-column status-column"
_MORE_GOAL = (
    f"{_MORE_READING} into any-order skip-missing consolidate goal-label-column source-column source-rack-column "
    "destination-column destination-rack-column select-column"
)
_ADDED_IN_SECOND_RELEASE = {
    "compare": f"{_MORE_GOAL} mounts",
    "demo": f"{_MORE_GOAL} physics record report final-scan",
    "markers": "size output codes paper",
    "plan": f"{_MORE_GOAL} config final-scan",
    "plugins": "",
    "publish": _MORE_READING,
    "report": "report final-scan job place rack",
    "run": f"{_MORE_GOAL} report final-scan",
    "see": "output picture shape codes colour empty-colour empty-image a1 corners config calibration",
    "teach": "slide rack",
    "up": f"{_MORE_GOAL} physics record",
    "verify": _MORE_GOAL,
}


def written_out(arguments: Sequence[str]) -> list[str]:
    """The command line, with each released abbreviation replaced by its flag."""
    words = list(arguments)
    if not words:
        return words
    words[0] = _whole_flag(words[0], [["--help"]])
    releases = _flags_by_release(words[0])
    end_of_flags = words.index("--") if "--" in words else len(words)
    for place in range(1, end_of_flags):
        words[place] = _whole_flag(words[place], releases)
    return words


def _flags_by_release(command: str) -> list[list[str]]:
    flags, releases = ["--help"], []
    for added in (_FIRST_RELEASE, _ADDED_IN_SECOND_RELEASE):
        if command in added:
            flags = flags + [f"--{name}" for name in added[command].split()]
            releases.append(flags)
    return releases


def _whole_flag(word: str, releases: list[list[str]]) -> str:
    prefix, equals, value = word.partition("=")
    if not prefix.startswith("--") or prefix == "--":
        return word
    for flags in releases:
        fitting = [flag for flag in flags if flag.startswith(prefix)]
        if len(fitting) == 1:
            return fitting[0] + equals + value
    return word
