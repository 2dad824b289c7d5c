"""Turns a reader's questions and doubts into errors and warnings whose advice has been tried."""

from mabnet_env.core.errors import MabnetError
from mabnet_env.files.graph_formats.any_format import read_listing
from mabnet_env.files.graph_formats.listing import Listing
from mabnet_env.files.graph_formats.options import Options
from mabnet_env.files.questions import Answer, Question
from mabnet_env.files.source import Source
from mabnet_env.files.tables.delimited import OTHER_DELIMITERS

_AS_IT_IS = Answer("its rows are edges after all", {"format": "edgelist"})
_USE_A_DATAFRAME = (
    "no option makes a plausible graph of it, so correct the file, or load it with pandas and "
    "pass a DataFrame with the columns source and target"
)


def read_or_advise(source: Source, options: Options) -> tuple[str, Listing]:
    """The source's format, and what it lists."""
    try:
        kind, listing = read_listing(source, options)
        doubt = listing.doubt
        if doubt and not (options.format or (options.columns and doubt.is_about_columns)):
            if not doubt.could_be_edges:
                raise doubt.question
            answers = [*_working_answers(source, options, doubt.question), _AS_IT_IS]
            listing.warnings.append(str(Question(doubt.question.reason, answers)))
    except Question as question:
        advice = list(map(str, _working_answers(source, options, question)))
        if not advice:
            advice = [*_beyond_the_header(source, options, question), _USE_A_DATAFRAME]
        raise MabnetError("; ".join([question.reason, *advice])) from None
    return kind, listing


def _working_answers(source: Source, options: Options, question: Question) -> list[Answer]:
    """The answers with which the source reads without a doubt.

    An answer may lead to a second question, and is then joined with the answers to that.
    """
    working = []
    for answer in question.answers:
        obstacle = _obstacle(source, options, answer)
        if obstacle is None:
            working.append(answer)
        elif isinstance(obstacle, Question) and answer not in OTHER_DELIMITERS:
            for later in obstacle.answers:
                candidate = _combined(answer, later)
                if candidate not in working and _obstacle(source, options, candidate) is None:
                    working.append(candidate)
    return working


def _combined(first: Answer, later: Answer) -> Answer:
    """With another delimiter, or as positions, the first answer is about other columns."""
    if later in OTHER_DELIMITERS:
        return later
    if "columns" in first.options and "radius" in later.options:
        return later
    return Answer(f"{first.condition} and {later.condition}", first.options | later.options)


def _obstacle(source: Source, options: Options, answer: Answer) -> MabnetError | None:
    """What stops the source from reading as a plausible graph with this answer, if anything."""
    try:
        _, listing = read_listing(source._replace(notes=[]), options._replace(**answer.options))
    except MabnetError as error:
        return error
    if listing.doubt:
        return listing.doubt.question
    return None if listing.edges else MabnetError("it has no edges")


def _beyond_the_header(source: Source, options: Options, question: Question) -> list[str]:
    """An unclear header is seldom the real trouble with a file that no option reads."""
    for answer in question.answers:
        if answer.options == {"header": True}:
            obstacle = _obstacle(source, options, answer)
            if isinstance(obstacle, Question):
                return [f"if {answer.condition}, then {obstacle.reason}"]
    return []
