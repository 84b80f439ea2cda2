import pytest

from ranknull.files import ReadOptions, layout, read_table


@pytest.fixture(params=["small", "large"])
def read(request, tmp_path, monkeypatch):
    """Save text or bytes as a file, and read it with the given options, in both ways."""
    if request.param == "large":
        monkeypatch.setattr(layout, "MAX_CELLS_WITHOUT_ARROW", 0)

    def save_and_read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, ReadOptions(**options))

    return save_and_read
