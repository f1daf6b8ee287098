"""Refuses an option that has no effect on the files and the goal at hand.

Those that say what to do if a file holds something, such as `--unread` and `--empty`, always apply.
"""

from collections.abc import Collection

from mblr_ros.model.errors import BadInput, flag_of
from mblr_ros.model.table_format import GUESS

_NO_LIST = "the goal is no pick list, pull list or table of categories"
_NOTHING_IN_ORDER = "the goal is no list whose order counts"
_REASONS = {
    "formats": "no table fits it",
    "sheet": "no scan is a workbook",
    "goal_sheet": "the goal is no workbook",
    "encoding": "no file is text",
    "separator": "no table is text with separators",
    "layout": "the headings or the format of each table say otherwise",
    "numbering": "no position is a running number",
    "fill": "nothing is packed into a rack, and every table has positions",
    **dict.fromkeys(("label_column", "position_column", "rack_column", "status_column"), "no scan is a list"),
    "sample_column": "no scan is a list",
    **dict.fromkeys(("goal_label_column", "source_column", "destination_column", "select_column"), _NO_LIST),
    **dict.fromkeys(("destination_rack_column", "hidden_rows"), _NO_LIST),
    "source_rack_column": "the goal gives no source positions",
    "order_by": _NOTHING_IN_ORDER,
    "descending": "no list is ordered by a column",
    "skip_missing": _NO_LIST,
    "others": "the goal is no arrangement, pick list or pull list",
    "categories": "the goal is no table of categories",
    "exceptions": "the goal is no table of categories",
}
# These only say what holds anyway.
_HARMLESS = {"numbering": "rows", "fill": "rows"}


def check_effects(used: Collection[str], *options: object) -> None:
    """`options` are the user's `ReadOptions` and `GoalOptions`, and `used` names those that make a difference."""
    for given in filter(None, options):
        for option, reason in _REASONS.items():
            value = getattr(given, option, None)
            is_harmless = value == _HARMLESS.get(option) or (option.endswith("_column") and value == "none")
            is_harmless = is_harmless or (option == "formats" and GUESS in (value or ()))
            if value and option not in used and not is_harmless:
                raise BadInput(f"{flag_of(option)} has no effect, since {reason}")
