"""The constants of a generating function, known or computed."""

from dgf_differentiator.theory.functions import BUILT_IN, Admissible, Dgf, load


def admissible(dgf: Dgf) -> Admissible:
    """Return the constants of `dgf`, or raise an error that names the condition it fails."""
    phi = load(dgf)
    if phi in BUILT_IN:
        return BUILT_IN[phi]
    # SciPy would double the node's memory.
    from dgf_differentiator.theory.conditions import admit

    return admit(phi)
