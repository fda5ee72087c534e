# For `snakemake --sdm conda` and `conda env create`: the same pins as ./run installs.
# No `nodefaults`: conda 26 asks the server for a channel of that name, and fails behind a mirror.
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
