"""Which shape a reward log has, and so which roles its columns must play."""

import re
import string
from collections.abc import Mapping, Sequence

from mabnet_env.core.errors import MabnetError, show, warn
from mabnet_env.files.log_words import Words
from mabnet_env.files.tables.columns import Column, Kind, Role, assign, find, listed, pattern_of
from mabnet_env.files.tables.table import Table

_COUNT = "(?:n|num|number|numberof|total)?"
ARM = Role(
    "arm",
    r"(?:arm|action|item|variant|variation|treatment|option|headline|ad|group|version|movie"
    r"|product|creative|bucket|choice)(?:id|name)?",
)
REWARD = Role(
    "reward", r"reward|click|clicked|converted|conversion|success|outcome|rating|payoff|score|win"
)
MEAN = Role(
    "mean",
    r"(?:true)?(?:mean|average|avg)(?:reward|rating|score)?|ctr|cvr|mu"
    r"|(?:click|clickthrough|conversion|success|win)?rate"
    r"|(?:click|conversion|success|win|reward|true)prob(?:ability)?",
)
TRIALS = Role(
    "trials",
    rf"{_COUNT}(?:trials|impressions|pulls|views|visitors|visits|users|samples|sent|count)|n|total",
)
COUNT = Role("count", "n|count|freq|frequency")
SUCCESSES = Role("successes", rf"{_COUNT}(?:successes|clicks|conversions|wins|hits|rewards)")
VALUE = Role("value")  # A reward or a mean, which the rows will tell.
_CHANCE = Role("mean", "p|prob|probability")  # Beside other numbers, a p-value or a propensity.
_ROLES = (ARM, REWARD, MEAN, TRIALS, COUNT, SUCCESSES)
_OCCASION = Role("occasion", ".*(?:date|time|day|round|step|index|user|session).*")
_ROW_LABEL = Role("row label", rf"{_OCCASION.usual}|t|id|trial|episode|iteration|visitor(?:id)?")
_PERSON = Role("person", "id|(?:user|visitor|customer)(?:id)?")
_REPEAT = Role("repeat", r"(?:day|week|round|step|run|trial|seed)\d+")
_NO_REWARD = Role(
    "no reward",
    ".*(?:loss|regret|cost|error|latency|delay|fail|pval|signific|confidence|propensity).*"
    "|sd|std|se|sigma|variance|lower|upper|best",
)
_ALSO_AN_ARMS_NAME = Role("an arm's name", "treatment|variant|variation")


def is_known(heading: str) -> bool:
    return any(role.is_called(heading) for role in (*_ROLES, _CHANCE) if len(heading) > 1)


def arm_columns(table: Table, columns: object, limits: tuple[float, float]) -> list[Column] | None:
    """The arms of a table with a column per arm, if the user or the evidence says it is one."""
    arms = _unlabelled(table)
    if columns is None:
        return arms if _are_arms(table, arms, limits) else None
    chosen = arms if columns == "all" else [find(each, table.columns) for each in listed(columns)]
    if not chosen or len(set(chosen)) < len(chosen):
        raise MabnetError(f"columns must name each arm's column once, not {show(columns)}")
    return chosen


def _are_arms(table: Table, columns: Sequence[Column], limits: tuple[float, float]) -> bool:
    """No column may have a role, and all must be alike: in their headings, or in their values."""
    if len(columns) < 2 or not all(column.is_numeric for column in columns):
        return False
    if any(role.among(columns) for role in (REWARD, MEAN, TRIALS, SUCCESSES, _NO_REWARD)):
        return False
    if any(map(_names_arms, columns)):
        return False
    names = [column.name for column in columns]
    is_series = len({pattern_of(column.heading.casefold()) for column in columns}) == 1
    if table.is_named and is_series and min(map(len, names)) > 1:  # Ad 1, Ad 2; but not Day 1.
        return not _REPEAT.is_called(names[0])
    if table.is_named and not is_series and _PERSON.among(table.columns):  # Facts about each one.
        return False
    if not all(limits[0] <= number <= limits[1] for c in columns for number in c.numbers):
        return False
    are_measured = all(map(_is_measured, columns))
    if table.is_named and (are_measured or "".join(names) in string.ascii_lowercase):
        return True
    are_binary = limits == (0, 1) and all(column.kind is Kind.WHOLE for column in columns)
    is_tall = 2 < len(columns) < len(table.sample)  # Two columns could be an arm and a reward.
    return is_tall and (are_measured or (are_binary and not ARM.among(columns)))


