"""The normal quantile function, against SciPy's."""

import numpy as np
from scipy import special

from mabnet_env.problem.normal import normal_quantile


def test_quantiles_are_exact_out_to_the_rarest_draws():
    rare = 2.0 ** -np.arange(2, 53.5, 0.5)
    chances = np.concatenate([np.random.default_rng(0).random(5000), rare, 1 - rare])
    found = [normal_quantile(chance) for chance in chances]
    np.testing.assert_allclose(found, special.ndtri(chances), rtol=1e-14)
