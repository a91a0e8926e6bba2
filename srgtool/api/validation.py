from srgtool.api.cv import cross_validate, frontier  # noqa: F401
from srgtool.api.split import split  # noqa: F401
