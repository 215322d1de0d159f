# The quick checks of .ci/run, before each commit. They use the tools of the active environment: see CONTRIBUTING.md.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: Style
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: Format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, markdown]
      - id: oxlint
        name: Style of the pages' scripts
        entry: oxlint --deny-warnings
        language: system
        files: ^services/floorwright/web/static/.*\.js$
      - id: layers
        name: Imports run one way
        entry: lint-imports
        language: system
        files: ^(services|plugins)/.*\.py$
        pass_filenames: false
      - id: buf
        name: Style of the protos
        entry: buf lint protos
        language: system
        files: \.proto$
        pass_filenames: false
      - id: stubs
        name: The stubs follow the protos
        entry: python protos/generate.py
        language: system
        files: \.proto$
        pass_filenames: false
      - id: reference
        name: The reference follows the protos and the commands
        entry: python docs/tools/generate.py
        language: system
        files: \.proto$|^services/floorwright/cli/|^docs/tools/
        pass_filenames: false
