# The dependencies of pyproject.toml, for conda. A test keeps the two in step.
# This file has not been tried with conda itself; `make` is the tested route.
name: breakroots
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - click>=8.2.1
  - ipykernel>=6.29
  - ipython>=8.18
  - jinja2>=3.1.2
  - joblib>=1.4
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbclient>=0.10
  - nbconvert>=7.16.6
  - nbformat>=5.10
  - numpy>=2.0
  - openpyxl>=3.1.5
  - pandas>=2.2.3
  - papermill>=2.6
  - pillow>=10.1
  - psutil>=5.9.5
  - pyarrow>=16
  - scipy>=1.13
  - statsmodels>=0.14.4
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xlrd>=2.0.1
  - hypothesis>=6.100
  - nbval>=0.11
  - pytest>=8.2
  - pip
  - pip:
      - --editable .
