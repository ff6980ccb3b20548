# conda or micromamba supplies Python, and pip the very builds that made the committed outputs.
# In this folder: micromamba create -f environment.yml && micromamba activate breakroots
name: breakroots
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[book,dask,test]
