from srgtool.api.check import check  # noqa: F401
from srgtool.api.diff import diff  # noqa: F401
