"""What does each rule earn? Switch it off, and run the campaign, the recordings and the tests.

One copy of the package is compiled with a switch around every rule, and each run sets one.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
import json
import os
from pathlib import Path
import re
import shutil
import subprocess
import sys
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import recorded, report
from benchmarks.campaign.episode import HEALTHY, outcome
from benchmarks.rules import RULES
from dgf_differentiator import differentiate

ROOT = Path(__file__).resolve().parents[1]
EPISODES = {'learnt': 1200, 'paper': 300}
_VARIABLE = 'DGF_RULE_OFF'
_COLUMNS = ['Hazards', 'Needless drops', 'Not ready at the end', 'RMS (%)', 'Drops on recordings']


def add_switches(kernel: Path) -> None:
    """Rewrite a copy of the kernel, so that the environment picks a rule to leave out."""
    number = f"int(os.environ.get('{_VARIABLE}', -1))"
    switch = f'import os\nfrom typing import Final\nOFF: Final = {number}\n'
    (kernel / 'switch.py').write_text(switch, 'utf-8')
    for module in {rule.module for rule in RULES}:
        path = kernel / f'{module}.py'
        text = path.read_text('utf-8')
        for index, rule in enumerate(RULES):
            if rule.module == module:
                either = f'(({rule.off}) if OFF == {index} else ({rule.expression}))'
                text = text.replace(rule.expression, either)
        imported = '"""\nfrom dgf_differentiator.kernel.switch import OFF\n'
        path.write_text(text.replace('"""\n\n', imported, 1), 'utf-8')


def score() -> list[float]:
    """Return the figures of `_COLUMNS` for the kernel that this process runs."""
    runs = [outcome(seed, mode=mode) for mode, count in EPISODES.items() for seed in range(count)]
    cases = [*recorded.channels(), *recorded.others(), *recorded.channels('rough')]
    logs, drops = [0.0], 0
    for case in cases:
        for factor, smoothing in ((1.0, True), (0.1, True), (1.0, False)):
            settings = replace(case, L=factor * case.L, T=0.5).settings | {'noise': None}
            result = differentiate(case.t, case.x, smoothing=smoothing, **settings)
            drops += int(np.sum(result.ready[:-1] & ~result.ready[1:]))
            errors = (result.derivative - case.truth)[case.scored]
            logs += [0.5 * np.log(np.mean(errors**2))] * smoothing
    return [
        sum(run.hazard for run in runs),
        sum(run.dropped for run in runs if run.group == HEALTHY),
        sum(not run.ends_ready for run in runs),
        100.0 * float(np.mean(logs)),
        drops,
    ]


def _without(index: int, copy: Path) -> tuple[list[float], list[str]]:
    """Return the figures, and the kernel's tests that fail, with one rule off."""
    env = {**os.environ, _VARIABLE: str(index), 'PYTHONPATH': f'{copy}{os.pathsep}{ROOT}'}
    figures = subprocess.check_output([sys.executable, '-m', __name__], cwd=copy, env=env)
    options = ['-q', '--tb=no', '-p', 'no:cacheprovider', '-k', 'not test_campaign']
    command = [sys.executable, '-m', 'pytest', *options, str(ROOT / 'test' / 'kernel')]
    output = subprocess.run(command, cwd=copy, env=env, capture_output=True, text=True).stdout
    return json.loads(figures), re.findall(r'^FAILED \S+::test_(\w+)', output, re.M)


def main() -> None:
    """Run the benchmark."""
    with TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        copy = Path(folder)
        for name in ('dgf_differentiator', 'scripts'):
            shutil.copytree(ROOT / name, copy / name)
        add_switches(copy / 'dgf_differentiator' / 'kernel')
        subprocess.run([sys.executable, copy / 'scripts' / 'compile_kernel.py'], check=True)
        results = pool.map(lambda index: _without(index, copy), range(-1, len(RULES)))
        usual = next(results)[0]
        print(f'\nWith every rule: {dict(zip(_COLUMNS, usual, strict=True))}.')
        rows = (
            (rule.name, *np.subtract(figures, usual).round(2).tolist(), len(failed), *failed[:1])
            for rule, (figures, failed) in zip(RULES, results, strict=True)
        )
        header = ['Rule', *_COLUMNS, 'Tests that fail', 'The first']
        report.table('The change without each rule', header, rows)


if __name__ == '__main__':
    print(json.dumps(score()))
