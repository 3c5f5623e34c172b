"""The figures that examples/gorbov_regenerator.py prints.

Only values called the paper's come from outside. The rest pin our own output, so that docs/gorbov.md stays true.
"""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def example():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "examples/gorbov_regenerator.py")))


@pytest.mark.parametrize(
    ("point", "errors"), [((6, 0.844, 0.034), [0.031, 0.031, 0.014]), ((8, 0.864, 0.024), [0.028, 0.028, 0.015])]
)
def test_37_at_the_papers_optima(example, point, errors):
    assert example.against_full_cycle(*point)[1] == pytest.approx(errors, abs=1e-3)


def test_37_elsewhere(example):
    ends = [end for pair in example.error_ranges() for end in pair]
    assert ends == pytest.approx([-0.004, 0.070, -0.007, 0.070, -0.012, 0.041], abs=1e-3)


@pytest.mark.parametrize(
    ("pr", "paper", "ours"), [(6, (0.844, 0.034), (0.852, 0.026)), (8, (0.864, 0.024), (0.865, 0.019))]
)
def test_the_two_optima(example, pr, paper, ours):
    case = example.optimum(pr)
    design = case.published
    assert design.effectiveness == pytest.approx(paper[0], abs=0.03)
    assert design.loss == pytest.approx(paper[1], abs=0.015)
    assert (design.effectiveness, design.loss) == pytest.approx(ours, abs=1e-3)
    assert design.mass < 100e3
    assert 0.3 < design.cold_loss / design.loss < 0.8
    assert 0 < case.saving < 0.01


@pytest.mark.parametrize(
    ("point", "effectiveness", "tonnes", "true_efficiency", "saving", "true_tonnes"),
    [
        ((0.4, 1000), 0.819, 67.1, 0.384, 0.098, 104.1),
        ((0.45, 1150), 0.850, 64.9, 0.427, 0.132, 121.0),
        ((0.5, 1300), 0.883, 76.1, 0.468, 0.180, 198.2),
    ],
)
def test_section_6(example, point, effectiveness, tonnes, true_efficiency, saving, true_tonnes):
    case = example.search(*point)
    assert case.published.effectiveness == pytest.approx(effectiveness, abs=1e-3)
    assert case.published.mass / 1e3 == pytest.approx(tonnes, rel=5e-3)
    assert case.built["plant.efficiency"] == pytest.approx(true_efficiency, abs=1e-3)
    assert case.direct["plant.efficiency"] == pytest.approx(case.built["plant.efficiency"])
    assert case.saving == pytest.approx(saving, abs=2e-3)
    assert example.truly(*point)["regenerator.mass"] / 1e3 == pytest.approx(true_tonnes, rel=5e-3)
    assert example.estimated_effectiveness(case.published.gain) == pytest.approx(effectiveness, abs=0.015)


def test_the_schemes_are_within_the_papers_ranges(example):
    ratios, (design, with_both) = example.scheme_ratios(), example.at_modest_pr()
    assert 3 < ratios["R+IC"] < 5
    assert 1.5 < ratios["R+IH"] < 2
    assert 8 < with_both < 10
    assert design.pr == pytest.approx(16, rel=1e-3)


def test_our_own_trends_are_as_the_manual_gives_them(example):
    assert example.at_modest_pr()[1] == pytest.approx(9.3, abs=0.1)
    assert example.scheme_ratios() == pytest.approx({"R": 1, "R+IC": 3.7, "R+IH": 1.8, "R+IC+IH": 13.3}, abs=0.1)
    assert example.temperature_ratios() == pytest.approx([3.2, 2.6, 2.3], abs=0.1)


def test_free_tubes(example):
    case = example.compare(example.general_engine(), 0.4, **example.FREE_TUBES)
    tubes = case.published.bundle.tubes
    assert (tubes.diameter, tubes.passes) == (pytest.approx(0.016), 12)
    assert case.published.mass == pytest.approx(58.7e3, rel=5e-3)
    assert case.saving == pytest.approx(0.102, abs=2e-3)
