import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcmclib.acceptance import RULES, barker, metropolis


@pytest.mark.parametrize("rule", RULES.values())
@given(log_r=st.floats(-300, 300))
def test_each_rule_gives_detailed_balance(rule, log_r):
    assert rule(log_r) == pytest.approx(math.exp(log_r) * rule(-log_r), rel=1e-12, abs=0)


@given(log_r=st.floats(allow_nan=False))
def test_barker_accepts_between_half_as_often_and_as_often(log_r):
    assert metropolis(log_r) / 2 <= barker(log_r) <= metropolis(log_r) <= 1
