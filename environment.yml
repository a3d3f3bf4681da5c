# From the root of a clone: conda env create -f environment.yml
name: mda-tslasso
channels:
  - conda-forge
dependencies:
  - python >=3.11
  - mdanalysis >=2.8
  - matplotlib-base >=3.8
  - numpy >=1.26
  - rdkit >=2023.9.4
  - scikit-learn >=1.4
  - scipy >=1.11
  - cloudpickle >=2.2
  - threadpoolctl >=3.1
  - pip
  - pip:
      - .
