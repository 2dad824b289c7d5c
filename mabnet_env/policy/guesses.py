"""Works out what a policy means by a key that its observation does not have."""

from mabnet_env.core.errors import plain_word
from mabnet_env.engine.keys import REWARD_SD

_WORDS_FOR_THE_SD = ("sd", "std", "stddev", "sigma", "noise", "noisestd", "variance", "var")


def advice_on_key(key: object) -> str:
    """What to write in place of a missing key, to follow the error. It is "" if nothing fits."""
    if plain_word(key).removeprefix("reward") not in _WORDS_FOR_THE_SD:
        return ""
    return (
        "; for the rewards' sd, call mabnet_env.pieces.sigma_of(observation), which gives "
        f'observation["{REWARD_SD}"][0] on Gaussian arms, and 0.5 for rewards in [0, 1]'
    )
