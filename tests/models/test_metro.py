import pytest
from numpy.testing import assert_allclose

from mcmclib.models import metro_walk
from tests.reference import REFERENCE, exact


@pytest.mark.parametrize("variant", ["original", "no_linger", "lazy"])
def test_reference_values(variant):
    walk, key = metro_walk(variant), f"metro.{variant}."
    assert list(walk.states) == REFERENCE[key + "stationary"]["order"]
    assert_allclose(walk.stationary(), exact(key + "stationary"), rtol=1e-13)
    assert_allclose(sorted(walk.eigenvalues())[::-1], exact(key + "eigenvalues"), atol=1e-13)
    assert walk.period == exact(key + "period")
    assert walk.is_reversible
    for n, chance in exact(key + "prob_snowdon_to_berri_in_n_steps").items():
        assert_allclose(walk.law(int(n), "Snowdon")[3], chance, rtol=1e-12)
    assert_allclose(
        walk.hitting_times("Longueuil")[1], exact(key + "first_passage_snowdon_to_longueuil")
    )
    assert_allclose(
        walk.asymptotic_variance(lambda x: x == "Berri-UQAM"),
        exact(key + "asymptotic_variance_berri_indicator"),
    )


def test_unknown_variant():
    with pytest.raises(ValueError, match=r"variant must be one of.*no_linger"):
        metro_walk("no linger")
