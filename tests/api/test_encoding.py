import math

import pytest

from sifproof_store.encoding import to_json


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_a_figure_that_is_not_finite_is_never_stored_as_null(number):
    with pytest.raises(ValueError, match="not JSON compliant"):
        to_json({"pfh": None, "subsystems": [{"pfd_avg": number}]})
