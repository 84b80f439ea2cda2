"""What the workflow's rules do to build the tables. Nothing here is for import by users."""
