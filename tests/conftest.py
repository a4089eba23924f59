from pivotlab.native.runtime import jit

# Switching to compiled kernels in the middle of a test would change last digits.
# tests/native/runtime/test_jit.py covers the uncompiled kernels and the switch.
jit.use_compiled()
