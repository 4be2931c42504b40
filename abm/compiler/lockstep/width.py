"""How many people are stepped at once, on the processor that numba compiles for."""

import os

from numba.core import codegen, config

_FEATURES = config.CPU_FEATURES
_HAS = (codegen.get_host_cpu_features() if _FEATURES is None else _FEATURES).split(",")

WIDTH = int(os.environ.get("W", 32 if "+avx512dq" in _HAS else 8))
