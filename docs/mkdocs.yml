site_name: zhdsl
docs_dir: manual
site_dir: site
use_directory_urls: false
hooks: [mathml.py]
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer]
extra_css: [style.css]
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true}
nav:
  - Home: index.md
  - tutorial.md
  - language.md
  - method.md
  - beyond.md
  - piecewise.md
  - forced.md
  - tori.md
  - proofs.md
  - paper.md
  - gallery.md
  - running.md
  - api.md
  - limits.md
  - performance.md
  - architecture.md
