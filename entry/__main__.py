"""`python -m pivotlab`."""

from importlib import import_module

import_module("pivotlab.cli").main()
