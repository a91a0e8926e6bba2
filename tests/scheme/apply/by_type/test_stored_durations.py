import pandas as pd
import pytest

import srgtool


@pytest.mark.parametrize("form", ["{0}h {1}m", "{2} min", "{0}:{1:02}:00"])
def test_a_stored_duration_is_converted_to_the_unit_of_training(form):
    minutes = range(30, 730, 7)
    cells = [form.format(*divmod(n, 60), n) for n in minutes]
    model = srgtool.fit(pd.DataFrame({"wait": cells, "y": [n > 300 for n in minutes]}))
    new = pd.DataFrame({"wait": pd.to_timedelta([60, 280, 320, 600], unit="m")})
    assert (
        srgtool.predict(model, new)["prediction"].str.lower().tolist()
        == ["false"] * 2 + ["true"] * 2
    )
