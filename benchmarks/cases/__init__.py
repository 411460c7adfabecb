"""The real recordings with a known truth, and what is measured on each.

table.yaml lists the cases, and loading.py reads it. case.py solves and scores one of them, and
inputs.py gives the solver what an F9P would have given it.
"""

from .case import Case as Case
from .case import Figures as Figures
from .case import Window as Window
from .loading import load_cases as load_cases
