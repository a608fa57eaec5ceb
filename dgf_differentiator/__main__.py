"""`python -m dgf_differentiator` is the `dgf` command."""

from dgf_differentiator.cli import main

main()
