"""All that one signal's estimator knows."""

from dataclasses import dataclass, field

from dgf_differentiator.kernel.acceleration import Acceleration
from dgf_differentiator.kernel.clock import Clock
from dgf_differentiator.kernel.countdown import Countdown
from dgf_differentiator.kernel.held import Held
from dgf_differentiator.kernel.interval import Interval
from dgf_differentiator.kernel.noise import Noise
from dgf_differentiator.kernel.output import Output, Tally
from dgf_differentiator.kernel.paper import Paper
from dgf_differentiator.kernel.quantisation import Quantisation
from dgf_differentiator.kernel.repeats import Repeats
from dgf_differentiator.kernel.sample import Sample
from dgf_differentiator.kernel.smoother import Smoother
from dgf_differentiator.kernel.steady import Steady
from dgf_differentiator.kernel.symptoms import Symptoms
from dgf_differentiator.kernel.takeover import Takeover


@dataclass(slots=True)
class State:
    """Each piece belongs to the module that defines it."""

    screened: bool = True  # false for the paper's baseline, which assumes no L
    bounded: bool = False  # the error bound is reported
    smoothing: bool = False
    follows_jumps: bool = False
    learnt_at: float = 0.0  # the time and value of the newest sample that was learnt from
    learnt_u: float = 0.0
    clock: Clock = field(default_factory=Clock)
    steady: Steady = field(default_factory=Steady)
    sample: Sample = field(default_factory=Sample)
    repeats: Repeats = field(default_factory=Repeats)
    held: Held = field(default_factory=Held)
    quantisation: Quantisation = field(default_factory=Quantisation)
    noise: Noise = field(default_factory=Noise)
    acceleration: Acceleration = field(default_factory=Acceleration)
    interval: Interval = field(default_factory=Interval)
    paper: Paper = field(default_factory=Paper)
    smoother: Smoother = field(default_factory=Smoother)
    takeover: Takeover = field(default_factory=Takeover)
    countdown: Countdown = field(default_factory=Countdown)
    symptoms: Symptoms = field(default_factory=Symptoms)
    output: Output = field(default_factory=Output)
    tally: Tally = field(default_factory=Tally)