def find_roles(table: Table, given: Mapping[str, Column], words: Words) -> dict[str, Column]:
    """Besides `arm`: `reward` and perhaps `count`; `mean`; `trials` and `successes`; or `value`."""
    was_told = not given.keys() <= {"arm"}
    if words.are_given and "reward" not in given:
        given = {**given, "reward": _outcomes(table, given, words)}
    free = [c for c in table.columns if c not in (*given.values(), table.row_names)]
    free = [c for c in free if not (COUNT.among([c]) and c.counts_rows and len(c.cells) > 3)]
    roles = _roles(free, set(given))
    named_arms = ARM.among(free)
    numbers = [c for c in free if c.is_numeric and c not in named_arms and not _is_an_id(c)]
    numbers = numbers or [c for c in free if words.are_in(c) and c not in named_arms]
    found = assign(free, roles, given, lambda column: roles == [VALUE] and column in numbers)
    if found is None or (VALUE in roles and not _is_reward(found["value"], named_arms)):
        missing = [role for role in roles if role.name not in given and len(role.among(free)) != 1]
        raise _doubt(table, missing[0] if missing and roles != [VALUE] else None)
    found = _find_arm(table, found) | found
    if not was_told and "count" not in found:
        _refuse_tally(table, found, words)
    if "value" in found:
        _warn_of_words(found, free, words)
    return found


def _is_an_id(column: Column) -> bool:
    return len(column.cells) > 3 and column.counts_rows and _ROW_LABEL.is_called(column.heading)


def _warn_of_words(found: Mapping[str, Column], free: Sequence[Column], words: Words) -> None:
    """The only column of numbers may be a dose or an age, beside an outcome in words."""
    value = found["value"]
    for column in free:
        could_be_outcomes = column.kind is Kind.TEXT and 1 < len(column.values) <= 5
        is_likelier = words.are_in(column) or column.index > value.index
        is_free = column not in found.values()
        if is_free and could_be_outcomes and is_likelier and value.name != "value":
            warn(
                f"the rewards were taken from {str(value)!r}; if the outcomes are the words in "
                f"{str(column)!r}, say which pay 1 with pays=..., and if not, pass "
                f"reward={str(value)!r}"
            )
            return


def _outcomes(table: Table, given: Mapping[str, Column], words: Words) -> Column:
    """The column that holds the words that pay. A rare word may be missing from the first rows."""
    free = [column for column in table.columns if column not in given.values()]
    holding = list(filter(words.are_in, free))
    found = holding if len(holding) == 1 else REWARD.among(holding or free)
    if len(found) != 1:
        raise table.error(
            "cannot tell which column holds the words in pays; name it with reward=..."
        )
    return found[0]


def _refuse_tally(table: Table, found: Mapping[str, Column], words: Words) -> None:
    """Each arm once with each outcome, beside more numbers, is what grouping a log gives."""
    arm, outcome = found.get("arm"), found.get("reward") or found.get("successes")
    if not (arm and outcome and (words.are_given or REWARD.is_called(outcome.heading))):
        return
    rows, sizes = len(table.sample), (len(arm.values), len(outcome.values))
    is_grid = len({*zip(arm.cells, outcome.cells, strict=True)}) == rows > max(sizes)
    if not (is_grid and rows > 0.75 * sizes[0] * sizes[1]):
        return
    others = (c for c in table.columns if c.is_numeric and c not in (arm, outcome, table.row_names))
    if counts := [c for c in others if TRIALS.among([c]) or c.numbers != sorted(c.numbers)]:
        reward = f"reward={str(outcome)!r}"
        raise table.error(
            f"it looks like a tally ({reward}, count={str(counts[0])!r}); only if each row is a "
            f"single pull, pass {reward} alone"
        )


def _find_arm(table: Table, found: Mapping[str, Column]) -> dict[str, Column]:
    """Nothing, if it is known already, or if no column is left and so the rows are the arms."""
    rest = [c for c in table.columns if c not in found.values() and (c.values or c.heading)]
    if "mean" in found:
        rest = [c for c in rest if not (c.is_numeric and _NO_REWARD.among([c]))]
    rest = [c for c in rest if c is not table.row_names or not c.is_numeric] or rest
    if "arm" in found or not (rest or "reward" in found):
        return {}
    if "reward" in found:
        able = [c for c in rest if len(rest) == 1 and not _OCCASION.is_called(c.heading)]
    else:
        able = [column for column in rest if not column.is_numeric] or rest
    is_per_arm = "trials" in found or ("mean" in found and bool(MEAN.among([found["mean"]])))
    if not (arm := assign(rest, [ARM], {}, able.__contains__)):
        raise _doubt(table, ARM)
    if _is_measured(arm["arm"]) and not (is_per_arm or _names_arms(arm["arm"])):
        raise _doubt(table, None)
    return arm


