title: Max-Min Power Control for Cell-Free Multicast
author: the cfbook maintainers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: ['.*', '.*/**', _build, build, tests, solutions, docs, README.md, CHANGELOG.md]
bibtex_bibfiles: [book/references.bib]

# tools/build.py runs the notebooks itself and caches them. Plain `jupyter-book build`
# cannot tell when cfbook has changed, so it runs them all.
execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, dollarmath, colon_fence]

sphinx:
  recursive_update: true
  local_extensions:
    cfbook_sphinx: book/_ext
    folds: book/_ext
    figure_sources: book/_ext
    looking_up: book/_ext
    narrow_tables: book/_ext
    api_page: book/_ext
    plain_notebooks: book/_ext
    live_network: book/_ext
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx_proof
    - sphinx_exercise
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
  config:
    html_static_path: [book/_static]
    html_css_files: [book.css]
    # Without these two, scripts load from a CDN and the sidebar button is dead.
    nb_ipywidgets_js: {}
    html_theme_options: {navbar_persistent: []}
    # Sphinx fetches its excerpts, which a page on disk may not do. search.js adds ours.
    html_show_search_summary: false
    nb_render_markdown_format: myst
    # Otherwise a failed check is only a warning, and the build ends with success.
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    myst_heading_anchors: 3
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    napoleon_use_ivar: true
    napoleon_attr_annotations: false
