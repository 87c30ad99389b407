"""Tables 1 to 3 of Gawali, Patil, Zidna and Nataraj (2021), as printed.

Their times are seconds of MATLAB on a 2.4 GHz Core i3. Their basic algorithm did not finish P10.
"""

from math import nan
from typing import NamedTuple


class Published(NamedTuple):
    minimum: str
    subdivisions: tuple[float, float]  # basic, improved
    seconds: tuple[float, float]


PUBLISHED = {
    "P1": Published("0.06857", (4377, 2601), (114.86, 160.96)),
    "P2": Published("-4", (45, 44), (1.45, 2.68)),
    "P3": Published("-5.50796", (155, 34), (6.18, 3.36)),
    "P4": Published("0.7418", (162, 75), (2.89, 3.59)),
    "P5": Published("-4", (693, 287), (20.40, 23.90)),
    "P6": Published("0", (6331, 461), (390.13, 48.22)),
    "P7": Published("1.089", (1143, 45), (66.52, 5.61)),
    "P8": Published("-17", (211, 166), (7.19, 13.35)),
    "P9": Published("-361.5", (570, 119), (24.32, 13.08)),
    "P10": Published("-2994.47", (nan, 106), (nan, 86.75)),
    "STP1": Published("-11", (344, 222), (10.92, 28.79)),
}
