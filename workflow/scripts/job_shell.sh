#!/usr/bin/env bash
# The shell of our `shell:` rules, called with -c COMMAND. In it, `python` is the one that runs
# Snakemake. Naming that in the commands would change them, and so count everything again.
set -euo pipefail
python() { "$RANKNULL_PYTHON" "$@"; }
eval "$2"
