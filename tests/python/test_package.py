import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import luxveil

SOURCE = Path(__file__).parents[2]
PROGRAM = os.environ.get("LUXVEIL_PROGRAM", SOURCE / "build" / "luxveil")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(arguments):
    subprocess.run([PROGRAM, *arguments.split()], check=True, capture_output=True)


def test_draws_and_designs_match_the_command_line():
    command("channels --eves 3 --realizations 200 --seed 5 --reflectance 0.5 --out c.npy")
    command("solve c.npy --scheme miso --csi known --out d.npy")
    channels = luxveil.draw_channels(200, eves=3, seed=5, room={"reflectance": 0.5})
    np.testing.assert_array_equal(channels, np.load("c.npy"))
    designs = luxveil.solve(np.asfortranarray(channels), scheme="miso", csi="known")
    stored = np.load("d.npy")
    for field in ("status", "ee", "see", "secrecy_rate", "rate_bob", "power_w", "v", "w"):
        np.testing.assert_array_equal(getattr(designs, field), stored[field])


def test_a_study_matches_the_command_line():
    command("run --scheme miso,fixed-siso --power-dbm 20:30:5 --csi known --out o")
    result = luxveil.run(scheme=["miso", "fixed-siso"], power_dbm=np.arange(20, 31, 5), csi="known")
    for table in ("summary", "differences", "outage"):
        found = pd.DataFrame(getattr(result, table))
        stored = pd.read_csv(f"o/{table}.csv", dtype=object).astype(found.dtypes)
        pd.testing.assert_frame_equal(found, stored, check_exact=True)


def test_scores_own_precoders():
    channels = luxveil.draw_channels(1, bob_points=[[1, 0.5]], eve={"points": [[-0.8, 1.2]]})
    v, w = np.array([[0, 0, 1.5, 0]]), np.array([[0.3, -0.4, 0, 0.5]])
    scores = luxveil.score(channels, v, w, power_dbm=30, csi="known", exact_rates=True)
    assert scores.see[0] == pytest.approx(0.05947938, rel=1e-7)
    assert scores.violation[0] == 0
    assert scores.exact_secrecy_rate[0] > scores.secrecy_rate[0]
    assert luxveil.score(channels, 2 * v, power_dbm=30, csi="known").violation[0] > 0.3


def test_an_empty_batch_keeps_its_shapes():
    designs = luxveil.solve(np.zeros((0, 3, 4)), csi="known")
    assert designs.w.shape == (0, 2, 4)
    assert designs.status.shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: luxveil.solve(np.zeros((50, 4))), "realizations × "),
        (lambda: luxveil.solve(-np.ones((2, 2, 4))), r"channels\[0, 0, 0\].*negative"),
        (lambda: luxveil.solve(np.ones((1, 2, 4), complex)), "real numbers"),
        (lambda: luxveil.solve(np.zeros((1, 1, 65))), "64"),
        (lambda: luxveil.run(power=30), "did you mean 'power_dbm'"),
        (lambda: luxveil.run(rho=float("nan")), "not a finite number"),
        (lambda: luxveil.run("missing.toml"), "missing.toml"),
        (lambda: luxveil.score(np.zeros((2, 2, 4)), np.zeros((3, 4))), "v: the shape"),
    ],
)
def test_bad_input_raises_a_clear_error(call, message):
    with pytest.raises(luxveil.InputError, match=message):
        call()


def test_raw_counts_draw_a_warning():
    np.save("table.npy", np.array([[100, 900], [800, 200]], dtype=">i4"))
    with pytest.warns(UserWarning, match="raw counts"):
        luxveil.draw_channels(1, gain_table=Path("table.npy"))


def test_channels_warn_as_the_command_does():
    channels = luxveil.draw_channels(3)
    with pytest.warns(UserWarning, match="raw counts"):
        luxveil.solve(channels * 1e8)
    with pytest.warns(UserWarning, match="the paper's room"):
        luxveil.solve(channels, csi="zone")
    with pytest.raises(luxveil.InputError, match="write 5:45:10"):
        luxveil.run(power_dbm="5:10:45")


