# conda env create -f environment.yml && conda activate commonwatt
name: commonwatt
channels: [conda-forge, nodefaults]
dependencies:
  - python>=3.11
  - coin-or-cbc
  - pip
  - pip:
      - babel>=2.16
      - demandlib>=0.2.2
      - highspy>=1.15
      - holidays>=0.70
      - jinja2>=3.1
      - matplotlib>=3.10
      - numpy>=2.4.5
      - openpyxl>=3.1
      - pandas>=2.3.3
      - polars>=1.30
      - pulp>=3.0,<4
      - pvlib>=0.13
      - pydantic>=2.11
      - pyomo>=6.9.2
      - pyyaml>=6.0.3
      - requests>=2.31
      - schwifty>=2025.1.0
      - scipy>=1.16
      - segno>=1.6.1
      - sepaxml>=2.7
      - snakemake>=9.27,<9.28
      - snakemake-executor-plugin-slurm>=2.8
      - snakemake-interface-logger-plugins>=2.1
      - typst>=0.15.2
      - tzdata
      - xlsxwriter>=3.2
      - --editable .
