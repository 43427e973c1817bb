"""What the build adds to a page. `ipwmeta_widgets.live.extension` loads each part into Sphinx."""
