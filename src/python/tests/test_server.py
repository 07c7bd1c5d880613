"""The client against the real server."""
import itertools
import shutil
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.testing import assert_array_equal
from numpy.typing import NDArray
from scipy import stats

from psdflux import Client, PsdFluxError, PsdFluxWarning
from servers import FIXTURES, TOKEN, Server, expected, flaky_proxy, wait_until

Array = NDArray[np.float64]

NORMAL = (FIXTURES / "normal.yaml").read_text()
CANCELLED_FITS = 'psdflux_fits_seconds_count{outcome="cancelled'
UNIT = {"x": [0, 1]}


class ServerTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.server = Server(FIXTURES / "ring.psd", FIXTURES / "family.psd")
        cls.addClassCleanup(cls.server.close)
        cls.client = Client(cls.server.url, token=TOKEN)
        cls.ring = cls.client.model("ring")

    def await_idle(self) -> None:
        wait_until(lambda: self.server.metric("psdflux_streams_open") == 0)

    def test_samples_are_the_command_lines(self) -> None:
        self.assertEqual(self.ring.variables, ["x", "y"])
        assert_array_equal(self.ring.sample(100_000, seed=1), expected("ring"))
        self.assertEqual(self.ring.sample(0).shape, (0, 2))

    def test_a_family_has_inputs_and_reports(self) -> None:
        family = self.client.model("family")
        self.assertEqual(family.inputs, {"m": (-1, 1), "s": (1, 2)})
        report = family.report_at({"m": 0, "s": np.float32(2)})
        self.assertEqual(report["given"], {"m": 0, "s": 2})
        self.assertAlmostEqual(report["logIntegral"], np.log(8 * np.pi) / 2, delta=0.01)
        samples = family.sample(100_000, seed=1, given={"m": 1, "s": 2})
        assert_array_equal(samples, expected("family1", 1))
        with self.assertRaisesRegex(PsdFluxError, r"^bad-request: .* s in \[1.0, 2.0]"):
            family.sample(1, given={"m": 0})
        self.assertRaisesRegex(PsdFluxError, "has no inputs", self.ring.stream, given={"m": 0})

    def follow_changes(self, url: str, credit: int) -> None:
        family = Client(url, token=TOKEN).model("family")
        m, start = 1, 0
        with family.stream(seed=1, limit=100_000, credit=credit, given={"m": m, "s": 2}) as stream:
            for count, batch in enumerate(stream):
                self.assertEqual(stream.given, {"m": m, "s": 2})
                assert_array_equal(batch, expected(f"family{m}", 1)[start : start + len(batch)])
                start += len(batch)
                self.assertRaisesRegex(PsdFluxError, "out of range", stream.give, {"m": np.nan})
                if count % 5 > 2 or start == 100_000:
                    m = -m
                    self.assertEqual(stream.give({"m": m}), start)
        self.assertEqual(start, 100_000)

    def test_the_next_batch_follows_a_change_up_to_the_end(self) -> None:
        self.follow_changes(self.server.url, 20_000)

    def test_a_change_survives_a_cut_before_its_answer(self) -> None:
        # The samples that run ahead of an answer are more than the proxy lets through.
        with flaky_proxy(self.server.url, 300_000, stall=False) as url:
            self.follow_changes(url, 65_536)

    def test_a_callable_gets_the_inputs_after_the_variables(self) -> None:
        family = self.client.fit(
            {
                "inputs": {"m": [3, 4]},
                "variables": {"x": [None, None]},
                "logDensity": lambda rows: -((rows[:, 0] - 2 * rows[:, 1]) ** 2) / 2,
            }
        )
        # Five standard errors.
        self.assertAlmostEqual(family.sample(10_000, seed=1, given={"m": 4}).mean(), 8, delta=0.05)

    def test_seeds_and_indices_keep_64_bits(self) -> None:
        far = self.ring.sample(1000, seed=1 - 2**63, start=2**62 + 1, correct="weight")
        assert_array_equal(far, expected("far", 3))

    def test_a_drawn_seed_and_the_index_continue_a_stream(self) -> None:
        with self.ring.stream(credit=10) as stream:
            first = next(stream)
        rest = self.ring.sample(5, seed=stream.seed, start=stream.index)
        whole = self.ring.sample(len(first) + 5, seed=stream.seed)
        assert_array_equal(np.vstack([first, rest]), whole)

    def test_a_slow_reader_keeps_its_connection_and_its_credit(self) -> None:
        model = Client(self.server.url, token=TOKEN, timeout=3).model("ring")
        self.await_idle()
        before = self.server.metric("psdflux_samples_total")
        with model.stream(seed=1, limit=1000, credit=100) as stream:
            first = next(stream)
            time.sleep(3.5)  # past the server's patience, and the client's
            self.assertEqual(self.server.metric("psdflux_samples_total") - before, 100)
            self.assertEqual(self.server.metric("psdflux_streams_open"), 1)
            assert_array_equal(np.vstack([first, *stream]), expected("ring")[:1000])

    def test_leaving_a_loop_closes_the_socket(self) -> None:
        self.await_idle()
        for _ in self.ring.stream():
            self.assertEqual(self.server.metric("psdflux_streams_open"), 1)
            break
        self.await_idle()

    def test_it_resumes_after_cut_and_silent_connections(self) -> None:
        for stall, after in (False, 200_001), (True, 1_000_001):
            with self.subTest(stall=stall), flaky_proxy(self.server.url, after, stall) as url:
                model = Client(url, token=TOKEN, timeout=4).model("ring")
                assert_array_equal(model.sample(100_000, seed=1), expected("ring"))

    def test_it_sends_the_problem_again_when_the_model_is_gone(self) -> None:
        model = self.client.fit(NORMAL)
        by_id = self.client.model(model.id)
        self.server.call("DELETE", f"/v1/models/{model.id}")
        self.assertRaisesRegex(PsdFluxError, "^unknown-model", by_id.sample, 1)
        assert_array_equal(model.sample(10_000, seed=1), expected("normal"))

    def test_a_callable_density(self) -> None:
        def log_density(points: Array) -> Array:
            return np.where(points[:, 0] > 0, stats.gamma.logpdf(points[:, 0], 3), -np.inf)

        model = self.client.fit({"variables": {"x": [-1, np.inf]}, "logDensity": log_density})
        samples = model.sample(100_000, seed=1)[:, 0]
        # A right fit is within 0.01 in this distance, and chance adds 0.01 once in 1e8 runs.
        self.assertLess(stats.kstest(samples, stats.gamma(3).cdf).statistic, 0.02)

    def test_a_slow_callable_is_not_timed_out(self) -> None:
        pauses = itertools.chain([3.5], itertools.repeat(0))

        def density(points: Array) -> Array:
            time.sleep(next(pauses))
            return points[:, 0]

        before = self.server.metric(CANCELLED_FITS)
        client = Client(self.server.url, token=TOKEN, timeout=3)
        model = client.fit({"variables": UNIT, "density": density})
        self.assertAlmostEqual(model.report["logIntegral"], np.log(0.5), delta=0.02)
        self.assertEqual(self.server.metric(CANCELLED_FITS), before)

    def test_what_a_callable_raises_surfaces_at_once(self) -> None:
        before = self.server.metric(CANCELLED_FITS)
        for failure in ZeroDivisionError(), ConnectionResetError(), PsdFluxError("io", "mine"):
            calls = []

            def log_density(points: Array) -> Array:
                calls.append(points)
                raise failure

            with self.assertRaises(type(failure)) as caught:
                self.client.fit({"variables": UNIT, "logDensity": log_density})
            self.assertIs(caught.exception, failure)
            self.assertEqual(len(calls), 1)
        wait_until(lambda: self.server.metric(CANCELLED_FITS) == before + 3)

    def test_a_rough_fit_warns(self) -> None:
        problem = {
            "variables": {"x": [0, None]},
            "data": {"t": np.array([40.0, 90.0])},
            "logDensity": "sum(sin(t*x)) - x",
            "fit": {"tolerance": 1e-4, "maxEvaluations": 3000},
        }
        with self.assertWarns(PsdFluxWarning):
            self.assertEqual(self.client.fit(problem).report["status"], "rough")

    def test_errors_have_a_code_and_a_cause(self) -> None:
        def fit(density: Any) -> None:
            self.client.fit({"variables": UNIT, "logDensity": density})

        cases = {
            "unauthorized: .*401": lambda: Client(self.server.url).model("ring"),
            "unknown-model: .*rung": lambda: self.client.model("rung"),
            "bad-problem: .*nothing": lambda: fit("nothing"),
            "bad-problem: .*callable": lambda: fit({"remote": True}),
            "bad-problem: .*set": lambda: fit({1}),
            "bad-density: .*shape": lambda: fit(lambda points: 0.0),
            "bad-density: .*NaN": lambda: fit(lambda points: points[:, 0] * np.nan),
            "bad-request: seed": lambda: self.ring.stream(seed=2**63),
            "bad-request: n ": lambda: self.ring.sample(1.5),
            "bad-request: credit": lambda: self.ring.stream(credit=0),
            "bad-request: correct": lambda: self.ring.sample(1, correct="maybe"),
            "bad-request: .*address": lambda: Client("127.0.0.1:8080"),
            "bad-request: .*address looks": lambda: Client("http://127.0.0.1:port"),
            "bad-request: timeout": lambda: Client(timeout=float("nan")),
        }
        for pattern, call in cases.items():
            with self.subTest(pattern):
                self.assertRaisesRegex(PsdFluxError, "^" + pattern, call)


class RestartTest(unittest.TestCase):
    def test_a_stored_model_resumes_and_a_changed_one_does_not(self) -> None:
        folder = tempfile.mkdtemp()
        self.addCleanup(shutil.rmtree, folder)
        named = Path(shutil.copy(FIXTURES / "ring.psd", Path(folder, "m.psd")))
        arguments = (named, "--store", Path(folder, "store"))
        server = Server(*arguments)
        self.addCleanup(server.close)
        client = Client(server.url, token=TOKEN)
        # By id, so that only the store can bring it back.
        stored = client.model(client.fit(NORMAL).id).stream(seed=1, limit=10_000, credit=100)
        changed = client.model("m").stream(credit=100)
        first = next(stored)
        next(changed)
        server.kill()
        shutil.copy(FIXTURES / "normal.psd", named)
        server.start(*arguments)
        assert_array_equal(np.vstack([first, *stored]), expected("normal"))
        self.assertRaisesRegex(PsdFluxError, "^bad-model: .*cannot resume", list, changed)
