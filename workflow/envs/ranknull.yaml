# For --software-deployment-method conda. The jobs also need ranknull itself on PYTHONPATH.
channels:
  - conda-forge
dependencies:
  - python>=3.11
