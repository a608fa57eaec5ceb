"""Stopping some controllers whatever it takes, and then starting others as far as possible."""

from collections.abc import Sequence

from dgf_differentiator.ros.gate.manager import BEST_EFFORT, Condition, Manager, Steps, wait
from dgf_differentiator.ros.gate.report import Report
from dgf_differentiator.ros.gate.states import Reach

RETRY_SECONDS = 0.5
_QUICK_TRIES = 4  # one for a stale list or a bad fallback, and one for each `Reach`


def stop_all(
    manager: Manager,
    report: Report,
    names: Sequence[str],
    successors: Sequence[str],
    until: Condition,
) -> Steps:
    """Try until `names` are seen to be stopped. Return what had to be stopped on top of them.

    The first request also starts `successors`, so that they follow in the manager's next cycle.
    Later ones do not, because a bad successor can make the manager refuse a whole request.
    """
    reach, tries = Reach.WRITERS, 0
    on_top: list[str] = []
    while not until():
        if not manager.is_present():
            report.error(
                'stop', f'{", ".join(names)} may still be active: {manager.service} is gone'
            )
            yield
            continue
        known = manager.states
        above = known.above(names, reach) if known else []
        on_top += [name for name in above if name not in on_top]
        left_out = [*above, *(known.unusable(successors) if known else [])]
        start = [] if tries else [name for name in successors if name not in left_out]
        ok = yield from manager.switch(start, [*above, *names], BEST_EFFORT)
        states = yield from manager.look()
        running = states.active(names) if states else list(names)
        if not running or (ok and manager.is_blind()):
            break
        if ok and states and states.above(names, reach) == above:  # dropped, for another reason
            reach = Reach(min(reach + 1, max(Reach)))
        tries += 1
        if (tries >= _QUICK_TRIES or ok is None) and manager.is_present():
            certainty = 'is STILL ACTIVE' if states else 'may still be active'
            report.error('stop', f'{", ".join(running)} {certainty}: {manager.answer}')
            yield from wait(RETRY_SECONDS, until)
    report.clear('stop')
    return manager.states.stopped(on_top) if manager.states else []


def start_each(manager: Manager, names: Sequence[str], until: Condition) -> Steps:
    """Start those of `names` that can be. Return the rest in words, or '' if all of them run."""
    if manager.states is None or manager.is_blind():
        ok = not names or (yield from manager.switch(names, [], BEST_EFFORT))
        return '' if ok else f'{", ".join(names)}: {manager.answer}'
    # Together, as a chain needs; then singly, since Jazzy refuses all for the sake of one.
    for group in [names, *([name] for name in names if len(names) > 1)]:
        start = [name for name in group if manager.states.of(name) == 'inactive']
        if start and not (until() or manager.override.reason):
            yield from manager.switch(start, [], BEST_EFFORT)
            yield from manager.look()
    return manager.states.describe(manager.states.stopped(names))
