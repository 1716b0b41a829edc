# notebooks/launch reads the pip pins from here. The kernel's are in kernel.sh.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - go=1.26
  - pip
  - pip:
      # repo2docker installs Notebook 7.4.7, which needs JupyterLab 4.4.9 to 4.4.x.
      - jupyterlab==4.4.9
      - nbconvert==7.16.6
