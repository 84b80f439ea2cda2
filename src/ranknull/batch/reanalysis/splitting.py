"""A data set that several jobs share: one reads it and plans, and the others each test a block."""

import gzip
import json
import math
import pickle
import traceback
from contextlib import suppress
from pathlib import Path

from ranknull.batch.pairs.screen import Screen
from ranknull.batch.pairs.study import Study
from ranknull.batch.reanalysis import sheet, status
from ranknull.batch.reanalysis.blocks import blocks_of, write_block
from ranknull.batch.reanalysis.loading import questions_of, study_of
from ranknull.batch.reanalysis.notes import noted
from ranknull.batch.reanalysis.plans import Plan
from ranknull.building.fits import job_seed
from ranknull.common.atomic import atomic_path

_FEW_SLOW_BATCHES = 4


def plan_of(study: Study, pairs_per_block: int | None) -> Plan:
    blocks = blocks_of(study, pairs_per_block)
    is_split = len(blocks) > len(study.options.tests)
    longest = math.ceil(max(blocks.values()) if is_split else sum(blocks.values()))
    return _unsplit(study)._replace(blocks=list(blocks) if is_split else [], minutes=longest)


def plan_at_once(row: sheet.Row, pairs_per_block: int | None) -> Plan | None:
    """Return the plan of a table that is plainly one short job, and None if it needs a trial.

    Snakemake must find the same jobs each time that it asks, so this reads no clock. A fault of the
    file is for the data set's own job to find again, and to record.
    """
    with suppress(Exception), noted(shows=False):
        study = study_of(row)
        is_short = (_is_short(Screen(study, one), pairs_per_block) for one in study.options.tests)
        return _unsplit(study) if all(is_short) else None
    return Plan([], 0, 0)


def _is_short(screen: Screen, pairs_per_block: int | None) -> bool:
    batches = screen.batches
    if len(batches) == 1:
        return True
    fits_a_block = batches.stop <= (pairs_per_block or math.inf)
    return fits_a_block and not screen.tester.is_quick and len(batches) <= _FEW_SLOW_BATCHES


def _unsplit(study: Study) -> Plan:
    rows = study.test_count * (study.options.threshold or 1)
    return Plan([], math.prod(study.variables.values.shape), round(rows))


def prepare(row: sheet.Row, pairs_per_block: int | None, plan_file: Path, table_file: Path) -> None:
    """Write the plan and, if it has blocks, the table as they take it."""
    # What a killed run left was tested on another table, or in another way.
    status.remove_blocks(plan_file.parent)
    plan, table = Plan([], 0, 0), None
    try:
        with noted(shows=False) as notes:
            study = study_of(row)
            plan = plan_of(study, pairs_per_block)
        table = (study.variables, notes) if plan.blocks else None
    except MemoryError:
        raise
    except Exception:
        traceback.print_exc()  # the data set's own job meets the same fault, and records it
    with atomic_path(table_file) as temporary, gzip.open(temporary, "wb", compresslevel=1) as file:
        pickle.dump(table, file)
    with atomic_path(plan_file) as temporary:
        temporary.write_text(json.dumps({"name": row["name"], **plan._asdict()}) + "\n")
    print(f"{len(plan.blocks)} blocks" if plan.blocks else "not split")


def prepared(row: sheet.Row, table_file: Path) -> tuple[Study, list[str]]:
    """Return the study, and the warnings that reading gave."""
    with gzip.open(table_file) as file:
        variables, notes = pickle.load(file)
    return Study(variables, questions_of(row)), notes


def run_block(
    row: sheet.Row,
    index: int,
    plan_file: Path,
    table_file: Path,
    output: Path,
    *,
    alpha: float,
    seed: int,
) -> None:
    block, (study, _) = Plan.read(plan_file).blocks[index], prepared(row, table_file)
    name = study.options.tests[block.test].coefficient.name
    print(f"{name}: pairs {block.start + 1:,} to {block.stop:,}", flush=True)
    with atomic_path(output) as temporary, temporary.open("wb") as file:
        write_block(study, block, file, alpha=alpha, seed=job_seed(seed, "reanalysis", row["name"]))
    print("done")
