"""Where each quantity lives in the kernel's vector."""

from collections.abc import Callable
from itertools import count

Vector = list[float]
# (c, a1, a2) -> (x, 2 Φ Φ'(x)), where x + a1 Φ(x) + a2 2 Φ Φ'(x) = c
Solver = Callable[[float, float, float], tuple[float, float]]

_slot = count()

# Settings.
K1 = next(_slot)
K2 = next(_slot)
K3 = next(_slot)
L = next(_slot)
T = next(_slot)
NOISE = next(_slot)  # negative when unset
MAX_ERROR = next(_slot)
SMOOTHING = next(_slot)
WRAP = next(_slot)  # 0 when unset
TIMEOUT = next(_slot)
SPAN = next(_slot)  # 2 √(N / L), the best span of a difference quotient
JUMP_CEILING = next(_slot)
CONTESTED = next(_slot)  # 1 while several publishers feed the signal

# Time. NOW counts from the first sample of the unbroken run.
PER_SECOND = next(_slot)
CLOCK_EPSILON = next(_slot)  # relative rounding of the caller's times
STAMP_ERROR = next(_slot)
NOW = next(_slot)
H = next(_slot)

# The newest accepted sample.
COUNT = next(_slot)  # samples in this run
RAW = next(_slot)
TURNS = next(_slot)
U = next(_slot)  # RAW, unwrapped
QUOTIENT = next(_slot)
ROUNDING = next(_slot)
PEAK = next(_slot)

# The paper's state.
Y1 = next(_slot)
Y2 = next(_slot)
SETTLING = next(_slot)  # above 0 until a start from `initial` has converged
SLID = next(_slot)

# The interval that holds the true derivative.
LOW = next(_slot)
HIGH = next(_slot)
OLDEST = next(_slot)
NEWEST = next(_slot)

# Readiness.
SINCE = next(_slot)  # start of the countdown; negative until it may start
WAIT = next(_slot)
TRUSTED_AT = next(_slot)  # the COUNT from which the run's estimate is used
JUMP_LIMIT = next(_slot)
CLASH = next(_slot)
CAUSE = next(_slot)

# Output.
VALUE = next(_slot)
DERIVATIVE = next(_slot)
BOUND = next(_slot)
AGE = next(_slot)  # how far a skipped sample lay after the estimate
READY = next(_slot)

# Counters.
ACCEPTED = next(_slot)
DROPPED = next(_slot)
SKIPPED = next(_slot)
RESTARTS = next(_slot)

# A ring of past samples: time, value and rounding of each.
ANCHORS = next(_slot)
ANCHOR_COUNT = 16

# The smoother's slots follow; see smoother_layout.
BANK = ANCHORS + 3 * ANCHOR_COUNT

# Values of CAUSE: why the countdown last started.
(
    STARTED,
    SILENCE,
    GAP,
    BACKWARD,
    REPEATED_STAMPS,
    OUT_OF_RANGE,
    JUMP,
    CONTRADICTION,
    RETUNED,
    RESET,
    LOST_MESSAGES,
    STALE,
) = range(12)
