schema_version: 1

context:
  version: "0.1.0"
  python_min: "3.11"

package:
  name: mda-tslasso
  version: ${{ version }}

source:
  # For conda-forge, replace this with the url and sha256 of the published sdist. See docs/releasing.rst.
  path: ..

build:
  number: 0
  noarch: python
  script: ${{ PYTHON }} -m pip install . -vv --no-deps --no-build-isolation
  python:
    entry_points:
      - mda-tslasso = mda_tslasso.cli:main

requirements:
  host:
    - python ${{ python_min }}.*
    - hatchling >=1.27
    - pip
  run:
    - python >=${{ python_min }}
    - mdanalysis >=2.8
    - matplotlib-base >=3.8
    - numpy >=1.26
    - rdkit >=2023.9.4
    - scikit-learn >=1.4
    - scipy >=1.11
    - cloudpickle >=2.2
    - threadpoolctl >=3.1

tests:
  - python:
      imports:
        - mda_tslasso
      python_version: ${{ python_min }}.*
      pip_check: true
  - requirements:
      run:
        - python ${{ python_min }}.*
    script:
      - mda-tslasso --example ethanol

about:
  summary: "What happened in an MD run, which few coordinates describe it, and was it sampled? TSLasso for MDAnalysis"
  license: MIT
  license_file: LICENSE

extra:
  recipe-maintainers: []
