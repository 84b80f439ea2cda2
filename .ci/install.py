"""Install ranknull and one of its extras, saying what is happening. `make` runs this.

The versions are those of constraints.txt, in .venv. Given "newest" or "lowest" after the extra,
they are the newest or the lowest that pyproject.toml allows, in a new folder of that name there.
"""

import fcntl
import re
import subprocess
import sys
import venv
from pathlib import Path


def say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


def constraints(versions: str) -> str:
    if versions == "lowest":
        bounds = re.findall(r'"([\w-]+)>=([\d.]+)', Path("pyproject.toml").read_text("utf-8"))
        return "".join(f"{name}=={version}\n" for name, version in bounds)
    return "" if versions == "newest" else Path("constraints.txt").read_text("utf-8")


def install(extra: str, versions: str = "") -> int:
    folder = Path(".venv", versions)
    how_often = "This takes" if versions else "This happens once, and takes"
    say(f"Installing ranknull[{extra}] into {folder}. {how_often} a minute or two.")
    if versions or not (folder / "bin" / "pip").exists():
        venv.create(folder, clear=bool(versions), with_pip=True, symlinks=True)
    (pins := folder / "constraints.txt").write_text(constraints(versions), "utf-8")
    command = [folder / "bin" / "pip", "install", "--disable-pip-version-check", "-c", pins]
    # Python compiles what it imports, which is a small part of what is installed.
    command += [] if sys.dont_write_bytecode else ["--no-compile"]
    command += ["--editable", f".[{extra}]"]
    say("Fetching packages ", end="")
    said = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as pip:
        for line in pip.stdout:
            said.append(line)
            if line.startswith("Collecting"):
                say(".", end="")
            elif line.startswith("Installing collected"):
                say(f"\nUnpacking {line.count(',') + 1} of them.", end="")
    # Pip explains a conflict of versions on standard output.
    say("\n" + "".join(said[-20:]) + "The install failed." if pip.returncode else "\nInstalled.")
    return pip.returncode


if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit("ranknull needs Python 3.11 or later; name one with: make PYTHON=python3.11")
with Path(__file__).open("a") as lock:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        say("Waiting for another make to finish its install.")
        fcntl.flock(lock, fcntl.LOCK_EX)
    except OSError:
        pass  # a file system without locks
    sys.exit(install(*sys.argv[1:]))
