site_name: pickands
theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.sections]
validation:
  omitted_files: warn
  anchors: warn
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
            docstring_options: { warnings: true, returns_multiple_items: false, returns_named_value: false }
nav:
  - Start:
      - Overview: index.md
      - choosing.md
  - Tutorials:
      - tutorial.md
      - compound-flooding.md
  - Guides:
      - Data:
          - files.md
          - block-maxima.md
          - floors.md
          - checking.md
      - Design values:
          - design-values.md
          - margins.md
          - networks.md
          - losses.md
          - report.md
      - Series:
          - daily.md
          - thresholds.md
          - network-series.md
          - conditional-extremes.md
      - Added information:
          - history.md
          - bulletin-17c.md
          - covariates.md
          - kinds-of-storm.md
      - The dependence alone:
          - estimation.md
          - testing.md
          - parametric.md
          - many-variables.md
          - grids.md
  - Reference:
      - api.md
      - command.md
      - results.md
      - families.md
      - theory.md
      - deployment.md
      - limits.md
      - constants.md
      - from-r.md
      - glossary.md
      - bibliography.md
      - contributing.md
  - Validation:
      - validation/index.md
      - Design values: validation/design-values.md
      - Peaks over threshold: validation/series.md
      - Networks of series, and losses: validation/storms.md
      - Added information: validation/information.md
      - Three or more columns: validation/networks.md
      - Censoring: validation/censoring.md
      - The checks: validation/checks.md
      - Estimates and bands: validation/estimates.md
      - The tests: validation/tests.md
      - Parametric copulas: validation/parametric.md
      - validation/paper-map.md
      - validation/paper-study.md
      - validation/performance.md
      - Large networks: validation/network-speed.md
      - validation/model-speed.md
