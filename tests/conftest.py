import os

from hypothesis import settings

from ranknull.jit import ALWAYS_COMPILE

# Or the tests' small jobs would be interpreted. tests/jit compares the two ways.
os.environ[ALWAYS_COMPILE] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
