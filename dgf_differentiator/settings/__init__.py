"""Each setting, declared once, and the parameters and files that carry them."""

from dgf_differentiator.settings.signal import (
    GAMMA_PER_L,
    MAX_SIGNALS,
    MAX_VALUE,
    SQRT8,
    NodeSettings,
    Settings,
    Source,
    check_period,
    default_wrap,
)

__all__ = [
    'GAMMA_PER_L',
    'MAX_SIGNALS',
    'MAX_VALUE',
    'SQRT8',
    'NodeSettings',
    'Settings',
    'Source',
    'check_period',
    'default_wrap',
]
