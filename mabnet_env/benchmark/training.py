"""Every model.zip from `mabnet train` names this function by module, so it stays here."""


def _decaying(progress_left: float) -> float:
    return 3e-3 * progress_left
