"""Compiling and caching kernels. No other code touches the insides of numba or LLVM."""
