site_name: pickands
theme:
  name: material
  font: false
markdown_extensions:
  - tables
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            inherited_members: true
            filters: ["!^_", "^__call__$"]
            docstring_options: { warnings: false }
nav:
  - index.md
  - choosing.md
  - Tutorials:
      - tutorial.md
      - compound-flooding.md
  - Guides:
      - command.md
      - files.md
      - block-maxima.md
      - checking.md
      - design-values.md
      - history.md
      - bulletin-17c.md
      - covariates.md
      - daily.md
      - networks.md
      - kinds-of-storm.md
      - losses.md
      - estimation.md
      - testing.md
      - adaptive.md
      - uncertainty.md
      - floors.md
      - margins.md
      - thresholds.md
      - return-periods.md
      - parametric.md
      - many-variables.md
      - grids.md
      - plots.md
      - saving.md
      - deployment.md
  - Reference:
      - api.md
      - glossary.md
      - families.md
      - theory.md
      - bibliography.md
      - from-r.md
      - limits.md
      - constants.md
  - Validation:
      - validation/paper-map.md
      - validation/paper-study.md
      - validation/performance.md
  - contributing.md
