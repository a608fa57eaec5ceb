"""Build description for colcon and pip."""

from glob import glob
from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

PACKAGE = 'dgf_differentiator'

setup(
    name=PACKAGE,
    version=ElementTree.parse(Path(__file__).with_name('package.xml')).findtext('version'),
    description='Online differentiator for ROS 2 with a predefined convergence time',
    license='Apache-2.0',
    python_requires='>=3.10',
    packages=find_packages(include=[PACKAGE, f'{PACKAGE}.*']),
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
        'fast': ['numba>=0.57'],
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
