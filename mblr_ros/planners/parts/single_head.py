"""The tour of a tool that cannot swap."""

from collections.abc import Sequence

from mblr_ros.planners.parts.moves import Moves, Tour

_MOST_SPARES = 64  # to choose from, which keeps the work linear


def single_head_tour(moves: Moves) -> Tour:
    """Work each chain from its empty end, then open each cycle by moving one object to a spare cell."""
    tour = [cell for chain in moves.chains for cell in _backwards(chain)]
    if not moves.cycles:
        return tour
    gaps = {cell for cell, label in enumerate(moves.cells) if label is None and not moves.encoded.keep[cell]}
    spares = sorted(gaps - {chain[-1] for chain in moves.chains} | {chain[0] for chain in moves.chains})
    spares = spares[:: 1 + len(spares) // _MOST_SPARES]
    for cycle in moves.cycles:
        spare = moves.nearest(cycle[0], spares)
        tour += [cycle[0], spare, *_backwards([spare, *cycle[1:], cycle[0]])]
    return tour


def _backwards(chain: Sequence[int]) -> Tour:
    return [cell for index in reversed(range(1, len(chain))) for cell in (chain[index - 1], chain[index])]
