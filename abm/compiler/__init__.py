"""The rule compiler: one method body runs in plain Python, in solvers and in the cohort kernel.

`declare` has the decorators and `layout` lays objects out in memory; neither imports numba, so
inspecting a solved life never pays for it. `kernel` is the way into compiled code, and `lockstep`
makes that code step many people at once.
"""
