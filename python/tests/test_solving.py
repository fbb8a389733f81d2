import itertools
import subprocess
import sys
import threading
import time
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import qipkit as qk


def hard_model():
    command = ["qipgen", "critical-node", "--nodes=300", "--density=0.01", "--vaccinate=9", "--infect=9"]
    return qk.parse(subprocess.run(command, capture_output=True, check=True).stdout)


def test_a_plan_its_worst_case_and_a_reply(location):
    result = location.m.solve(time_limit=60, threads=1)
    assert (result.status, result.objective, result.bound, result.exact) == ("optimal", 33680, 33680, True)
    assert isinstance(result.objective, Fraction)
    assert list(result[location.built]) == [1, 0, 1]
    assert result[location.g].sum() == Fraction(9, 5)
    assert location.m.solve(assume={location.built: [1, 0, 1]}).objective == 33680
    assert location.m.solve(assume={"built": 1}).objective > 33680

    reply = result.respond({location.g: [0, 1, 0.8]})
    assert list(reply[location.ship].sum(axis=0)) == [206, 314, 252]
    assert np.array_equal(reply.floats(location.size), result.floats("size"))
    assert reply.objective <= 33680
    with pytest.raises(ValueError, match="a move of ∀ is illegal"):
        result.respond({location.g: 1})


def test_replies_follow_one_another(spares):
    week = spares.solve().respond({"demand1": 0})
    assert (week["rush1"], week.objective) == (1, 13)
    assert week.respond({"demand2": 4}).values == {
        "stock": 3,
        "demand1": 0,
        "rush1": 1,
        "demand2": 4,
        "rush2": 0,
    }
    for moves, words in [
        ({"demand2": 1}, "no value yet"),
        ({"demand1": 9}, "outside"),
        ({"demand1": [1, 2]}, "shape"),
    ]:
        with pytest.raises(ValueError, match=words):
            spares.solve().respond(moves)


@pytest.mark.parametrize("kind", ["binary", "continuous"])
@pytest.mark.parametrize("seed", range(5))
def test_uncertain_costs_match_enumeration(kind, seed):
    cost, rise = np.random.default_rng(seed).integers(1, 30, (2, 8))
    m = qk.Model()
    x = m.exists.binary("x", 8)
    z = m.forall.binary("z", 8) if kind == "binary" else m.forall.continuous("z", 8, ub=1)
    m.require(x.sum() == 4)
    m.uncertainty(z.sum() <= 2)
    m.minimize((cost + rise * z) @ x)
    choices = map(list, itertools.combinations(range(8), 4))
    result = m.solve()
    assert result.objective == min(cost[some].sum() + sum(sorted(rise[some])[-2:]) for some in choices)
    assert result[(cost + rise * z) @ x] == result.objective
    assert result.respond({z: 0}).objective == cost @ result[x]
    assert list(result.values) == list(m.variables)


def test_formulas_from_operators_and_from_clauses():
    m = qk.Model()
    x, y = m.forall.binary("x", 3), m.exists.binary("y", 3)
    m.require(~(x ^ y).any(), y[0].implies(x[0] | x[1]))
    result = m.solve()
    assert result.status == "true"
    assert list(result.respond({x: [1, 0, 1]})[y]) == [1, 0, 1]
    with pytest.raises(ValueError, match="respond"):
        result[y]
    m.require(y.odd())
    assert m.solve().status == "false"
    assert m.solve()[x].sum() % 2 == 0

    m = qk.Model()
    m.forall(7)
    m.exists(2, 3)
    m.add_clauses([[7, -2], [-7, 2], [2, 3]])
    assert m.solve().respond({7: 0}).values == {"7": 0, "2": 0, "3": 1}
    assert "\na 7 0\ne 2 3 0\n" in m.to_text("qdimacs")


def test_every_fixture_gets_its_answer():
    rows = [line.split("\t") for line in Path("fixtures/answers.tsv").read_text().splitlines()]
    assert len(rows) > 100
    for row in (dict(zip(rows[0], row, strict=False)) for row in rows[1:]):
        path, answer = Path("fixtures", row["file"]), row["answer"]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", qk.ModelWarning)
            if answer.startswith("error:"):
                with pytest.raises(ValueError):
                    qk.read(path).solve()
                continue
            read, changed = qk.read(path), qk.read(path)
            changed.require(True)
            for result in (read.solve(), changed.solve()):
                assert result.status == answer or result.objective == Fraction(answer), path


@pytest.mark.parametrize("name", ["a.qlp.gz", "a.qdimacs", "a.qcir.xz", "a.aig", "a.aag", "a.mps"])
def test_every_format_keeps_the_answer(spares, name):
    for bound, status in [(23, "true"), (22, "false")]:
        spares.write(name, bound=bound)
        assert (qk.read(name).solve().status in ("true", "optimal")) == (status == "true")


def test_files_fail_clearly_and_whole(spares):
    with pytest.raises(FileNotFoundError, match=r"nowhere\.qlp"):
        qk.read("nowhere.qlp")
    with pytest.raises(qk.ReadError, match="<text>:2:3: "):
        qk.parse("p cnf 1 1\n1 x 0\n")
    with pytest.warns(qk.ModelWarning, match="<text>:1:"):
        qk.parse("p cnf 1 2\n1 0\n")
    Path("old.qcir").write_text("old")
    for path, words in [("old.qcir", "bound=K"), ("a.txt", "format=")]:
        with pytest.raises(ValueError, match=words):
            spares.write(path)
    with pytest.raises(OSError, match="no/such"):
        spares.write("no/such.qlp")
    assert Path("old.qcir").read_text() == "old"

    pair = qk.read("fixtures/mps/interdiction.mps")
    pair.write("pair.mps", "mibs")
    assert qk.read("pair.mps").solve().objective == pair.solve().objective


