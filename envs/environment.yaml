# For `snakemake --sdm conda` and `conda env create`: the same pins as ./run installs.
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
