# The manual as a site. It loads nothing from the network: no fonts, scripts or statistics.
site_name: macroblocks
site_description: Macroeconomic models as lists of reusable blocks
site_dir: build/site
use_directory_urls: false # so that the pages also open from a folder
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  /tools/
  *.py
  __pycache__/

hooks:
  - docs/tools/hooks.py

watch: [framework, blocks, assembled_models]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options:
              warn_missing_types: false # the signatures have the types
            docstring_section_style: list
            extensions: [docs/tools/signatures.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_labels: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Tutorial:
      - A first model: tutorial.md
      - A small open economy: small_open_economy.md
      - "Notebook: compose and swap": notebooks/compose_and_swap.md
      - "Notebook: a forecasting round": notebooks/forecasting_round.md
      - "Notebook: from Dynare to optimal policy": notebooks/dynare_to_optimal_policy.md
  - How-to:
      - Composing models: composition.md
      - Writing blocks: writing_blocks.md
      - Coming from Dynare: dynare.md
      - Plug-ins: plugins.md
      - Responses and moments: toolkit.md
      - Counterfactuals: counterfactuals.md
      - Beyond first order: nonlinear.md
      - Parameter sweeps: sweeps.md
      - Reading data: data.md
      - Forecasting: forecasting.md
      - Evaluating forecasts: evaluation.md
      - Estimation: estimation.md
  - Models:
      - MNB: models/mnb.md
      - MNB in levels: models/mnb_levels.md
      - Világi: models/vilagi.md
      - An and Schorfheide: models/an_schorfheide.md
      - RBC: models/rbc.md
      - RBC with growth: models/rbc_growth.md
      - Sticky prices and money: models/sticky_price.md
      - Other published models: models/published.md
  - Reference:
      - Glossary: glossary.md
      - Command line: command_line.md
      - Errors and warnings: errors.md
      - Solving: solving.md
      - Block catalogue: blocks.md
      - Python API:
          - Models and solutions: api/models.md
          - Declaring blocks: api/declaring.md
          - Scenarios and sweeps: api/scenarios.md
          - Data and estimation: api/estimation.md
          - Tests and replications: api/testing.md
          - Library blocks: api/blocks.md
          - Library models: api/assembled_models.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
