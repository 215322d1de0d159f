"""What plugins and the core have in common. Plugins get it through `floorwright.sdk`."""
