"""All that one signal's estimator knows."""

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
from dgf_differentiator.kernel.solvers import Solver, solve_ured
from dgf_differentiator.kernel.steady import Steady
from dgf_differentiator.kernel.symptoms import Symptoms
from dgf_differentiator.kernel.takeover import Takeover


class State:
    """Each piece belongs to the module that defines it."""

    def __init__(self) -> None:
        self.solve: Solver = solve_ured
        self.screened = True  # false for the paper's baseline, which assumes no L
        self.bounded = False  # the error bound is reported
        self.smoothing = False
        self.follows_jumps = False
        self.learnt_at = 0.0  # the time and value of the newest sample that was learnt from
        self.learnt_u = 0.0
        self.clock = Clock()
        self.steady = Steady()
        self.sample = Sample()
        self.repeats = Repeats()
        self.held = Held()
        self.quantisation = Quantisation()
        self.noise = Noise()
        self.acceleration = Acceleration()
        self.interval = Interval()
        self.paper = Paper()
        self.smoother = Smoother()
        self.takeover = Takeover()
        self.countdown = Countdown()
        self.symptoms = Symptoms()
        self.output = Output()
        self.tally = Tally()