def _roles(free: Sequence[Column], given: set[str]) -> list[Role]:
    """Those of the shape that the options, or else the headings, point to."""
    kinds = {"trials" if part == "successes" else part for part in given} - {"arm", "count"}
    if len(kinds) > 1:
        raise MabnetError("give only one of reward=..., mean=..., or trials=... and successes=...")
    has = {role.name for role in _ROLES if role.among(free)}
    is_pulls = kinds == {"reward"} or (not kinds and "reward" in has and "successes" not in has)
    if is_pulls and "count" in has | given:
        return [REWARD, COUNT]
    if "count" in given:
        raise MabnetError("count=... says how often each reward came, so it needs reward=...")
    if kinds == {"trials"} or (not kinds and "trials" in has and has & {"successes", "reward"}):
        # Beside a count of trials, a column called "reward" or "rating" could well be a mean.
        singular = Role("successes", "click(?:ed)?|conver(?:ted|sion)|success|win")
        return [TRIALS, SUCCESSES if "successes" in has else singular]
    if kinds:
        return [REWARD if kinds == {"reward"} else MEAN]
    # Beside a column of losses, "wins" is a count and not a reward.
    has_losses = any(re.match("fail|loss|miss", column.name) for column in free)
    reward = REWARD if has_losses else Role("reward", f"{REWARD.usual}|{SUCCESSES.usual}")
    if reward.among(free):
        return [Role("reward", f"{reward.usual}|{MEAN.usual}")]
    return [MEAN if "mean" in has else _CHANCE if len(free) < 3 and _CHANCE.among(free) else VALUE]


def _is_reward(value: Column, arms: Sequence[Column]) -> bool:
    """Not if it is named as something else, or could be one of two arms beside the other."""
    is_twin = value.is_numeric and any(
        arm.kind == value.kind
        and (_ALSO_AN_ARMS_NAME.among([arm]) or {*arm.numbers, *value.numbers} <= {0, 1})
        for arm in arms
    )
    return not (is_twin or _NO_REWARD.among([value]) or TRIALS.among([value]))


def _names_arms(column: Column) -> bool:
    return ARM.is_called(column.heading) and not _ALSO_AN_ARMS_NAME.is_called(column.heading)


def _is_measured(column: Column) -> bool:
    """Whether it holds many different fractions, as rewards may and the names of arms do not."""
    return column.kind is Kind.FRACTION and 2 * len(column.values) > min(len(column.cells), 40)


def _unlabelled(table: Table) -> list[Column]:
    """The columns but those that only label the rows: by a number, a date, a round or a user."""

    def labels_rows(column: Column) -> bool:
        if column is table.row_names:
            return column.kind is not Kind.TEXT
        is_called_so = _ROW_LABEL.is_called(column.heading) and column.name.isalpha()  # Not Day 1.
        return column.kind is Kind.DATE or (
            is_called_so and (column.counts_rows or not column.index)
        )

    return [c for c in table.columns if (c.values or c.heading) and not labels_rows(c)]


def _doubt(table: Table, role: Role | None) -> MabnetError:
    if role and len(named := role.among(table.columns)) > 1:
        options = show([column.heading for column in named])
        return table.error(
            f"cannot tell which of {options} is the {role.name} column ({role.name}=...)"
        )
    what = f"which is the {role.name} column" if role else "what its columns hold"
    ways = "name them with arm=... and reward=..., mean=..., or trials=... and successes=..."
    numeric = _unlabelled(table)
    could_be_arms = all(c.is_numeric and not _NO_REWARD.among([c]) for c in numeric)
    if len(numeric) > 1 and could_be_arms and not role:
        arms = show(list(map(str, numeric)))
        ways = f"if it has a column per arm, and those are {arms}, pass columns='all'; or {ways}"
    elif sum(column.is_numeric for column in numeric) > 1 and not role:
        ways += "; for a column per arm, list those with columns=..."
    if not (role or any(column.is_numeric for column in numeric)):
        ways = "if the outcomes are words, say which of them pay 1 with pays=..."
    elif not role and any(column.kind is Kind.TEXT for column in numeric[1:]):
        ways += "; for outcomes in words, add pays=..."
    return table.error(f"cannot tell {what}; {ways}")
