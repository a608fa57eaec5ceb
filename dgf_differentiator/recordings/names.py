"""What a column's name says."""

import re
import unicodedata

_UNITS = re.compile(r'\s*[(\[]([^()\[\]]*)[)\]]\s*$')
_TIME_UNITS = {
    'ns': r'ns|nsecs?|nanos|nanosec\w*',
    'us': r'[uμ]s|[uμ]secs?|micros|microsec\w*',
    'ms': r'ms|msecs?|millis|millisec\w*',
    's': r's|secs?|seconds?',
}
_IN_UNIT = r'( in)?( (s|secs?|seconds|[mμun]s|[mμun]sec|(milli|micro|nano)seconds|utc|iso))?'
_TIME = re.compile(
    r'(elapsed |unix |epoch |ros |sim )?(t|time|time ?stamp|stamp|date ?time|date|elapsed|epoch)'
    rf'{_IN_UNIT}|secs?|seconds|ms|millis|micros|nanos|(milli|micro|nano)seconds'
)
_SHORT_TIME = re.compile(rf'(ts|gpst|utc|gps ?time|time ?[mun]s){_IN_UNIT}')
_TEMPERATURE = re.compile(r'°|deg|\b[CFK]\b|kelvin|celsius', re.IGNORECASE)


def words(text: str) -> list[str]:
    """Split a name at its punctuation, ignoring letter case."""
    return re.findall(r'[^\W_]+', unicodedata.normalize('NFKC', text).casefold())


def spelt_out(name: str) -> list[str]:
    """Like `words`, but also split where a capital follows a small letter."""
    return words(re.sub(r'(?<=[a-z])(?=[A-Z])', ' ', name))


def mentions_time(name: str) -> bool:
    """Whether a name such as `meas_time` or `tv_sec` may be the time, if its column rises."""
    parts = spelt_out(name)
    return bool({'time', 'timestamp', 'stamp'} & set(parts)) or parts[-1:] in (['sec'], ['secs'])


def without_unit(name: str) -> str:
    """Return a name less the brackets at its end."""
    return _UNITS.sub('', name)


def unit_of_time(word: str) -> str | None:
    """Return s, ms, us or ns if the lower-case `word` spells one."""
    return next((unit for unit, known in _TIME_UNITS.items() if re.fullmatch(known, word)), None)


def time_rank(name: str) -> int | None:
    """Return how surely the name means time, with 0 the surest; None if it does not."""
    whole, bare = ' '.join(words(name)), ' '.join(words(without_unit(name)))
    if _SHORT_TIME.fullmatch(whole) or _SHORT_TIME.fullmatch(bare):
        return 3
    if bare == 't' and not _TIME.fullmatch(whole):
        unit = _UNITS.search(name)
        if unit and _TEMPERATURE.search(unicodedata.normalize('NFKC', unit[1])):
            return None
    if name == 'T':  # as often a temperature, a torque or a thrust
        return 4
    if whole == 'date':
        return 2
    return 0 if _TIME.fullmatch(whole) else 1 if _TIME.fullmatch(bare) else None
