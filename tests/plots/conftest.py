import numpy as np
import pytest
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture
def drawn():
    """The x and y of a series, read back from the Axes."""

    def read(ax, name):
        (artist,) = [child for child in ax.get_children() if child.get_gid() == name]
        if hasattr(artist, "get_xy"):
            return artist.get_xy().T
        if hasattr(artist, "get_xdata"):
            return np.asarray(artist.get_xdata()), np.asarray(artist.get_ydata())
        heights, edges, _ = artist.get_data()
        return edges, heights

    return read
