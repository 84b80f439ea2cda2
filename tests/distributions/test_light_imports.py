import subprocess
import sys


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_the_fit_record_needs_no_scipy():
    assert "scipy" not in modules_after("import ranknull.distributions.vggfr_fit_record")


def test_fits_need_none_of_the_slow_imports():
    loaded = modules_after(
        "from ranknull.distributions import pearson, vggfr\n"
        "vggfr.fit(0.04, 0.0044); pearson.from_moments(1, 2, 1, 5).isf(0.05)"
    )
    assert not loaded & {"scipy.stats", "scipy.optimize", "numba"}
