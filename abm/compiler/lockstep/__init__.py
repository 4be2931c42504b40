"""Steps several people with each machine instruction, from rules written for one.

numba compiles the step for one person, with every rule inlined. `reading` takes that LLVM function
in, `nesting` orders its blocks, `divergence` finds what differs between people, and `widening` and
`operations` write it out again on vectors. Each person gets the same operations in the same order
as alone, so results are equal to the last bit. `calling` joins this to numba.
"""
