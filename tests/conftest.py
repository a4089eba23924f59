from pivotlab.native.runtime import jit

# A switch in mid-test would change last digits. test_uncompiled.py covers the other way.
jit.use_compiled()