def test_channels_come_in_any_shape_or_unit():
    channels = luxveil.draw_channels(10, eves=2, reflectance=0.5)
    design = {"scheme": "miso", "csi": "known"}
    clean = luxveil.solve(channels, **design).see
    np.savez_compressed("c.npz", hB=channels[:, 0], hE=channels[:, 1:])
    for given, how in [
        ({"bob": channels[:, 0], "eves": channels[:, 1:]}, {}),
        (channels.transpose(1, 2, 0), {"axes": "users,leds,realizations"}),
        (10 * np.log10(channels), {"gain_unit": "db"}),
        ("c.npz", {"variable": "hB,hE"}),
    ]:
        np.testing.assert_allclose(luxveil.solve(given, **design, **how).see, clean, rtol=1e-4)


def test_a_gain_table_comes_from_memory():
    table = luxveil.draw_channels(10)[:, 0]
    np.save("table.npy", table)
    stored = luxveil.run(gain_table="table.npy").summary["see_mean"]
    assert luxveil.run(gain_table=table).summary["see_mean"] == stored


def test_several_bobs_and_powers():
    channels = luxveil.draw_channels(20, bobs=2, eves=2)
    design = {"scheme": "miso", "csi": "known", "bobs": 2, "eve_model": "colluding"}
    designs = luxveil.solve(channels, power_dbm=[20, 26], **design)
    assert designs.v.shape == (2, 20, 2, 4)
    scores = luxveil.score(channels, designs.v[1], designs.w[1], **design)
    np.testing.assert_array_equal(scores.see, designs.see[1])
    np.testing.assert_allclose(scores.secrecy_rate_by_bob.sum(axis=1), scores.secrecy_rate)


def test_sweeps_and_positions():
    result = luxveil.run(sweep={"blockers": [0, 3]}, sampling="sobol", realizations=100)
    assert result.summary["blockers"].tolist() == [0, 3]
    alone = luxveil.run(blockers=3, sampling="sobol", realizations=100)
    assert result.summary["see_mean"][1] == alone.summary["see_mean"][0]
    assert luxveil.draw_positions(5, eves=2, blockers=3).shape == (5, 6, 2)


def test_a_workbook_may_have_a_title_and_several_sheets():
    channels = luxveil.draw_channels(4)
    names = [f"{who}{led}" for who in ("Bob", "Eve") for led in range(1, 5)]
    with pd.ExcelWriter("c.xlsx") as book:
        pd.DataFrame({"note": ["traced on Monday"]}).to_excel(book, sheet_name="About")
        pd.DataFrame(channels.reshape(4, 8), columns=names).to_excel(
            book, sheet_name="H", startrow=2
        )
        book.sheets["H"]["A1"] = "Gains in the lab"
    found = luxveil.solve("c.xlsx", sheet="H").see
    np.testing.assert_allclose(found, luxveil.solve(channels).see, rtol=1e-5)


def test_an_archive_that_expands_past_the_limit_is_refused():
    np.savez_compressed("huge.npz", H=np.zeros((2**23, 2, 4), np.int8))
    with pytest.raises(luxveil.InputError, match=r"huge\.npz.*limit"):
        luxveil.solve("huge.npz")


def test_pip_gives_the_command():
    installed = Path(sys.executable).with_name("luxveil")
    subprocess.run([installed, "run", "--out", "mine"], check=True, capture_output=True)
    command("run --out built")
    assert Path("mine/summary.csv").read_text() == Path("built/summary.csv").read_text()
    assert subprocess.run([installed, "run"], check=False, capture_output=True).returncode == 2


def interrupt_soon():
    # A test run in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread runs only if the call under test has released the GIL.
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()


def test_ctrl_c_stops_a_solve():
    channels = luxveil.draw_channels(200_000, eves=5)
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        # Left alone, this would take hours.
        luxveil.solve(channels, scheme="miso", csi="known", backend="reference")


def test_ctrl_c_leaves_a_study_to_resume():
    interrupt_soon()
    with pytest.raises(KeyboardInterrupt):
        luxveil.run(realizations=10**13, out="cut")
    count = int(pd.read_csv("cut/summary.csv").realizations[0]) + 1000
    resumed = luxveil.run(realizations=count, out="cut", resume=True)
    assert resumed.summary["see_mean"] == luxveil.run(realizations=count).summary["see_mean"]


