site_name: bandc
site_description: Branch and cut for lot sizing and scheduling
docs_dir: pages
site_dir: site
use_directory_urls: false
extra_css: [site.css]
plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [..]
          options:
            extensions: [../docs/site/docstrings.py]
            filters: public
            preload_modules: [separators]
            docstring_style: null
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            show_root_heading: true
            show_if_no_docstring: true
            show_attribute_values: false
            show_labels: false
            show_source: false
extra:
  # Unless a script has "iframe-worker" in its name, every page loads one from the web.
  polyfills: [no-iframe-worker.js]

theme:
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}

nav:
  - index.md
  - Start:
      - tutorial.md
      - concepts.md
      - choosing.md
  - Problems:
      - clsp: problems/clsp.md
      - clspl, plsp: problems/clspl.md
      - clsd, clsd-parallel: problems/clsd.md
      - mlclsp: problems/mlclsp.md
      - dlsp: problems/dlsp.md
      - batch-dlsp: problems/batch-dlsp.md
      - flowshop: problems/flowshop.md
  - Your own work:
      - own-model.md
      - separators.md
      - routing.md
      - hulls.md
      - hooks.md
      - own-problem.md
      - plots.md
      - studies.md
      - study-reports.md
  - Reference:
      - cli.md
      - python.md
      - reference.md
      - engines.md
      - formats.md
      - spreadsheets.md
      - data.md
      - CHANGELOG.md
  - Results:
      - performance.md
      - reproduction.md
  - Development:
      - architecture.md
      - testing.md
