"""Says in a few words what a file was found to hold."""

from collections.abc import Iterable, Sequence

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import counted, quoted, some
from mblr_ros.model.lattice import shape_text


def racks_text(names: Sequence[str], arrangement: Arrangement, sites: Iterable[int]) -> str:
    """How many racks, objects, and empty and unread cells there are on these sites. `names` has one for each site."""
    layout, sites = arrangement.layout, list(sites)
    own = [cell for site in sites for cell in layout.spans[site]]
    objects = sum(arrangement.labels[cell] is not None for cell in own)
    unread = len(arrangement.unread.intersection(own))
    shapes = ((names[site], shape_text(layout.sites[site].shape)) for site in sites)
    sizes = some(f"{quoted(name)} {shape}" if name else shape for name, shape in shapes)
    counts = f"{counted(objects, 'object')}, {counted(len(own) - objects - unread, 'empty cell')}"
    return f"{counted(len(sites), 'rack')} ({sizes}), {counts}{f', {unread} unread' if unread else ''}"
