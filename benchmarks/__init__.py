"""Speed beside the peers. Each module has a `run()` that yields rows."""
