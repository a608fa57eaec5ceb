"""The rules of the screen and the monitor, and how `ablation` switches each one off."""

from typing import NamedTuple


class Rule(NamedTuple):
    """With the rule off, `expression` in the kernel's `module` has the value `off`."""

    name: str
    module: str
    expression: str
    off: str


RULES = [
    Rule('Speed invariant', 'monitor', 'not limit.holds(speed, error, h)', 'False'),
    Rule('A sudden speed is doubted', 'invariants', 'min(self._moved, _PATIENCE * T)', '0.0'),
    Rule('The top speed is forgotten', 'invariants', 'self._age > _TOP_MEMORY * T', 'False'),
    Rule('The estimate may lag', 'invariants', '_LAG * error', 'error'),
    Rule('Noise invariant', 'monitor', 'size > limit and not self.noisy', 'False'),
    Rule(
        'Its limit on a vibration',
        'invariants',
        '_VIBRATION_FACTOR if sustained else _NOISE_FACTOR',
        'math.inf if sustained else _NOISE_FACTOR',
    ),
    Rule('Noise may grow with the speed', 'invariants', '_HARMLESS_TRAVEL * travel', '0.0'),
    Rule('Noise far beyond T is no signal', 'monitor', 'usual > most', 'False'),
    Rule(
        'Relearning after noise',
        'coordinator',
        'self.monitor.noisy and config.learns_noise',
        'False',
    ),
    Rule('Dither invariant', 'repeats', 'checked and self.count >= 3', 'False'),
    Rule('Stamp invariant', 'monitor', 'abs(bunch.travel) > limit', 'False'),
    Rule('A gap does not count toward T', 'monitor', 'self.cause is Cause.UNEXPLAINED', 'False'),
    Rule('L rises at most 30-fold', 'learner', '_MOST_L * self.config.L', 'math.inf'),
    Rule('L rises at most fourfold a sample', 'learner', '_MOST_RISE * self.L', 'math.inf'),
    Rule('L rises only on long spans', 'acceleration', '2.0 * octave.h >= shortest', 'True'),
    Rule(
        'L rises only on like second differences',
        'acceleration',
        'max(max(a, b), c) < _ALIKE * least',
        'True',
    ),
    Rule(
        'Bunched stamps teach no acceleration',
        'learner',
        'sample.time - self._acceleration.time > 0.5 * usual_h',
        'True',
    ),
    Rule('A vibration is noise', 'learner', '_MARGIN * self.swings.lasting', '0.0'),
    Rule("A staircase's step is noise", 'learner', 'height > self.step', 'False'),
    Rule(
        'A second small step is motion',
        'classifier',
        'first.offset * self._last_step > 0.0',
        'False',
    ),
    Rule('Exact data are judged by L alone', 'screen', 'sample.required <= 0.0', 'False'),
    Rule(
        'A step does not return by waiting',
        'screen',
        'abs(sample.offset - before) < abs(sample.offset)',
        'False',
    ),
    Rule('Three equal values at speed are a surprise', 'screen', 'repeats.count > 1', 'False'),
    Rule('One resent value is no surprise', 'screen', 'repeats.count == 1', 'False'),
    Rule(
        'An uneven stamp explains its travel',
        'screen',
        'abs(self.estimator.derivative) * jitter',
        '0.0',
    ),
    Rule("The filters' RMS is capped", 'screen', 'deviation > 2.0 * explained', 'False'),
    Rule('Two samples hold no third back', 'screen', 'self.estimator.run.count > 2', 'True'),
    Rule('Impact', 'classifier', 'self._is_impact(samples)', 'False'),
    Rule(
        'An impact has even stamps',
        'classifier',
        'span < 0.5 * (len(samples) - 1) * self.estimator.clock.usual_h',
        'False',
    ),
    Rule('An impact clearly leaves the trend', 'classifier', 'abs(rise) <= least', 'False'),
    Rule(
        'An impact starts on the trend',
        'classifier',
        'self._leaves_trend(samples, rise / span)',
        'True',
    ),
    Rule('A step keeps half its offset', 'classifier', '0.5 * abs(first.offset)', 'change'),
    Rule(
        'An onset within 12 L is motion',
        'classifier',
        '0.0 < self.learner.seen <= _MOST_ONSET * config.L',
        'False',
    ),
    Rule(
        'A driver may be a sample late', 'classifier', 'speed * min(config.max_outliers, 1)', '0.0'
    ),
    Rule(
        'A driver may catch up after repeats',
        'classifier',
        'min(estimator.run.still, _CATCH_UP)',
        '0',
    ),
    Rule('The way back from a glitch is not large', 'classifier', '2.0 * learner.noise', '0.0'),
    Rule('A lone sample keeps the assumed noise', 'classifier', 'len(samples) == 1', 'False'),
    Rule(
        'A value that cannot have stopped is stuck',
        'repeats',
        'self.count == 0 or self.travel <= self.hidden',
        'True',
    ),
    Rule(
        'The first two repeats have a grace period',
        'repeats',
        'min(held, self.count) < 3',
        'False',
    ),
    Rule('A leap to a constant is stuck', 'repeats', 'leapt and self._was_changing', 'False'),
    Rule(
        'A suspect value cannot start a run',
        'repeats',
        'samples == 1 and self.value == self._suspect',
        'False',
    ),
    Rule('Repeated contradictions lengthen the wait', 'coordinator', 'max(wait, to_show)', 'wait'),
]