def test_the_example_plots():
    example = [sys.executable, SOURCE / "examples" / "own_scheme.py"]
    printed = subprocess.run(example, check=True, capture_output=True, text=True).stdout
    assert "optimised 0.1" in printed
    assert Path("own_scheme.png").stat().st_size > 10_000


KNOWN = {"scheme": "miso", "csi": "known"}


def test_named_columns_are_read_as_in_a_file():
    channels = luxveil.draw_channels(5)
    names = [f"{user}_{led}" for user in ("bob", "eve1") for led in range(1, 5)]
    frame = pd.DataFrame(channels.reshape(5, 8), columns=names)[names[::-1]]
    wanted = luxveil.solve(channels, **KNOWN).see
    for table in (frame, frame.to_records(index=False)):
        np.testing.assert_array_equal(luxveil.solve(table, **KNOWN).see, wanted)
    gains = pd.DataFrame(channels[:, 0], columns=["S1", "S2", "S3", "S4"]).assign(x=1.5)
    with pytest.warns(UserWarning, match="'x'"):
        assert luxveil.draw_channels(3, gain_table=gains).shape == (3, 2, 4)


def test_a_masked_gain_is_a_missing_one():
    channels = np.ma.array(luxveil.draw_channels(3))
    channels[1, 0, 2] = np.ma.masked
    with pytest.raises(luxveil.InputError, match=r"channels\[1, 0, 2\]"):
        luxveil.solve(channels)


def test_a_single_realization_is_solved_and_scored():
    channels = luxveil.draw_channels(1, eves=2)
    designs = luxveil.solve(channels, **KNOWN)
    for one in (channels[0], {"bob": channels[0, 0], "eves": channels[0, 1:]}):
        assert luxveil.solve(one, **KNOWN).see == designs.see
        scores = luxveil.score(one, designs.v[0], designs.w[0], **KNOWN)
        np.testing.assert_allclose(scores.see, designs.see)


def test_several_powers_are_scored_and_make_a_data_frame():
    channels = luxveil.draw_channels(3)
    designs = luxveil.solve(channels, power_dbm=[20, 30], **KNOWN)
    scores = luxveil.score(channels, designs.v, designs.w, power_dbm=[20, 30], **KNOWN)
    np.testing.assert_allclose(scores.see, designs.see)
    frame = pd.DataFrame(designs)
    assert frame.loc[4, ["power_index", "realization"]].tolist() == [1, 1]
    assert frame.loc[4, "w1_2"] == designs.w[1, 1, 0, 1]
    assert len(pd.DataFrame(scores)) == 6
    assert len(pd.DataFrame(luxveil.run(realizations=8, power_dbm=[20, 30]))) == 2


def test_advice_names_keywords():
    with pytest.raises(luxveil.InputError, match='pass gain_unit="db" for'):
        luxveil.solve({"bob": np.full((9, 4), -50.0)})


class OnlyDlpack:
    def __init__(self, array):
        self.__dlpack__ = array.__dlpack__
        self.__dlpack_device__ = array.__dlpack_device__


def test_a_function_is_a_method_and_cannot_cheat():
    def loud(channels, power_dbm):
        bob = channels[:, 0]
        return OnlyDlpack(power_dbm * bob / bob.max(axis=1, keepdims=True))

    summary = luxveil.run(method=["fast", "mrt", loud], realizations=300, **KNOWN).summary
    assert summary["method"].tolist() == ["fast", "mrt", "loud"]
    assert summary["scaled_back"].tolist() == [0, 0, 300]
    assert summary["see_mean"][2] == pytest.approx(summary["see_mean"][1])
    assert summary["share_of_optimum"][2] < summary["share_of_optimum"][0] == 1
    with pytest.raises(ZeroDivisionError):
        luxveil.run(method=lambda _channels: 1 / 0, **KNOWN)


def test_designs_are_compared_and_plotted():
    channels = luxveil.draw_channels(50)
    best = luxveil.solve(channels, **KNOWN)
    result = luxveil.compare(channels, {"same": (best.v, best.w)}, out="o", **KNOWN)
    np.testing.assert_allclose(result.summary["share_of_optimum"], 1)
    luxveil.plot("o", width="88mm", latex=True)
    assert "same" in Path("o/summary.tex").read_text()
    with pytest.raises(luxveil.InputError, match="width"):
        luxveil.plot("o", width="wide")
