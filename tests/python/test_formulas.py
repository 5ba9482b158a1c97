import numpy as np
import pytest

import luxveil

LEAST_POWER = {"scheme": "miso", "minimize": "swing_power", "subject_to": "secrecy_rate >= target"}


def test_a_stated_problem_is_solved_and_scored():
    channels = luxveil.draw_channels(100, eves=2)
    designs = luxveil.solve(channels, **LEAST_POWER, let={"target": 1})
    found = designs.status != "no_feasible_point"
    assert 50 < found.sum() < 100
    assert np.isnan(designs.objective[~found]).all()
    swing = 2 * ((designs.v**2).sum(1) + (designs.w**2).sum((1, 2)))
    np.testing.assert_allclose(designs.objective, swing)
    scores = luxveil.score(channels, designs.v, designs.w, **LEAST_POWER, let={"target": 2})
    np.testing.assert_allclose(scores.objective, swing)
    np.testing.assert_allclose(scores.violation[found], 0.5, atol=1e-3)


def test_several_powers_and_constraints():
    channels = luxveil.draw_channels(10, eves=1)
    limits = ["sinr >= 2", "max(eve_sinr, 0.1) <= 1"]
    designs = luxveil.solve(channels, minimize="power", subject_to=limits, power_dbm=[30, 32])
    assert designs.objective.shape == (2, 10)
    np.testing.assert_allclose(designs.objective, designs.power_w)
    assert np.isnan(luxveil.solve(channels).objective).all()


def test_a_study_sweeps_a_named_number():
    result = luxveil.run(**LEAST_POWER, sweep={"target": [0.5, 1]}, realizations=100, power_dbm=34)
    assert list(result.summary["target"]) == [0.5, 1]
    assert np.diff(result.summary["objective_mean"]) > 0


def test_fairness_needs_no_eve():
    result = luxveil.run(scheme="miso", maximize="min(rate)", bobs=2, eves=0, realizations=50)
    assert result.bobs["rate_mean"].min() >= result.summary["objective_mean"][0] > 0


def test_rows_that_did_not_converge_draw_a_warning():
    hard = {"scheme": "miso", "power_dbm": 70, "maximize": "sinr", "subject_to": "eve_sinr == 1"}
    with pytest.warns(UserWarning, match=r"\d+ of \d+ designs did not converge"):
        luxveil.solve(luxveil.draw_channels(64, eves=3), **hard)
    with pytest.warns(UserWarning, match="did not converge"):
        luxveil.run(**hard, eves=3, realizations=64)


def test_a_doubtful_formula_draws_a_warning():
    with pytest.warns(UserWarning, match=r"write total\(\.\.\.\)"):
        luxveil.solve(luxveil.draw_channels(2, eves=2), maximize="sinr - sum(eve_sinr)")


def test_a_bad_formula_says_where():
    with pytest.raises(luxveil.InputError, match=r"character 5 .* did you mean 'rate'"):
        luxveil.run(maximize="min(rat)")


def test_a_worst_case_is_solved_and_scored():
    robust = {
        "scheme": "miso",
        "error_model": "box",
        "eve_gain_error": 0.2,
        "power_dbm": 36,
        "maximize": "worst_case(secrecy_rate)",
    }
    channels = luxveil.draw_channels(32, eves=2)
    designs = luxveil.solve(channels, csi="estimated", **robust)
    scores = luxveil.score(channels, designs.v, designs.w, csi="estimated", **robust)
    np.testing.assert_allclose(scores.objective, designs.objective, atol=1e-9)
    assert (designs.objective <= designs.secrecy_rate + 1e-9).all()
    trusting = luxveil.solve(channels, csi="known", **robust)
    assert trusting.objective.mean() < 0.8 * designs.objective.mean()
