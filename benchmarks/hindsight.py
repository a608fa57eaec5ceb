"""Each peer's least error on a signal. The search is slow, so build/ keeps its results."""

import hashlib
import inspect
import json
from pathlib import Path

from benchmarks import peers
from benchmarks.signals import Case

BUILD = Path(__file__).resolve().parents[1] / 'build'


def errors(case: Case, field: dict[str, list[peers.Peer]] = peers.PEERS) -> dict[str, float]:
    """Return the RMS error of each peer in `field`, at its best setting."""
    digest = hashlib.sha256(f'{inspect.getsource(peers)} {list(field)} {case.L}'.encode())
    for array in (case.t, case.x, case.truth):
        digest.update(array.tobytes())
    path = BUILD / 'peers' / f'{digest.hexdigest()[:24]}.json'
    if not path.exists():
        found = {name: peers.rms(case, peers.best(case, field[name])[0]) for name in field}
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix('.part').write_text(json.dumps(found), 'utf-8')
        path.with_suffix('.part').replace(path)
    return json.loads(path.read_text('utf-8'))


def least_error(case: Case) -> float:
    """Return the RMS error of the best peer."""
    return min(errors(case).values())
