# The entry for the MDAKit registry. The empty fields wait for a public home: see docs/releasing.rst.
project_name: mda_tslasso
authors: []
maintainers: []
description: >
  Says what happened in a trajectory of a protein, a complex or a small molecule, finds the few coordinates that describe it,
  says which are slow and whether they were sampled, and writes them for PLUMED, Colvars or OpenMM.
keywords:
  - collective variables
  - dihedrals
  - dimensionality reduction
  - manifold learning
  - metadynamics
license: MIT
project_home:
documentation_home:
documentation_type: UserGuide + API

install: []
src_install: []
import_name: mda_tslasso
python_requires: ">=3.11"
mdanalysis_requires: ">=2.8"
run_tests:
  - git clone latest
  - pytest
test_dependencies:
  - mamba install -c conda-forge dask distributed deeptime hypothesis MDAnalysisTests openmm pandas py3dmol pytest pytest-xdist pyyaml
  - pip install skglm
project_org:
development_status: Beta
publications:
  - https://arxiv.org/abs/2302.00263
