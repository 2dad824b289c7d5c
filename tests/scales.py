"""The same Gaussian arms on very different scales."""

from typing import NamedTuple


class Scale(NamedTuple):
    """It takes a reward x on the scale of sd 1 to `shift + sd * x`."""

    shift: float
    sd: float

    def means(self, standard=(1, 0.5, 0)):
        return [self.shift + self.sd * mean for mean in standard]

    def arms(self, standard=(1, 0.5, 0)):
        return f"gaussian(means={self.means(standard)}, sd={self.sd})"


STANDARD = Scale(0, 1)
NEGATIVE = Scale(-1000, 0.05)
HUGE = Scale(1e6, 1e4)
TINY = Scale(1e-6, 1e-7)
SCALES = [NEGATIVE, HUGE, TINY]
EXTREMES = [Scale(0, 1e-12), Scale(1e14, 1e12)]
