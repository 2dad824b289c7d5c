"""Who won, in words, for the terminal and the report alike."""

from collections.abc import Iterable, Sequence

from mabnet_env.results.header import Header
from mabnet_env.statistics.scores import Score
from mabnet_env.statistics.standings import TIE, WINNER, Standing
from mabnet_env.statistics.stuck import DOMINATED, TOO_FEW

_MEANING_OF_A_CAUTION = {
    TOO_FEW: "there are under 10, or one more stuck run would double the mean",
    DOMINATED: "the mean would halve without the worst three",
}


def outcome(rows: Sequence[Standing] | Sequence[Score]) -> str:
    """Who won, or why nobody did. `rows` are the ranked policies, best first."""
    if len(rows) < 2:
        return ""
    leader = rows[0]
    if leader.mark == WINNER:
        return f"Winner: {leader.policy}."
    if leader.caution:
        doubt = "too few runs were played to tell" if leader.caution == TOO_FEW else DOMINATED
        return f"No winner: {leader.policy} leads, but {doubt}."
    *others, last = [row.policy for row in rows if row.mark == TIE]
    return f"No winner: {', '.join(others)} and {last} cannot be told apart."


def scenario_outcome(header: Header, scenario: str, rows: Sequence[Standing]) -> str:
    """The same as `outcome`, but after `runs="auto"` it says where the runs were stopped."""
    contenders = header.scenarios[scenario].contenders
    if contenders is None or len(rows) < 2:
        return outcome(rows)
    runs = header.runs_played(scenario)
    if len(contenders) == 1:
        return f"Winner: {contenders[0]}, settled after {runs:,} runs."
    return f"No winner: not settled between {', '.join(contenders)} at the cap of {runs:,} runs."


def note(row: Standing | Score) -> str:
    """A policy's mark and its caution, as far as it has them."""
    return "; ".join(text for text in (row.mark, row.caution) if text)


def caution_key(cautions: Iterable[str]) -> list[str]:
    """A sentence on what each of these cautions means."""
    given = set(cautions)
    return [
        f'"{caution}": {meaning}.'
        for caution, meaning in _MEANING_OF_A_CAUTION.items()
        if caution in given
    ]
