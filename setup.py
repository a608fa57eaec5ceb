"""Build description for colcon and pip."""

from glob import glob
from pathlib import Path
import runpy
from xml.etree import ElementTree

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

PACKAGE = 'dgf_differentiator'
ROOT = Path(__file__).resolve().parent  # colcon may run a link to this file


class CompileKernel(build_ext):
    """Compiles only when a build asks for it: colcon also runs this file just to read it."""

    _files: tuple[str, ...] = ()

    def run(self) -> None:
        """Build beside the source for an editable install, and otherwise with the package."""
        build = runpy.run_path(str(ROOT / 'scripts' / 'compile_kernel.py'))['build']
        files = build(Path(ROOT if self.inplace else self.build_lib, PACKAGE))
        self._files = () if self.inplace else tuple(map(str, files))

    def get_outputs(self) -> list[str]:
        """Return the files to install."""
        return list(self._files)

    def get_output_mapping(self) -> dict[str, str]:
        """Return nothing, since no file is a copy of another."""
        return {}


setup(
    name=PACKAGE,
    version=ElementTree.parse(ROOT / 'package.xml').findtext('version'),
    description='Online differentiator for ROS 2 with a predefined convergence time',
    license='Apache-2.0',
    python_requires='>=3.10',
    packages=find_packages(include=[PACKAGE, f'{PACKAGE}.*']),
    ext_modules=[Extension('kernel', [])],  # it only makes setuptools run build_ext
    cmdclass={'build_ext': CompileKernel},
    package_data={PACKAGE: ['py.typed']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{PACKAGE}']),
        (f'share/{PACKAGE}', ['package.xml']),
        (f'share/{PACKAGE}/launch', glob('launch/*.launch.py')),
        (f'share/{PACKAGE}/config', glob('config/*.yaml') + glob('config/*.urdf')),
    ],
    install_requires=['numpy>=1.21', 'scipy>=1.8', 'PyYAML', 'tqdm'],
    extras_require={
        'bags': ['rosbags>=0.11.9'],
        'fast': [],  # earlier releases needed it
        'plot': ['matplotlib'],
        'test': ['pandas', 'pytest'],
    },
    entry_points={
        'console_scripts': [
            f'differentiator_node = {PACKAGE}.ros.main:differentiator_node',
            f'ready_gate = {PACKAGE}.ros.main:ready_gate',
            f'dgf = {PACKAGE}.cli:main',
        ],
    },
    zip_safe=False,
)
