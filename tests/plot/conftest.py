import pytest

from tests.plot.browsers import browser, open_page  # noqa: F401
from tests.plot.samples import MIXED_SCHEME, csv_text, mixed_columns, scheme_of


@pytest.fixture
def mixed(tmp_path):
    """The mixed columns and their scheme, which are also in mixed.csv and scheme.yaml."""
    columns = mixed_columns()
    (tmp_path / "mixed.csv").write_text(csv_text(columns))
    return columns, scheme_of(MIXED_SCHEME, tmp_path)
