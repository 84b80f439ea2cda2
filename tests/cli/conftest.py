import json
from typing import NamedTuple

import pytest

from ranknull.cli import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def ranknull(capsys):
    """Run the command in this process."""

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def rows(ranknull):
    return lambda *arguments: ranknull(*arguments, "--format", "json").rows


@pytest.fixture
def saved(tmp_path):
    def save(text, name="data.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save
