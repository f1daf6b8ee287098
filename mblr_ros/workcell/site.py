"""An entry of the `racks` section of a cell file: a site, where it is, and the labware that it takes."""

from dataclasses import dataclass, field

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.workcell.lattice import Lattice
from mblr_ros.workcell.marks import DERIVED
from mblr_ros.workcell.objects import Objects


@dataclass(frozen=True, kw_only=True)
class SiteSection(Lattice):
    """A named lattice of one layer.

    Attributes:
        labware: The preset or the file that gave the figures which the cell file leaves out.
        objects: The objects in this rack, if they are not those of the cell file's own `objects`.
        assumed: The keys whose values come from the labware, and that no source confirms.
    """

    name: str
    labware: str = ""
    objects: Objects | None = None
    assumed: tuple[str, ...] = field(default=(), metadata=DERIVED)

    def __post_init__(self) -> None:
        super().__post_init__()
        name = self.name
        if not name or name != name.strip() or not name.isprintable() or set(name) & set(":=") or len(name) > 40:
            raise BadInput(f"name must be up to 40 printable characters, without : or =, not {quoted(name)}")
        if name.casefold() == "all":
            raise BadInput("name cannot be 'all', which --rack takes for every rack")
        if len(self.shape) > 2 or self.layer_offset:
            raise BadInput("a rack has no layers; list each layer as a rack of its own")
        if self.rest:
            raise BadInput(f"a rack has no rest cell; name it beside racks, as in `rest: {name}:A1`")