def test_a_certificate_holds_here_and_for_the_written_file():
    m = qk.Model()
    x, z = m.exists.binary("x", 3), m.forall.binary("z", 3)
    m.require(x.sum() >= 2)
    m.uncertainty(z.sum() / 3 <= 0.5)
    m.minimize(([3, 4, 5] + [6, 1, 1] * z) @ x)
    certificate = m.solve().certificate()
    assert m.check(qk.Certificate.parse(str(certificate))) == "optimal 10"
    m.write("plan.qlp")
    certificate.write("plan.cert.gz")
    assert subprocess.run(["qipcheck", "plan.qlp", "plan.cert.gz"], capture_output=True).returncode == 0
    with pytest.raises(qk.CertificateError, match="strategy"):
        m.check(qk.Certificate.parse(str(certificate).replace("optimal 10", "optimal 9")))
    m.require(x[0] == 1)
    with pytest.raises(qk.CertificateError, match="another model"):
        m.check(qk.Certificate.read("plan.cert.gz"))

    copy = qk.parse("p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n")
    copy.write_functions(copy.solve().certificate(), "copy.aag")
    assert Path("copy.aag").read_text().startswith("aag 1 1 0 2 0\n2\n2\n")


def test_an_explanation_names_the_rows_and_the_plays():
    m = qk.Model()
    guess, coin = m.exists.binary("guess"), m.forall.binary("coin")
    other = m.exists.integer("other", 2)
    m.require(other <= 5, name="harmless")
    m.require(guess == coin, name="match")
    found = m.solve().explain()
    assert (found.rows, found.plays) == ([("match", "guess - coin = 0")], [{"coin": 0}, {"coin": 1}])

    m = qk.Model()
    amount = m.exists.integer("amount")
    m.require(amount <= 3, name="cap")
    m.require(amount >= m.forall.integer("need", ub=4), name="serve")
    assert [name for name, _ in m.explain().rows] == ["cap", "serve"]

    m = qk.Model()
    m.maximize(m.exists.continuous("gain") - m.forall.binary("loss"))
    assert (m.explain().cause, list(m.explain().plays[0])) == ("ray", ["gain"])
    m.uncertainty(m["loss"] >= 2, name="odd")
    assert (m.explain().cause, m.explain().rows) == ("empty-uncertainty", [("odd", "loss >= 2")])


def test_a_policy_is_a_tree_of_best_replies(spares, location):
    start = spares.solve().policy().start
    assert (start.action, start.worst, start.complete) == ({"stock": 3}, 23, True)
    first = start.cases[0]
    assert (first.moves, first.step.action, first.step.worst) == ([{"demand1": 0}], {"rush1": 1}, 13)
    sampled = location.m.solve().policy(4).start
    assert (sampled.complete, sampled.cases[0].step.worst) == (False, 33680)


def test_limits_the_gap_and_the_callback_stop_a_run():
    m, heard = hard_model(), []
    result = m.solve(time_limit=0.5, progress=heard.append)
    assert (result.status, result.stopped_by) == ("unknown", "time")
    assert (heard[-1].objective, heard[-1].bound) == (result.objective, result.bound)
    assert m.solve(gap=0.999).stopped_by == "gap"
    assert m.solve(memory_limit=1).stopped_by == "memory"
    stopped = m.solve(progress=lambda state: state.objective is not None)
    assert stopped.stopped_by == "signal"
    assert stopped.values
    with pytest.raises(ZeroDivisionError):
        m.solve(progress=lambda state: 1 / 0)
    for wrong in [{"engine": "fast"}, {"threads": 0}, {"time_limit": -1}, {"gap": float("nan")}]:
        with pytest.raises(ValueError, match=next(iter(wrong))):
            m.solve(**wrong)


def test_other_threads_run_while_solving():
    m, ticks, is_solving = hard_model(), [], threading.Event()

    def tick():
        is_solving.wait()
        time.sleep(0.05)
        ticks.append("tick")

    thread = threading.Thread(target=tick)
    thread.start()
    result = m.solve(progress=lambda state: is_solving.set() or bool(ticks), time_limit=2)
    seen = list(ticks)
    thread.join()
    assert (result.status, seen) == ("unknown", ["tick"])


def test_ctrl_c_returns_the_best_plan_so_far():
    hard_model().write("hard.qlp")
    script = """
import os, signal, qipkit as qk
sent = []
def interrupt(state):
    if state.objective is not None and not sent:
        sent.append(1)
        os.kill(os.getpid(), signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
result = qk.read("hard.qlp").solve(progress=interrupt)
print(result.status, result.stopped_by, len(result.values) > 0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, "unknown signal True\n"), done.stderr


def test_a_late_integer_may_not_react_to_a_continuous_move():
    m = qk.Model()
    rise, strike = m.forall.continuous("rise", 2, ub=1), m.forall.binary("strike")
    cover, vans = m.exists.continuous("cover"), m.exists.integer("vans", 2, ub=9)
    m.uncertainty([2, 3] @ rise + strike <= 3.5)
    m.require(cover >= rise.sum(), [2, 4] @ vans >= 1 + 4 * strike)
    m.minimize(cover + [1, 1.5] @ vans)
    assert m.solve().objective == Fraction(7, 6) + Fraction(5, 2)
    m.require(vans[0] >= cover)
    with pytest.raises(ValueError, match="never attained"):
        m.solve()
