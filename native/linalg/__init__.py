"""Linear algebra and selection, as kernels that the solvers share."""
