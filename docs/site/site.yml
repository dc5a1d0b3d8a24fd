site_name: bandc
site_description: Branch and cut for lot sizing and scheduling
docs_dir: pages
site_dir: site
use_directory_urls: false
extra_css: [site.css]
plugins: [search, offline]
extra:
  # Unless a script has "iframe-worker" in its name, every page loads one from the web.
  polyfills: [no-iframe-worker.js]

theme:
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}

nav:
  - index.md
  - Start:
      - concepts.md
      - tutorial.md
      - choosing.md
      - worked-example.md
  - Problems:
      - clsp: problems/clsp.md
      - clspl: problems/clspl.md
      - plsp: problems/plsp.md
      - clsd: problems/clsd.md
      - clsd-parallel: problems/clsd-parallel.md
      - mlclsp: problems/mlclsp.md
      - dlsp: problems/dlsp.md
      - batch-dlsp: problems/batch-dlsp.md
      - flowshop: problems/flowshop.md
      - inventories.md
  - Your own work:
      - own-model.md
      - structure.md
      - separators.md
      - hooks.md
      - own-problem.md
      - trace.md
      - studies.md
      - benchmarks.md
      - large.md
  - Reference:
      - cli.md
      - python.md
      - reference.md
      - formats.md
      - spreadsheets.md
      - plots.md
      - data.md
      - CHANGELOG.md
  - Results:
      - ablation.md
      - performance.md
      - results.md
      - reproduction.md
  - Inside:
      - engines.md
      - tree.md
      - lp.md
      - checking.md
      - architecture.md
