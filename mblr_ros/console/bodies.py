"""The bodies of the API's requests. They suit both versions of pydantic, as Ubuntu 24.04 has the first."""

from typing import Any, Literal

from pydantic import BaseModel, Field, StrictBool

import mblr_ros as mblr

Option = Literal[
    "missing",
    "new_formats",
    "labware",
    "formats",
    "shape",
    "rack_shapes",
    "fill",
    "racks",
    "sheet",
    "goal_sheet",
    "layout",
    "encoding",
    "separator",
    "numbering",
    "repeated",
    "skipped_rows",
    "empty",
    "literal",
    "hidden_rows",
    "order_by",
    "label_column",
    "position_column",
    "rack_column",
    "status_column",
    "sample_column",
    "goal_label_column",
    "source_column",
    "source_rack_column",
    "destination_column",
    "destination_rack_column",
    "select_column",
]
_VALUES = {
    "missing": ("skip",),
    "new_formats": ("confirm",),
    "fill": ("rows", "columns"),
    "numbering": ("rows", "columns"),
    "layout": ("grid", "list", "bare"),
    "repeated": ("first", "last"),
    "hidden_rows": ("skip", "read"),
}
_A_WEEK = 7 * 86400


class Body(BaseModel, extra="forbid"):
    pass


class Signed(Body):
    operator: str = Field(min_length=1, max_length=80, description="Who does this. It is recorded with the action.")


class Upload(Body):
    name: str = Field(min_length=1, max_length=255, description="It is never taken for a path.")
    content: str = Field(description="The file's bytes in base64, up to 32 MiB.")


class Answer(Body):
    """A choice that an error has offered, or any other option for reading a file."""

    option: Option
    value: str = Field(max_length=500)
    meaning: str = Field("", description="It is not used.")


class OrderSettings(Signed):
    """All of an order but its files."""

    name: str = Field("", max_length=200, description="Default: the list's.")
    into: list[str] = Field([], description="The racks into which the tubes of a pull list or a consolidation go.")
    categories: list[str] = Field([], description="The racks of each category, written NAME=RACK or NAME=RACK,RACK.")
    exceptions: list[str] = Field([], description="The racks for the tubes that are in no category.")
    reserve: list[str] = Field([], description="Positions to leave alone, written H12, A1-H1 or RACK:A1.")
    any_order: StrictBool = False
    direct: StrictBool = False
    rush: StrictBool = False
    cold_time: float | None = Field(None, ge=1, le=_A_WEEK, strict=True, description="In seconds.")
    answers: list[Answer] = []


class OrderRequest(OrderSettings):
    records: list[Upload] = Field(description="The scans or the records of the racks.")
    list: Upload | None = Field(None, description="Without a list, the tubes are gathered in the fewest racks.")


class Place(Signed):
    # JSON takes 2.0 for a whole number, and pydantic's strict `int` does not.
    place: float = Field(ge=1, le=10**6, multiple_of=1, strict=True, description="In the queue, where 1 is the first.")


class Barcode(Signed):
    barcode: str = Field(min_length=1, max_length=200)


class Declaration(Signed):
    gripper: str = Field(max_length=200)
    barcode: str | None = Field(max_length=200, description="That of the tube that it holds, or null.")


class Word(Signed):
    """The person has done what the call asks, and no hand is in the deck."""

    places: dict[str, str] = Field({}, description="The site of each rack that stands otherwise, or only seems wrong.")
    not_found: dict[str, str] = Field({}, description="Each rack that is not found, with a substitute or else ''.")


class Photo(Body):
    a1: Literal["top-left", "top-right", "bottom-left", "bottom-right"]
    codes: Literal["datamatrix", "qr"] = "datamatrix"
    every_tube_has_a_code: StrictBool = Field(False, description="Then a hole that clearly shows none is empty.")


class ScanRequest(Signed):
    file: Upload
    modified: float | None = Field(None, ge=0, le=2**42, strict=True, description="Its date, in ms since 1970.")
    rack: str = Field("", max_length=200, description="The rack's barcode, if neither the file nor its name has it.")
    photo: Photo | None = Field(None, description="How to read an image.")
    answers: list[Answer] = []


def answered(answers: list[Answer]) -> dict[str, Any]:
    """The value of each option. The last answer counts, unless the option may be repeated."""
    values: dict[str, Any] = {}
    for answer in answers:
        if answer.value not in (allowed := _VALUES.get(answer.option, (answer.value,))):
            raise mblr.BadInput(f"{answer.option} must be {' or '.join(allowed)}")
        repeats = answer.option == "labware" or getattr(mblr.ReadOptions, answer.option, None) == ()
        values[answer.option] = (*values.get(answer.option, ()), answer.value) if repeats else answer.value
    return values


def read_options(values: dict[str, Any], formats: tuple[mblr.TableFormat, ...]) -> mblr.ReadOptions:
    """A format is chosen among these by its name, since the readers would take any other name for a path."""
    own = {option: value for option, value in values.items() if hasattr(mblr.ReadOptions, option)}
    known: dict[str, str | mblr.TableFormat] = {"guess": "guess"} | {form.name: form for form in formats}
    if unknown := set(own.get("formats", ())).difference(known):
        raise mblr.BadInput(f"there is no format {min(unknown)!r}")
    own["formats"] = tuple(known[name] for name in own.get("formats", ()))
    if "shape" in own:
        sides = own["shape"].split("x")
        if not all(side.isdecimal() and 0 < int(side) <= 1000 for side in sides) or sides[3:]:
            raise mblr.BadInput("a shape is written like 8x12")
        own["shape"] = tuple(map(int, sides))
    return mblr.ReadOptions(**own)
