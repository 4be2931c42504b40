"""How many people are stepped at once, on the processor that numba compiles for."""

from numba.core import codegen, config

_CHOSEN = config.CPU_FEATURES
_FEATURES = (codegen.get_host_cpu_features() if _CHOSEN is None else _CHOSEN).split(",")

HAS_MASKS = "+avx512dq" in _FEATURES
# Four of the processor's vector registers, whose work it overlaps.
WIDTH = 32 if HAS_MASKS else 16 if "+avx2" in _FEATURES else 8
