"""The grader of the labs in examples/course. It is not a sandbox."""

from mabnet_env.course.grading import grade
from mabnet_env.course.labs import check

__all__ = ["check", "grade"]
