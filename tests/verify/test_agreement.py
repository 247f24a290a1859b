import math

import numpy as np
import pytest

from mcmclib.verify import agree, agree_mean
from tests.diagnostics.chains import ar1


@pytest.mark.parametrize(
    ("numbers", "line"),
    [
        ((0.51234, 0.5, 0.0123), "0.512 ± 0.012 (exact 0.500)"),
        ((-0.0001, -0.0, 0.02), "0.000 ± 0.020 (exact 0.000)"),
        ((1.234, 1.2, 0.0996), "1.23 ± 0.10 (exact 1.20)"),
        ((7123.4, 7039, 234), "7120 ± 230 (exact 7040)"),
        ((-3, 0, 234), "0 ± 230 (exact 0)"),
        ((9.9996e-10, 1.01e-9, 1.2e-11), "1.000e-09 ± 1.2e-11 (exact 1.010e-09)"),
        ((-1e-30, 0, 1.2e-11), "0 ± 1.2e-11 (exact 0)"),
        ((3.21e12, 3.2e12, 4.4e10), "3.210e+12 ± 4.4e+10 (exact 3.200e+12)"),
        ((0.25, 0.25, 0), "0.25 ± 0 (exact 0.25)"),
    ],
)
def test_the_error_sets_the_rounding(numbers, line, capsys):
    assert agree(*numbers) is None
    assert capsys.readouterr().out == line + "\n"


def test_four_errors_is_the_limit():
    agree(3.99, 0, 1)
    with pytest.raises(AssertionError, match=r"mean: -4.1 ± 1.0 .* off by 4.1 errors"):
        agree(-4.1, 0, 1, label="mean")
    with pytest.raises(AssertionError, match="error of 0"):
        agree(1e-9, 0, 0)


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize("place", range(3))
def test_a_number_that_is_not_finite_never_passes(bad, place):
    with pytest.raises(AssertionError, match="not finite"):
        agree(*(bad if i == place else 1 for i in range(3)))


def test_every_entry_is_printed_before_the_wrong_one_is_named(capsys):
    with pytest.raises(AssertionError, match=r"^p\[0\]: [^\n]*$"):
        agree([9, 1], 1, [1, 0.1], label="p")
    agree([1, 2], [1, 2], 1, label=["a", "b"])
    assert capsys.readouterr().out.splitlines() == [
        "p[0]: 9.0 ± 1.0 (exact 1.0)",
        "p[1]: 1.00 ± 0.10 (exact 1.00)",
        "a: 1.0 ± 1.0 (exact 1.0)",
        "b: 2.0 ± 1.0 (exact 2.0)",
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: agree(1, 1, -1), "0 or more"),
        (lambda: agree([], 1, 1), "empty"),
        (lambda: agree(None, 1, 1), "estimate must be"),
        (lambda: agree("1", 1, 1), "real numbers"),
        (lambda: agree([1, 2], [1, 2, 3], 1), "exact has shape"),
        (lambda: agree([1, 2], 1, 1, label=["a"]), "1 names for 2"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_agree_mean_allows_for_correlation_and_sees_a_bias(capsys):
    x = ar1(0.95, (4, 10_000))  # the exact error is 0.031
    agree_mean(np.stack([x, x > 0], axis=-1), [0, 0.5])
    first, _ = capsys.readouterr().out.splitlines()
    assert float(first.split()[3]) == pytest.approx(0.031, rel=0.2)
    with pytest.raises(AssertionError, match="off by"):
        agree_mean(x + 0.3, 0)


def test_a_chain_stuck_at_the_answer_does_not_pass():
    with pytest.warns(RuntimeWarning, match="never moved"), pytest.raises(AssertionError):
        agree_mean(np.zeros(100), 0)
