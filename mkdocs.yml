site_name: Floorwright
site_description: Layout, schedule, storage plan and fleet size for plants with AGVs, and a live twin.
site_dir: build/manual
strict: true
exclude_docs: tools/
hooks: [docs/tools/hooks.py]

theme:
  name: material
  font: false  # it would be loaded from another host
  palette: {primary: blue grey}
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs, search.highlight]

plugins:
  - search:
      separator: '[\s,:!=\[\]()"`/]+|\.(?!\d)|(?<!\w)-+|-(?=\w)'

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Getting started:
      - Overview: README.md
      - getting-started/install.md
      - getting-started/first-plant.md
      - getting-started/tutorial.md
  - Guides:
      - guides/planner.md
      - guides/control-room.md
      - guides/operators.md
      - guides/plant-engineer.md
      - guides/integrator.md
      - guides/connecting.md
      - guides/administrator.md
      - guides/deploy.md
  - Reference:
      - Look up a name:
          - reference/glossary.md
          - reference/plant-fields.md
          - reference/commands.md
          - reference/configuration.md
          - reference/grpc.md
      - Describing a plant:
          - reference/plant-file.md
          - reference/order-books.md
          - reference/shop-model.md
          - reference/forecasts.md
      - Planning:
          - reference/plan.md
          - reference/scheduling.md
          - reference/layout.md
          - reference/layout-lanes.md
          - reference/storage.md
          - reference/fleet.md
          - reference/advice.md
          - reference/reports.md
      - The live plant:
          - reference/twin.md
          - reference/twin-changes.md
          - reference/mqtt.md
          - reference/mes.md
      - Devices and vehicles:
          - reference/devices.md
          - reference/gateways.md
          - reference/fleet-manager.md
          - reference/dispatch.md
      - Running it:
          - reference/running.md
          - reference/security.md
          - reference/store.md
          - reference/operations.md
      - Programming:
          - reference/api.md
          - reference/plugins.md
  - How it works:
      - how-it-works/architecture.md
      - how-it-works/search.md
      - how-it-works/scheduling-methods.md
      - how-it-works/layout-methods.md
      - how-it-works/storage-methods.md
      - how-it-works/fleet-methods.md
      - how-it-works/twin-methods.md
      - how-it-works/figures.md
