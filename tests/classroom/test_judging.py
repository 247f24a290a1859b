import numpy as np
import pytest
from scipy import stats

from mcmclib.classroom.judging import NotYet, diagnose, expect_counts, expect_draws

MISTAKES = {"It is even.": 2, "It is a multiple of 3.": 3}


def hint(tool, *arguments, **options):
    with pytest.raises(NotYet) as raised:
        tool(*arguments, **options)
    return raised.value


def diagnosis(n):
    return str(hint(diagnose, lambda k: n % k == 0, MISTAKES, "It is off."))


def test_a_cause_is_named_only_if_it_alone_matches():
    assert diagnosis(9) == "It is a multiple of 3."
    assert diagnosis(5) == "It is off."
    first, _, *candidates = diagnosis(6).splitlines()
    assert first == "It is off."
    assert candidates == ["• It is even.", "• It is a multiple of 3."]


def test_wrong_counts_show_their_worst_row():
    counts = [[500, 500], [900, 100]]
    failure = hint(expect_counts, counts, [0.5, 0.5], "Off.", what="the state after {row}")
    seen = "In 90.0% of 1,000 tries, the state after 1 was 0. The right chance is 50.0%."
    assert str(failure) == f"Off.\n{seen}"
    ax = failure.law.plot()
    assert [bar.get_height() for bar in ax.patches] == [0.9, 0.1]
    assert ax.lines[0].get_ydata().tolist() == [0.5, 0.5]


@pytest.mark.parametrize("draws", [np.full(500, 40.0), np.linspace(-0.01, 0.01, 500)])
def test_the_picture_of_wrong_draws_holds_both_laws(draws):
    law = hint(expect_draws, draws, stats.norm.cdf, "Off.").law
    assert law.shares.sum() == pytest.approx(1)
    assert law.exact.sum() > 0.96
